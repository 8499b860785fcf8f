package registry_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/gen"
)

func load(t *testing.T, c *registry.Container, name string, m *registry.Module, opts ...registry.Option) *registry.Container {
	t.Helper()
	child, err := c.Load(background, name, m, opts...)
	require.NoError(t, err)
	return child
}

func TestVisibility(t *testing.T) {
	root := create(t, moduleOf(says("plain", 0, nil), says("exported", gen.Export, nil), says("private", gen.Private, nil)))
	require.NoError(t, root.Start(background))
	child := load(t, root, "child", moduleOf(says("own", 0, nil)))
	grandchild := load(t, child, "grandchild", moduleOf())
	sees := func(c *registry.Container) []string { return slices.Sorted(maps.Keys(get[map[string]word](t, c))) }
	assert.Equal(t, []string{"exported", "plain", "private"}, sees(root))
	assert.Equal(t, []string{"exported", "own", "plain"}, sees(child))
	assert.Equal(t, []string{"exported", "own"}, sees(grandchild))
	assert.Equal(t, word("own"), get[greeter](t, grandchild), "the nearest wins")
	assert.Equal(t, "child/grandchild", grandchild.Path())

	_, err := registry.Named[word](grandchild, "plain")
	require.ErrorContains(t, err, "plain (plain.go:1:1) exists in the root container but is not visible here; mark it //fit:export")
	_, err = registry.Named[word](root, "own")
	require.ErrorContains(t, err, "exists in child but is not visible here")

	load(t, root, "sibling", moduleOf(), registry.Supply(42))
	n, err := registry.Lookup[int](grandchild)
	require.NoError(t, err)
	assert.Equal(t, 42, n)
	require.NoError(t, root.Unload(background, "sibling"))
	_, err = registry.Lookup[int](grandchild)
	require.ErrorIs(t, err, registry.ErrNotFound)
}

func TestChildrenFollowARefreshAndStopFirst(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	host := r.module()
	r.components = nil
	r.add("feature", 0, takes("db"))
	c := create(t, host)
	require.NoError(t, c.Start(background))
	child := load(t, c, "plugin", r.module())

	r.fail("init feature", errBoom)
	require.ErrorContains(t, refresh(background, c, "db"), "plugin/feature failed to initialize")
	_, err := c.Load(background, "broken", r.module())
	require.ErrorIs(t, err, errBoom)
	_, err = c.Child("broken")
	require.ErrorIs(t, err, registry.ErrNotFound)
	assert.Equal(t, 1, named(t, c, "db").serial)

	r.fail("init feature", nil)
	require.NoError(t, refresh(background, c, "db"))
	assert.Equal(t, "db#3", named(t, child, "feature").dep(0).String())
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"db#2", "feature#1", "db#1", "feature#4", "db#3"}, r.saw("destroy"))
	assert.Equal(t, lifecycle.Stopped, child.State())
}

func TestAChildLoadedDuringARefreshFollowsIt(t *testing.T) {
	r, plugin := newRig(), newRig()
	r.add("db", 0)
	plugin.add("feature", 0, takes("db"))
	c := r.start(t)
	reached, open := r.gate("init db")
	done := async(func() error { return refresh(background, c, "db") })
	<-reached
	child := load(t, c, "plugin", plugin.module())
	open()
	require.NoError(t, <-done)
	assert.Equal(t, "db#2", named(t, child, "feature").dep(0).String())
}

func TestTheHostsBlockOverridesAChildsDefaults(t *testing.T) {
	settings := map[string]any{"plugin.db.Pool.size": 7}
	c := create(t, moduleOf(), registry.WithConfig(config.Map(settings)))
	require.NoError(t, c.Start(background))
	child := load(t, c, "plugin", moduleOf(poolComponent(0)), registry.WithConfig(config.Map(map[string]any{"db.Pool.url": "own", "db.Pool.size": 1})))
	assert.Equal(t, &pool{url: "own", size: 7}, get[*pool](t, child))
	settings["plugin.db.Pool.url"] = "host"
	require.NoError(t, c.Reload(background))
	assert.Equal(t, &pool{url: "host", size: 7}, get[*pool](t, child))
}

type sources struct {
	pools map[string]*pool
	log   *[]string
}

func (s *sources) Register(_ context.Context, child *registry.Container) error {
	*s.log = append(*s.log, "register "+child.Path())
	return child.Register(registry.Instance("manual", &pool{url: "by hand"}))
}

