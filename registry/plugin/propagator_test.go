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
