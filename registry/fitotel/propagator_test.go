package fitotel_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/baggage"
	"go.opentelemetry.io/otel/propagation"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"

	"github.com/fitscan/fit/registry/fitotel"
	"github.com/fitscan/fit/registry/fitotel/internal/sample"
	"github.com/fitscan/fit/registry/fittest"
	"github.com/fitscan/fit/registry/plugin"
)

func TestATraceAndItsBaggageCrossToARemoteService(t *testing.T) {
	there := startProgram(t, map[string]any{"memory.size": 1})
	handler, err := plugin.Handler(there.Container, plugin.HandlerOptions{Token: "sesame"})
	require.NoError(t, err)
	server := httptest.NewServer(handler)
	defer server.Close()
	here := startProgram(t, map[string]any{"sample.Store.url": server.URL, "sample.Store.token": "sesame"})

	bag, err := baggage.Parse("tenant=acme")
	require.NoError(t, err)
	store := fittest.Get[sample.Store](t, here.Container)
	tenant, err := store.Get(baggage.ContextWithBaggage(t.Context(), bag), "tenant")
	require.NoError(t, err)
	assert.Equal(t, "acme", tenant)

	parent, err := store.Get(t.Context(), "span")
	require.NoError(t, err)

	require.NoError(t, here.Stop(t.Context()))
	require.NoError(t, there.Stop(t.Context()))
	sent := here.spans.named("sample.Store.Get")
	require.Len(t, sent, 2)
	assert.Equal(t, sent[1].SpanContext.SpanID().String(), parent)
	assert.Empty(t, there.spans.named("sample.Store.Get"), "aspects run once, in the caller's process")
}

func TestTheProgramsOwnFormatIsUsed(t *testing.T) {
	ctx, _ := sdktrace.NewTracerProvider().Tracer("test").Start(t.Context(), "request")
	bag, err := baggage.Parse("tenant=acme")
	require.NoError(t, err)
	header := http.Header{}
	fitotel.NewPropagator(propagation.Baggage{}).InjectHeaders(baggage.ContextWithBaggage(ctx, bag), header)
	assert.Equal(t, http.Header{"Baggage": {"tenant=acme"}}, header)
}
