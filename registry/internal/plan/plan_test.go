package plan_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/stereotype"
)

// These stand in for the types of package registry, which a plan does without.
type (
	container struct{}
	provider  struct{}
	registrar interface{ register() }
)

type part struct{ _ int }

func component(name string, flags gen.Flags, needs ...string) gen.Component {
	c := gen.Component{Name: name, Type: (**part)(nil), Pos: name + ".go", Flags: flags | gen.Named,
		New: func(*gen.Call) { panic("a plan builds nothing") }}
	for _, need := range needs {
		c.Needs = append(c.Needs, gen.Need{Type: (**part)(nil), Name: need})
	}
	return c
}

func with(c gen.Component, need gen.Need) gen.Component {
	c.Needs = append(c.Needs, need)
	return c
}

func catalog(t *testing.T, options setup.Container, components ...gen.Component) *plan.Catalog {
	c := &plan.Catalog{Options: &options,
		NewSlots: func(int) func() plan.Slot { return func() plan.Slot { return new(int) } },
		Types: plan.RegistryTypes{Container: (**container)(nil), Registrar: (*registrar)(nil), Handle: func(t reflect.Type) (wiring.Shape, any) {
			if t == reflect.TypeFor[provider]() {
				return wiring.Provider, (**part)(nil)
			}
			return wiring.Plain, nil
		}}}
	require.NoError(t, c.Declare(&gen.Module{Format: 2, Packages: []*gen.Package{{Format: 2, Path: "test", Components: components}}}))
	return c
}

func inputs(t *testing.T, settings map[string]any) plan.Inputs {
	tree, err := conf.Load([]conf.Source{config.Map(settings)})
	require.NoError(t, err)
	return plan.Inputs{Config: tree}
}

func planOf(t *testing.T, components ...gen.Component) *plan.Plan {
	return plan.New(catalog(t, setup.Container{}, components...), plan.Inputs{}, nil, nil)
}

func names(nodes []*plan.Node) (all []string) {
	for _, n := range nodes {
		all = append(all, n.Name)
	}
	return all
}

func node(p *plan.Plan, name string) *plan.Node { return p.Graph.Spaces[0].Named(name)[0] }

func TestAPlanOrdersDependenciesFirstAndKnowsWhatStarts(t *testing.T) {
	p := planOf(t, component("app", 0, "cache"), component("cache", gen.Lazy, "db"), component("db", 0), component("report", gen.Lazy))
	require.NoError(t, p.Check())
	assert.Equal(t, []string{"db", "cache", "app", "report"}, names(p.Graph.Order))
	assert.Equal(t, []string{"db", "app"}, startsEagerly(p))
	assert.Equal(t, []string{"cache"}, names(p.Demanded))
}

func startsEagerly(p *plan.Plan) (all []string) {
	for _, n := range p.Graph.Order {
		if n.Data.Roles&plan.StartsEagerly != 0 {
			all = append(all, n.Name)
		}
	}
	return all
}

func TestAPlanListsEveryMistakeAndBlamesItsComponent(t *testing.T) {
	p := planOf(t, component("a", 0, "absent"), component("fine", 0))
	require.ErrorIs(t, p.Check(), fault.ErrNotFound)
	assert.False(t, p.Hopeless(), "a registration could mend it")
	require.Error(t, node(p, "a").Data.Fault)
	require.NoError(t, node(p, "fine").Data.Fault)

	p = planOf(t, component("a", 0, "absent"), component("b", 0, "c"), component("c", 0, "b"))
	require.ErrorIs(t, p.Check(), fault.ErrNotFound)
	require.ErrorIs(t, p.Check(), fault.ErrCycle)
	assert.True(t, p.Hopeless())
}

func TestTheNextPlanKeepsTheSlotsAndLeavesTheLastAlone(t *testing.T) {
	c := catalog(t, setup.Container{}, component("db", 0), component("old", 0), component("new", gen.Inactive))
	first := plan.New(c, plan.Inputs{}, nil, nil)
	next := plan.New(c, inputs(t, map[string]any{"old.active": false, "new.active": true}), nil, first)
	require.NoError(t, next.Check())
	assert.ElementsMatch(t, []string{"db", "old"}, names(first.Graph.Nodes))
	assert.ElementsMatch(t, []string{"db", "new"}, names(next.Graph.Nodes))
	assert.Same(t, node(next, "db"), next.NodeOf(node(first, "db").Data.Slot))
	assert.Same(t, first, node(first, "db").Data.Plan)
	assert.Nil(t, next.NodeOf(node(first, "old").Data.Slot))
	assert.Nil(t, first.NodeOf(node(next, "new").Data.Slot))
}

