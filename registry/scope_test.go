package registry_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

func open(t *testing.T, c *registry.Container, opts ...registry.Option) *registry.Container {
	t.Helper()
	scope, err := c.Scope(background, opts...)
	require.NoError(t, err)
	return scope
}

func TestScopes(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("tx", gen.Scoped, takes("db"), gen.Need{Type: (*word)(nil)})
	r.add("cart", gen.Scoped, takes("tx"))
	r.add("handler", 0, provider("cart"))
	r.components = append(r.components, gen.Component{Name: "user", Type: (*word)(nil), Flags: gen.External | gen.Scoped})
	c := r.start(t)
	first, second := open(t, c, registry.Supply(word("ann"))), open(t, c, registry.Supply(word("bob")))

	cart, err := provide(registry.WithScope(background, first), named(t, c, "handler"), 0)
	require.NoError(t, err)
	assert.Same(t, cart, named(t, first, "cart"))
	assert.Equal(t, word("ann"), cart.dep(0).arg(1))
	assert.Equal(t, word("bob"), named(t, open(t, second), "tx").arg(1), "an inner scope inherits values")
	_, err = provide(background, named(t, c, "handler"), 0)
	require.ErrorContains(t, err, "is scoped, and there is no scope")
	_, err = registry.Named[*part](open(t, c), "tx")
	require.ErrorContains(t, err, "was not supplied")

	require.NoError(t, first.Stop(background))
	assert.Equal(t, []string{"cart#1", "tx#1"}, r.saw("destroy"))
	_, err = registry.Named[*part](first, "db")
	require.ErrorIs(t, err, registry.ErrStopped)
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"cart#1", "tx#1", "handler#1", "tx#2", "db#1"}, r.saw("destroy"))
	_, err = c.Scope(background)
	require.ErrorIs(t, err, registry.ErrStopped)
}

func TestKeyedScopesShareUntilTheLastStops(t *testing.T) {
	r := newRig()
	r.add("session", gen.Scoped)
	c := r.start(t)
	a, b := open(t, c, registry.Key("ann")), open(t, c, registry.Key("ann"))
	assert.Same(t, named(t, a, "session"), named(t, b, "session"))
	assert.NotSame(t, named(t, a, "session"), named(t, open(t, c, registry.Key("bob")), "session"))
	require.NoError(t, a.Stop(background))
	require.NoError(t, a.Stop(background))
	assert.Empty(t, r.saw("destroy"))
	require.NoError(t, b.Stop(background))
	assert.Equal(t, []string{"session#1"}, r.saw("destroy"))
	assert.Equal(t, 3, named(t, open(t, c, registry.Key("ann")), "session").serial)

	_, err := c.Scope(background, registry.Key[any]([]int{1}))
	require.ErrorContains(t, err, "comparable")
	_, err = c.Scope(background, registry.Sequential())
	require.ErrorContains(t, err, "only options")
}

func TestAnInnerScopesValueHidesTheOuterOnes(t *testing.T) {
	r := newRig()
	r.add("tx", gen.Scoped, needs[word]())
	r.components = append(r.components, gen.Component{Name: "user", Type: (*word)(nil), Flags: gen.External | gen.Scoped})
	outer := open(t, r.start(t), registry.Supply(word("ann")))
	for want, scope := range map[word]*registry.Container{"ann": outer, "bob": open(t, outer, registry.Supply(word("bob")))} {
		assert.Equal(t, want, named(t, scope, "tx").arg(0))
		assert.Equal(t, want, get[word](t, scope))
	}
}

func TestAScopeDestroysAHolderBeforeWhatItsProviderMadeLater(t *testing.T) {
	r := newRig()
	r.add("tx", gen.Scoped)
	r.add("cart", gen.Scoped, provider("tx"))
	scope := open(t, r.start(t))
	_, err := provide(background, named(t, scope, "cart"), 0)
	require.NoError(t, err)
	require.NoError(t, scope.Stop(background))
	assert.Equal(t, []string{"cart#1", "tx#1"}, r.saw("destroy"))
}

func TestAScopedHoldersProviderStaysInItsScope(t *testing.T) {
	r := newRig()
	r.add("user", gen.Scoped)
	r.add("cart", gen.Scoped, provider("user"))
	c := r.start(t)
	own, other := open(t, c), open(t, c)
	user, err := provide(registry.WithScope(background, other), named(t, own, "cart"), 0)
	require.NoError(t, err)
	assert.Same(t, named(t, own, "user"), user)
}

func TestAProviderGivesAScopeTheSingletonsOfItsOpening(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("query", gen.Prototype, takes("db"))
	r.add("handler", 0, provider("db"), provider("query"))
	r.add("cart", gen.Scoped, provider("db"), provider("query"))
	c := r.start(t)
	scope := open(t, c)
	require.NoError(t, refresh(background, c, "db"))
	for holder, ctx := range map[string]context.Context{"handler": registry.WithScope(background, scope), "cart": background} {
		db, err := provide(ctx, named(t, scope, holder), 0)
		require.NoError(t, err)
		query, err := provide(ctx, named(t, scope, holder), 1)
		require.NoError(t, err)
		assert.Equal(t, "db#1", db.String(), holder)
		assert.Equal(t, "db#1", query.dep(0).String(), holder)
	}
}

func TestAServersDestroyHookCanFinishItsRequests(t *testing.T) {
	r := newRig()
	r.add("server", 0, container)
	r.add("db", 0)
	r.add("tx", gen.Scoped, takes("db"))
	c := r.start(t, registry.Sequential())
	request := open(t, c)
	r.on("destroy server", func(context.Context, *part) error {
		_, err := registry.Named[*part](request, "tx")
		return err
	})
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"server#1", "tx#1", "db#1"}, r.saw("destroy"))
}
