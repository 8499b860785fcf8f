package fitotel_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/fitotel"
	"github.com/fitscan/fit/registry/fitotel/internal/sample"
	"github.com/fitscan/fit/registry/fittest"
)

func TestEachCallHasASpanAndADuration(t *testing.T) {
	p := startProgram(t, map[string]any{"memory.size": 1})
	store := fittest.Get[sample.Store](t, p.Container)
	ctx, request := fittest.Get[trace.TracerProvider](t, p.Container).Tracer("test").Start(t.Context(), "request")
	for range 2 {
		_, err := store.Get(ctx, "key")
		require.NoError(t, err)
	}
	_, err := store.Get(ctx, "missing")
	assert.Same(t, sample.ErrMissing, err)
	assert.PanicsWithValue(t, "out of range", func() { _, _ = store.Get(ctx, "panic") })

	var collected metricdata.ResourceMetrics
	require.NoError(t, p.metrics.Collect(ctx, &collected))
	require.Len(t, collected.ScopeMetrics, 1)
	duration := collected.ScopeMetrics[0].Metrics[0]
	assert.Equal(t, "fit.call.duration s", duration.Name+" "+duration.Unit)
	counts := map[string]uint64{}
	for _, point := range duration.Data.(metricdata.Histogram[float64]).DataPoints {
		counts[point.Attributes.Encoded(attribute.DefaultEncoder())] = point.Count
	}
	assert.Equal(t, map[string]uint64{
		"code.function.name=sample.Store.Get,fit.component.name=sample.Store":                                2,
		"code.function.name=sample.Store.Get,error.type=*errors.errorString,fit.component.name=sample.Store": 1,
		"code.function.name=sample.Store.Get,error.type=panic,fit.component.name=sample.Store":               1,
	}, counts)

	require.NoError(t, p.Stop(ctx))
	spans := p.spans.named("sample.Store.Get")
	require.Len(t, spans, 4)
	assert.Equal(t, request.SpanContext(), spans[0].Parent)
	assert.Equal(t, "github.com/fitscan/fit/registry/fitotel", spans[0].InstrumentationScope.Name)
	assert.ElementsMatch(t, []attribute.KeyValue{
		attribute.String("code.function.name", "sample.Store.Get"),
		attribute.String("fit.component.name", "sample.Store"),
		attribute.String("db.system.name", "memory"),
	}, spans[0].Attributes)
	assert.Equal(t, sdktrace.Status{}, spans[0].Status)
	assert.Equal(t, sdktrace.Status{Code: codes.Error, Description: "no such key"}, spans[2].Status)
	assert.Contains(t, spans[3].Attributes, attribute.String("error.type", "panic"))
}

func TestTheMethodRunsWithinTheSpan(t *testing.T) {
	aspect, err := fitotel.NewTrace(sdktrace.NewTracerProvider(), nil)
	require.NoError(t, err)
	var name string
	require.NoError(t, aspect.Around(t.Context(), &lifecycle.Call{Interface: "a.B", Method: "C"}, func(ctx context.Context) error {
		name = trace.SpanFromContext(ctx).(sdktrace.ReadOnlySpan).Name()
		return nil
	}))
	assert.Equal(t, "a.B.C", name)
}
