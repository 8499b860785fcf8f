package fitotel_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/codes"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/fitotel/internal/sample/fitgen"
)

// An exporter keeps its spans when it is shut down.
type exporter struct{ *tracetest.InMemoryExporter }

func (exporter) Shutdown(context.Context) error { return nil }

// A program is the sample's container, with what it exports.
type program struct {
	*registry.Container
	spans   exporter
	metrics *sdkmetric.ManualReader
}

func newProgram(t *testing.T, settings map[string]any, opts ...registry.Option) program {
	p := program{spans: exporter{tracetest.NewInMemoryExporter()}, metrics: sdkmetric.NewManualReader()}
	var err error
	p.Container, err = fitgen.New(append(opts, registry.Supply[sdktrace.SpanExporter](p.spans),
		registry.Supply[sdkmetric.Reader](p.metrics), registry.WithConfig(config.Map(settings)))...)
	require.NoError(t, err)
	t.Cleanup(func() { _ = p.Stop(context.Background()) })
	return p
}

func startProgram(t *testing.T, settings map[string]any) program {
	p := newProgram(t, settings)
	require.NoError(t, p.Start(t.Context()))
	return p
}

// named returns the spans that have the name, in the order in which they ended.
func (e exporter) named(name string) tracetest.SpanStubs {
	return slices.DeleteFunc(e.GetSpans(), func(s tracetest.SpanStub) bool { return s.Name != name })
}

// outline describes each span as "parent > name", followed by "!" if it has failed.
func (e exporter) outline() []string {
	spans := e.GetSpans()
	var lines []string
	for _, s := range spans {
		line := s.Name
		if i := slices.IndexFunc(spans, func(p tracetest.SpanStub) bool { return p.SpanContext.SpanID() == s.Parent.SpanID() }); i >= 0 {
			line = spans[i].Name + " > " + line
		}
		if s.Status.Code == codes.Error {
			line += "!"
		}
		lines = append(lines, line)
	}
	return lines
}
