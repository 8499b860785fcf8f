package pricing_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/example/shop/catalog"
	"github.com/fitscan/fit/example/shop/fitgen"
	"github.com/fitscan/fit/example/shop/pricing"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/fittest"
)

// checkout buys one product of 100 cents.
func checkout(t *testing.T, c *registry.Container) pricing.Bill {
	t.Helper()
	cart := fittest.Get[*pricing.Cart](t, c)
	cart.Add(catalog.Product{Name: "Spoon", Cents: 100}, 1)
	return cart.Checkout()
}

func TestRulesFollowTheSettings(t *testing.T) {
	settings := map[string]int{}
	c := fittest.Start(t, fitgen.Module, fittest.Only[*pricing.Cart](), registry.WithConfig(config.Map(settings)))
	assert.Equal(t, int64(120), checkout(t, c).Cents)

	settings["tax.percent"] = 7
	require.NoError(t, c.Reload(t.Context()))
	assert.Equal(t, int64(107), checkout(t, c).Cents)

	settings["sale.percent"] = 101
	require.ErrorContains(t, c.Reload(t.Context()), "over 100")
	assert.Equal(t, int64(107), checkout(t, c).Cents)

	settings["sale.percent"] = 50
	require.NoError(t, c.Reload(t.Context()))
	assert.Equal(t, int64(53), checkout(t, c).Cents)

	clear(settings)
	require.NoError(t, c.Reload(t.Context()))
	assert.Equal(t, int64(120), checkout(t, c).Cents)
}
