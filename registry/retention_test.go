//go:build go1.25

package registry_test

import (
	"context"
	"runtime"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

func TestASingletonsContextKeepsNoValueOfARequest(t *testing.T) {
	for _, how := range []string{"lookup in a scope", "provider", "child"} {
		r, inner := newRig(), newRig()
		r.add("lazy", gen.Lazy)
		r.add("user", 0, provider("lazy"))
		inner.add("plugin", 0, takes("lazy"))
		var kept context.Context
		r.on("create lazy", func(ctx context.Context, _ *part) error { kept = ctx; return nil })
		c := create(t, r.module())
		require.NoError(t, c.Start(context.WithValue(background, ctxKey("start"), 1)))
		request := context.WithValue(background, ctxKey("request"), 2)
		var err error
		switch how {
		case "provider":
			_, err = provide(request, named(t, c, "user"), 0)
		case "child":
			_, err = c.Load(request, "plugin", inner.module())
		default:
			scope, _ := c.Scope(request)
			named(t, scope, "lazy")
		}
		require.NoError(t, err)
		assert.Equal(t, []any{1, nil}, []any{kept.Value(ctxKey("start")), kept.Value(ctxKey("request"))}, how)
	}
}

func TestARefInAnAggregateLetsGoOfWhatIsReplaced(t *testing.T) {
	for _, owner := range []string{"lookup", "provider"} {
		r := newRig()
		r.add("db", 0)
		r.add("cache", gen.Aggregate, ref("db"))
		r.add("owner", 0, provider("cache"))
		c := r.start(t)
		if owner == "lookup" {
			named(t, c, "cache")
		} else {
			_, err := provide(background, named(t, c, "owner"), 0)
			require.NoError(t, err)
		}
		db := weak.Make(named(t, c, "db"))
		require.NoError(t, refresh(background, c, "db"))
		runtime.GC()
		runtime.GC()
		assert.Nil(t, db.Value(), owner)
	}
}

func TestARefGivenByASetterLetsGoOfWhatIsReplaced(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("clock", 0)
	more := r.add("user", 0, setter(takes("clock")), setter(ref("db")))
	first, second := more.Members[0].Inject, more.Members[1].Inject
	more.Members = []gen.Member{{Name: "Set", Needs: []int{0, 1}, Inject: func(c *gen.Call) { first(c); second(c) }}}
	c := r.start(t)
	require.NoError(t, refresh(background, c, "clock"))
	db := weak.Make(named(t, c, "db"))
	require.NoError(t, refresh(background, c, "db"))
	runtime.GC()
	runtime.GC()
	assert.Nil(t, db.Value())
}

func TestAScopeKeepsTheLazySingletonThatItGot(t *testing.T) {
	r := newRig()
	r.add("lazy", gen.Lazy)
	r.add("feature", gen.Inactive, takes("lazy"))
	c := r.start(t, registry.Dynamic())
	scope := open(t, c)
	require.NoError(t, c.Register(registry.Activate("feature", true)))
	first := named(t, scope, "lazy")
	require.NoError(t, refresh(background, c, "lazy"))
	assert.Equal(t, first.String(), named(t, scope, "lazy").String())
}
