package fitotel

import (
	"context"
	"sync"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	semconv "go.opentelemetry.io/otel/semconv/v1.39.0"
	"go.opentelemetry.io/otel/trace"

	"github.com/fitscan/fit/lifecycle"
)

// Trace is an aspect that gives each call a span, named as in "orders.Store.Get",
// and records its seconds in the histogram fit.call.duration. Both have the
// attributes code.function.name and fit.component.name, and error.type if the call
// fails or panics. The directive's key=value pairs are further attributes of the span:
//
//	//fit:around fitotel.Trace db.system.name=postgresql
//
// Arguments and results are never recorded.
type Trace struct {
	tracer   trace.Tracer
	duration metric.Float64Histogram
	// methods holds a *method for each methodKey, so that a call need not build them.
	methods sync.Map
}

type methodKey struct{ component, iface, name string }

// A method is what all the calls of one method of one component report.
type method struct {
	name   string
	start  []trace.SpanStartOption
	record metric.RecordOption
}

// durationBuckets are the bounds in seconds that the semantic conventions advise for
// requests, after three more for calls that stay in the process.
var durationBuckets = []float64{0.00001, 0.0001, 0.001, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10}

// NewTrace returns the aspect. A nil provider stands for the global one.
//
//fit:component
//fit:lazy
//fit:inject tracers optional
//fit:inject meters optional
func NewTrace(tracers trace.TracerProvider, meters metric.MeterProvider) (*Trace, error) {
	if meters == nil {
		meters = otel.GetMeterProvider()
	}
	duration, err := meters.Meter(scopeName, metric.WithSchemaURL(semconv.SchemaURL)).Float64Histogram("fit.call.duration",
		metric.WithDescription("Duration of calls through an interface."), metric.WithUnit("s"),
		metric.WithExplicitBucketBoundaries(durationBuckets...))
	if err != nil {
		return nil, err
	}
	return &Trace{tracer: newTracer(tracers), duration: duration}, nil
}

// Around implements lifecycle.Aspect.
func (t *Trace) Around(ctx context.Context, call *lifecycle.Call, next func(context.Context) error) (err error) {
	m, began := t.methodOf(call), time.Now()
	ctx, span := t.tracer.Start(ctx, m.name, m.start...)
	if span.IsRecording() {
		for key, value := range call.Params {
			span.SetAttributes(attribute.String(key, value))
		}
	}
	err = panicked{} // which stays if next does not return
	defer func() {
		if seconds := time.Since(began).Seconds(); err == nil {
			t.duration.Record(ctx, seconds, m.record)
		} else {
			t.duration.Record(ctx, seconds, m.record, metric.WithAttributes(semconv.ErrorType(err)))
		}
		recordFailure(span, err)
		span.End()
	}()
	return next(ctx)
}

func (t *Trace) methodOf(call *lifecycle.Call) *method {
	key := methodKey{call.Component, call.Interface, call.Method}
	if known, ok := t.methods.Load(key); ok {
		return known.(*method)
	}
	name := call.Interface + "." + call.Method
	attributes := []attribute.KeyValue{semconv.CodeFunctionName(name), componentKey.String(call.Component)}
	m := &method{name, []trace.SpanStartOption{trace.WithAttributes(attributes...)}, metric.WithAttributes(attributes...)}
	t.methods.Store(key, m)
	return m
}

// panicked describes a call that did not return. The panic itself is left alone, so
// that it keeps its stack.
type panicked struct{}

func (panicked) Error() string     { return "the call panicked" }
func (panicked) ErrorType() string { return "panic" }
