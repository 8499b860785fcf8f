package registry_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

func loadRig(t *testing.T, c *registry.Container, name string, r *rig, registrations ...registry.Registration) *registry.Container {
	t.Helper()
	child, err := c.Load(background, name, r.module(), registry.WithRegistrations(registrations...))
	require.NoError(t, err)
	return child
}

func TestLinkSharesTheAncestorsInstance(t *testing.T) {
	root, leaf := newRig(), newRig()
	root.add("primary", 0)
	root.add("replica", 0)
	leaf.add("report", 0, takes("db"))
	c := root.start(t)
	middle := loadRig(t, c, "middle", newRig())
	child := loadRig(t, middle, "leaf", leaf, registry.Link("db", "replica"))

	assert.Same(t, named(t, c, "replica"), named(t, child, "report").dep(0), "although it is not exported")
	_, err := registry.Named[*part](middle, "db")
	assert.ErrorIs(t, err, registry.ErrNotFound)

	require.NoError(t, refresh(background, child, "db"))
	assert.Equal(t, "replica#2", named(t, c, "replica").String())
	assert.Same(t, named(t, c, "replica"), named(t, child, "report").dep(0))

	require.NoError(t, middle.Unload(background, "leaf"))
	assert.Equal(t, []string{"replica#1"}, root.saw("destroy"), "the child does not destroy what it was shown")
	assert.ElementsMatch(t, []string{"primary#1", "replica#1", "replica#2"}, root.saw("init"))
}

func TestLinkInRequestsByType(t *testing.T) {
	root := newRig()
	root.add("primary", 0)
	root.add("replica", 0)
	c := root.start(t)
	child := loadRig(t, c, "child", newRig(), registry.Link("db", "replica"))

	one, err := registry.Get[*part](child)
	require.NoError(t, err)
	assert.Same(t, named(t, c, "replica"), one, "the nearest container wins")

	byName, err := registry.Get[map[string]*part](child)
	require.NoError(t, err)
	assert.Equal(t, []string{"db", "primary"}, slices.Sorted(maps.Keys(byName)))

	all, err := registry.LookupAll[*part](c)
	require.NoError(t, err)
	assert.Equal(t, "[primary#1 replica#1]", fmt.Sprint(all))
}

func TestLinkKeepsTheLifetimeAndTheFake(t *testing.T) {
	root, fake := newRig(), &part{name: "fake"}
	root.add("job", gen.Prototype)
	root.add("bank", 0)
	c := root.start(t, registry.ReplaceNamed("bank", fake))
	child := loadRig(t, c, "child", newRig(), registry.Link("task", "job"), registry.Link("till", "bank"))
	grandchild := loadRig(t, child, "grandchild", newRig(), registry.Link("purse", "till"))

	assert.NotSame(t, named(t, child, "task"), named(t, child, "task"))
	assert.Same(t, fake, named(t, grandchild, "purse"))
}

func TestLinkedComponentCannotBeRemoved(t *testing.T) {
	root := newRig()
	root.add("replica", 0)
	c := root.start(t, registry.Dynamic())
	child := loadRig(t, c, "child", newRig(), registry.Link("db", "replica"))

	assert.ErrorContains(t, c.Register(registry.Remove("replica")), `cannot link "db" into child`)
	assert.Equal(t, "replica#1", named(t, child, "db").String())
}

func TestLookupAll(t *testing.T) {
	root, left, right := newRig(), newRig(), newRig()
	root.add("b", 0)
	root.add("rootSecret", gen.Private)
	left.add("b", 0)
	left.add("leftSecret", gen.Private)
	right.add("z", 0).Order = -1
	c := root.start(t)
	inLeft := loadRig(t, c, "left", left)
	loadRig(t, c, "right", right)

	all, err := registry.LookupAll[*part](inLeft)
	require.NoError(t, err)
	require.Equal(t, "[z#1 b#1 b#1 leftSecret#1]", fmt.Sprint(all))
	assert.Same(t, named(t, c, "b"), all[1])
	assert.Same(t, named(t, inLeft, "b"), all[2])

	require.NoError(t, c.Unload(background, "right"))
	all, err = registry.LookupAll[*part](c)
	require.NoError(t, err)
	assert.Equal(t, "[b#1 b#1 rootSecret#1]", fmt.Sprint(all))
}