func (s *sources) Unregister(_ context.Context, child *registry.Container) error {
	*s.log = append(*s.log, "unregister "+child.Path())
	return nil
}

func TestARegistrarsChildrenComeFromBlocksParentsAndItsCallback(t *testing.T) {
	var log []string
	registrar := gen.Component{Name: "dataSource", Type: (**sources)(nil), Flags: gen.Named | gen.Registrar, Methods: "Register Unregister",
		Needs: []gen.Need{{Type: (*map[string]*pool)(nil), Flags: gen.Field}},
		New:   func(c *gen.Call) { c.Value = &sources{log: &log} },
		More: &gen.More{Class: (*pool)(nil), Members: []gen.Member{{Name: "pools", Needs: []int{0},
			Inject: func(c *gen.Call) { c.Value.(*sources).pools = c.Args[0].(map[string]*pool) }}}}}
	follower := says("follower", 0, &gen.More{Parents: gen.Types{(*sources)(nil)}})
	settings := map[string]any{"dataSource.a.url": "1", "dataSource.b.url": "2", "dataSource.c.url": "3"}
	c := create(t, moduleOf(registrar, poolComponent(0), follower), registry.WithConfig(config.Map(settings)))
	require.NoError(t, c.Start(background))
	pools := func() map[string]*pool { return get[*sources](t, c).pools }
	assert.Equal(t, []string{"a", "b", "c", "manual"}, slices.Sorted(maps.Keys(pools())))
	child, err := c.Child("dataSource")
	require.NoError(t, err)
	assert.Equal(t, word("follower"), get[word](t, child))
	_, err = registry.Get[word](c)
	require.ErrorContains(t, err, "exists in dataSource but is not visible here")

	a := pools()["a"]
	delete(settings, "dataSource.b.url")
	settings["dataSource.d.url"] = "4"
	require.NoError(t, c.Reload(background))
	assert.Equal(t, []string{"a", "c", "d", "manual"}, slices.Sorted(maps.Keys(pools())))
	assert.Same(t, a, pools()["a"])

	for _, active := range []bool{false, true} {
		settings["dataSource.active"] = active
		require.NoError(t, c.Reload(background))
		_, err = registry.Get[word](child)
		assert.Equal(t, active, err == nil)
	}
	assert.Len(t, pools(), 4)
	require.NoError(t, c.Stop(background))
	assert.Equal(t, "[register dataSource unregister dataSource register dataSource unregister dataSource]", fmt.Sprint(log))
}

func TestRegistration(t *testing.T) {
	c := create(t, moduleOf(says("taken", 0, nil)))
	require.ErrorContains(t, c.Register(registry.Instance("new", 1), registry.Instance("taken", 2)), `duplicate name "taken"`)
	require.ErrorContains(t, c.Register(registry.Instance("new", 1).Prototype()), "not a singleton")
	require.NoError(t, c.Register(registry.Instance("new", 3).Alias("fresh")))
	require.NoError(t, c.Start(background))
	assert.Equal(t, 3, get[int](t, c))
	require.ErrorIs(t, c.Register(registry.Instance("late", 4)), registry.ErrFrozen)
}

func TestManyRegistrations(t *testing.T) {
	c := create(t, moduleOf())
	for k := range 20_000 {
		require.NoError(t, c.Register(registry.Instance(fmt.Sprint(k), k)))
	}
	require.NoError(t, c.Register(registry.Remove("7")))
	assert.Len(t, get[[]int](t, c), 19_999)
}

func TestDynamicRegistration(t *testing.T) {
	r := newRig()
	r.add("user", 0, gen.Need{Type: (*greeter)(nil)})
	r.components = append(r.components, says("voice", 0, nil), says("spare", gen.Inactive, nil))
	c := r.start(t, registry.Dynamic())
	heard := func() any { return named(t, c, "user").arg(0) }
	require.NoError(t, c.Register(registry.Instance("voice", word("first")), registry.Instance("voice", word("last"))))
	assert.Equal(t, word("last"), heard())
	require.ErrorIs(t, c.Register(registry.Remove("voice")), registry.ErrNotFound)
	assert.Equal(t, word("last"), heard())
	require.NoError(t, c.Register(registry.Remove("voice"), registry.Activate("spare", true)))
	assert.Equal(t, word("spare"), heard())
	assert.Equal(t, []string{"user#1", "user#2"}, r.saw("destroy"))
}
