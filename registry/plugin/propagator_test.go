package plugin_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/gen"
)

type tenantKey struct{}

// tenants is a plugin.Propagator of the context's tenant.
type tenants struct{}

func (tenants) InjectHeaders(ctx context.Context, header http.Header) {
	if tenant, ok := ctx.Value(tenantKey{}).(string); ok {
		header.Set("Tenant", tenant)
	}
	header.Set("Authorization", "not the token")
}

func (tenants) ExtractHeaders(ctx context.Context, header http.Header) context.Context {
	return context.WithValue(ctx, tenantKey{}, header.Get("Tenant")+header.Get("Authorization"))
}

var tenantPropagator = gen.Component{Name: "impl.tenants", Type: (*tenants)(nil), New: func(c *gen.Call) { c.Value = tenants{} }}

func TestAPropagatorCarriesAValueAcross(t *testing.T) {
	child := newRig(t, withAPI(tenantPropagator))
	require.NoError(t, child.Exec(t.Context(), script(t, "p", "p 1 plain")))
	remote := newRig(t, withAPI(tenantPropagator), settings(map[string]any{"api.Greeter.url": serve(t).URL, "api.Greeter.token": "sesame"}))
	for name, r := range map[string]*rig{"process": child, "URL": remote} {
		text, err := r.greeter.Greet(context.WithValue(t.Context(), tenantKey{}, "acme"), "tenant")
		require.NoError(t, err, name)
		assert.Equal(t, "acme", text, name)
	}
}

func TestHeadersPassThroughAHostWithoutAPropagator(t *testing.T) {
	sibling := newRig(t, hostModule)
	require.NoError(t, sibling.Exec(t.Context(), script(t, "p", "p 1 plain")))
	remote := newRig(t, hostModule, settings(map[string]any{"api.Greeter.url": serve(t).URL, "api.Greeter.token": "sesame"}))
	for name, r := range map[string]*rig{"to a sibling": sibling, "to a URL": remote} {
		assert.ErrorContains(t, r.Exec(t.Context(), script(t, "c", "c acme tenant")), `heard "acme", <nil>`, name)
	}
}

// stamp is a plugin.Propagator that gives every call one tenant.
type stamp struct{ tenants }

func (stamp) InjectHeaders(_ context.Context, header http.Header) { header.Set("Tenant", "stamped") }

func TestAHostThatPassesACallOnWritesItsOwnHeaders(t *testing.T) {
	r := newRig(t, withAPI(gen.Component{Name: "impl.stamp", Type: (*stamp)(nil), New: func(c *gen.Call) { c.Value = stamp{} }}))
	require.NoError(t, r.Exec(t.Context(), script(t, "p", "p 1 plain")))
	assert.ErrorContains(t, r.Exec(t.Context(), script(t, "c", "c acme tenant")), `heard "stamped", <nil>`)
}
