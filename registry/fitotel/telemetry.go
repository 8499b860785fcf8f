package fitotel

import (
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	semconv "go.opentelemetry.io/otel/semconv/v1.39.0"
	"go.opentelemetry.io/otel/trace"
)

// scopeName is the instrumentation scope of all spans and instruments.
const scopeName = "github.com/fitscan/fit/registry/fitotel"

// These attributes say what the semantic conventions have no name for.
const (
	componentKey = attribute.Key("fit.component.name")
	containerKey = attribute.Key("fit.container.path")
	changedKey   = attribute.Key("fit.refresh.changed")
)

func newTracer(provider trace.TracerProvider) trace.Tracer {
	if provider == nil {
		provider = otel.GetTracerProvider()
	}
	return provider.Tracer(scopeName, trace.WithSchemaURL(semconv.SchemaURL))
}

// recordFailure marks span as the semantic conventions ask, unless err is nil.
func recordFailure(span trace.Span, err error) {
	if err != nil {
		span.SetAttributes(semconv.ErrorType(err))
		span.SetStatus(codes.Error, err.Error())
	}
}