func TestARegistrationChangesOnlyTheInputsThatItReturns(t *testing.T) {
	c := catalog(t, setup.Container{}, component("app", 0, "db"))
	first := plan.New(c, plan.Inputs{}, nil, nil)
	in, err := c.Apply(first.Inputs, first, "", []plan.Edit{{Name: "db", Def: plan.ReadyComponent("db", (**part)(nil), &part{})}})
	require.NoError(t, err)
	require.NoError(t, plan.New(c, in, nil, first).Check())
	require.ErrorIs(t, plan.New(c, first.Inputs, nil, first).Check(), fault.ErrNotFound)
}

func TestAChildsPlanLeadsIntoItsParents(t *testing.T) {
	parent := planOf(t, component("db", 0), component("key", gen.Private))
	child := plan.New(catalog(t, setup.Container{}, component("report", 0, "db")), plan.Inputs{}, parent.Views[0], nil)
	require.NoError(t, child.Check())
	db := node(parent, "db")
	assert.Same(t, db, node(child, "report").Link(0).Node)
	assert.Same(t, node(child, "report"), child.HoldersOf(db.Data.Slot)[0].From)

	child = plan.New(catalog(t, setup.Container{}, component("spy", 0, "key")), plan.Inputs{}, parent.Views[0], nil)
	require.ErrorContains(t, child.Check(), "private")
}

func TestRolesFollowTheEdges(t *testing.T) {
	p := planOf(t,
		component("plain", 0),
		component("slow", gen.Prototype|gen.Blocks),
		component("over slow", 0, "slow"),
		with(component("hub", 0), gen.Need{Type: (*provider)(nil), Name: "plain"}),
		with(component("admin", 0), gen.Need{Type: (**container)(nil)}),
		component("over hub", 0, "hub"))
	const roles = plan.ConstructorOnly | plan.MayBlock | plan.CanLookUp | plan.HoldsContainer
	for name, want := range map[string]plan.Roles{
		"plain": plan.ConstructorOnly, "over slow": plan.MayBlock, "hub": plan.CanLookUp, "over hub": plan.CanLookUp,
		"admin": plan.CanLookUp | plan.HoldsContainer,
	} {
		assert.Equal(t, want, node(p, name).Data.Roles&roles, name)
	}
	assert.True(t, p.NeedsSorting)
	assert.False(t, planOf(t, component("plain", 0)).NeedsSorting)
}

type interceptor struct{ lifecycle.Base }

func (*interceptor) Intercepts(stereotype.Metadata) bool { return true }

func TestWhatAnInterceptorNeedsSupportsTheChain(t *testing.T) {
	guard := component("guard", gen.Singleton, "log")
	guard.Type = (**interceptor)(nil)
	p := planOf(t, component("app", 0, "log"), guard, component("log", 0))
	assert.Equal(t, []string{"guard"}, names(p.Interceptors))
	assert.Equal(t, []string{"log", "guard"}, names(p.With(plan.SupportsChain)))
	assert.True(t, p.Watched())
}

func TestFootprintsOverlapWhereAnObjectIsShared(t *testing.T) {
	port := component("port", 0)
	port.Type = (*int)(nil)
	takesPort := gen.Need{Type: (*int)(nil)}
	p := planOf(t, component("router", 0), component("group", 0, "router"), component("other", 0), port, component("fresh", gen.Prototype),
		with(component("a", 0, "router", "fresh"), takesPort), component("b", 0, "group"), with(component("c", 0, "other", "fresh"), takesPort))
	overlap := func(a, b string) bool { return plan.FootprintOf(node(p, a)).Overlaps(plan.FootprintOf(node(p, b))) }
	assert.True(t, overlap("a", "b"))
	assert.False(t, overlap("a", "c"), "a number and a prototype are not shared objects")
	assert.False(t, overlap("router", "other"))
}
