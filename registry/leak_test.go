package registry_test

import (
	"runtime"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

func TestTheContainerLetsGoOfWhatItDestroyed(t *testing.T) {
	r, plugin := newRig(), newRig()
	r.add("db", 0)
	r.add("store", 0, takes("db"))
	r.add("tx", gen.Scoped, takes("db"))
	plugin.add("feature", 0, takes("db"))
	c := r.start(t)
	var gone []weak.Pointer[part]
	func() {
		for _, opts := range [][]registry.Option{nil, {registry.Key(1)}} {
			scope := open(t, c, opts...)
			gone = append(gone, weak.Make(named(t, scope, "tx")))
			require.NoError(t, scope.Stop(background))
		}
		child, err := c.Load(background, "plugin", plugin.module())
		require.NoError(t, err)
		gone = append(gone, weak.Make(named(t, child, "feature")))
		require.NoError(t, c.Unload(background, "plugin"))
		require.NoError(t, refresh(background, c, "db"))
		gone = append(gone, weak.Make(named(t, c, "store")))
		require.NoError(t, refresh(background, c, "db"))
	}()
	runtime.GC()
	runtime.GC()
	for _, p := range gone {
		assert.Nil(t, p.Value())
	}
}
