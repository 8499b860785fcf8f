package fitotel_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/attribute"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fitotel"
)

func TestAStartAndAStopHaveASpanForEachComponent(t *testing.T) {
	p := startProgram(t, map[string]any{"memory.size": 1})
	require.NoError(t, p.Stop(t.Context()))
	assert.Subset(t, p.spans.outline(), []string{"fit.start > make memory", "fit.start", "fit.stop > destroy memory", "fit.stop"})

	start, made := p.spans.named("fit.start"), p.spans.named("make memory")
	require.Len(t, start, 1)
	require.Len(t, made, 1)
	assert.Contains(t, made[0].Attributes, attribute.String("fit.component.name", "memory"))
	assert.WithinRange(t, made[0].StartTime, start[0].StartTime, made[0].EndTime)
	assert.WithinRange(t, made[0].EndTime, made[0].StartTime, start[0].EndTime)
}

func TestAFailedStartIsExported(t *testing.T) {
	p := newProgram(t, map[string]any{"memory.size": -1})
	require.Error(t, p.Start(t.Context()))
	assert.Subset(t, p.spans.outline(), []string{"fit.start > make memory!", "fit.start!", "fit.stop"})
	assert.Contains(t, p.spans.named("fit.start")[0].Status.Description, "the size is negative")
}

func TestEachReloadHasASpanOfItsOwn(t *testing.T) {
	settings := map[string]any{"memory.size": 1}
	p := startProgram(t, settings)
	provider, err := registry.Get[*sdktrace.TracerProvider](p.Container)
	require.NoError(t, err)
	reload := func(size int) ([]string, error) {
		require.NoError(t, provider.ForceFlush(t.Context()))
		p.spans.Reset()
		settings["memory.size"] = size
		err := p.Reload(t.Context())
		require.NoError(t, provider.ForceFlush(t.Context()))
		return p.spans.outline(), err
	}

	outline, err := reload(2)
	require.NoError(t, err)
	assert.Equal(t, []string{"fit.refresh > make memory", "fit.refresh > destroy memory", "fit.refresh"}, outline)
	assert.Contains(t, p.spans.named("fit.refresh")[0].Attributes, attribute.StringSlice("fit.refresh.changed", []string{"memory"}))

	outline, err = reload(-1)
	require.Error(t, err)
	assert.Equal(t, []string{"fit.refresh > make memory!", "fit.refresh!"}, outline)
}

// listen returns a listener that is no component, and what it exports.
func listen() (registry.Option, exporter) {
	spans := exporter{tracetest.NewInMemoryExporter()}
	provider := sdktrace.NewTracerProvider(sdktrace.WithSyncer(spans))
	return registry.WithListener(fitotel.NewListener(provider)), spans
}

func TestAListenerThatIsNoComponentSeesTheErrorOfTheStop(t *testing.T) {
	listener, spans := listen()
	p := newProgram(t, map[string]any{"memory.size": 13}, listener)
	require.NoError(t, p.Start(t.Context()))
	require.Error(t, p.Stop(t.Context()))
	assert.Subset(t, spans.outline(), []string{"fit.start > make sample.newTracerProvider", "fit.start", "fit.stop > destroy memory!", "fit.stop!"})
}

func TestAChildHasItsOwnStartAndStopAndALookupHasNone(t *testing.T) {
	listener, spans := listen()
	c, err := registry.New(&registry.Module{Format: 2}, listener)
	require.NoError(t, err)
	require.NoError(t, c.Register(registry.Factory("late", func(context.Context, struct{}) (int, error) { return 1, nil }).Lazy()))
	require.NoError(t, c.Start(t.Context()))
	_, err = c.Load(t.Context(), "child", &registry.Module{Format: 2})
	require.NoError(t, err)
	_, err = registry.Get[int](c)
	require.NoError(t, err)
	require.NoError(t, c.Stop(t.Context()))
	assert.Equal(t, []string{"fit.start", "fit.start", "fit.stop > fit.stop", "fit.stop > destroy late", "fit.stop"}, spans.outline())
	assert.Equal(t, []attribute.KeyValue{attribute.String("fit.container.path", "child")}, spans.named("fit.start")[1].Attributes)
}
