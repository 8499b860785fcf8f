package registry

import (
	"context"
	"runtime"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// A builder turns links into values, on one goroutine, building what is missing. Other
// goroutines read its activity, its top and its turn, under tree.mu.
type builder struct {
	tree *tree
	ctx  context.Context // the caller's
	tx   *transaction    // if it builds for a refresh
	// launcher is the builder of the start or refresh that this one works for, or nil.
	launcher *builder
	frame
	activity activity
	turn     turn

	call  gen.Call // used again for each plain constructor, to save its allocation
	stack []any    // the arguments of the plain constructors under way
}

// A frame is the part of a builder that changes while it holds a claim.
type frame struct {
	epoch       uint64              // whose singletons it uses
	scope       *scope              // nil outside a scope, and within any singleton
	arguments   []setup.Value       // given to Provider.With
	top         *instance           // the innermost claim, which may be another builder's
	host        *instance           // whose context the code gets; nil for the caller's
	depth       int                 // the number of claims that it holds
	inSingleton bool                // one of those is on a singleton
	plain       *node               // of the innermost claim, if buildPlain builds that
	peers       map[*node]*instance // the members of the cycle being built
}

// A site is where a value is going.
type site struct {
	container *Container // that the value is seen from; never a scope
	view      *plan.View // of that container
	holder    *node      // nil for a lookup
	index     int        // into the holder's needs
	need      *need
	owner     *instance // the holder's instance, while that is being built or updated
	store     *store    // takes the aggregates if there is no owner
	depth     int       // the number of Providers and Refs that the value is behind
	isElement bool      // it is in a slice or map
}

// aggregates returns where the aggregates that go to the site are kept.
func (at *site) aggregates() *store {
	if at.owner != nil {
		return &at.owner.extras().aggregates
	}
	return at.store
}

func (b *builder) value(l link, at *site) (any, error) {
	switch g := l.Group; {
	case l.Node != nil:
		v, err := b.valueOf(l.Node, at)
		if !at.isElement {
			v = absentIfNil(at.need, v)
		}
		return v, err
	case g == nil:
		return nil, nil
	case g.Shape == wiring.Builtin:
		return b.builtin(g.Type, at)
	case g.Shape == wiring.Provider || g.Shape == wiring.Ref:
		return b.wrap(g, *at)
	default:
		return b.collect(g, *at)
	}
}

// absentIfNil turns a nil pointer that goes to an optional need into no value at all.
// As an interface it would not be nil, and pass its holder's check.
func absentIfNil(d *need, v any) any {
	if d.Flags&wiring.Optional != 0 && isNil(v) {
		return nil
	}
	return v
}

func (b *builder) valueOf(n *node, at *site) (any, error) {
	if at.holder == nil && !n.Flags.Shared() && !at.container.realm.within(realmOf(n)) {
		// Lookup has found it in another branch of the tree, whose stop must wait for it.
		lookups := &realmOf(n).lookups
		defer lookups.leave(lookups.enter())
	}
	var i *instance
	var err error
	switch {
	case n.Flags.Shared():
		i, err = b.singleton(n)
	case n.Flags&wiring.External != 0:
		return b.supplied(n, at)
	case n.Flags&wiring.Prototype != 0:
		return b.prototype(n)
	case n.Flags&wiring.Aggregate != 0:
		return b.aggregate(n, at)
	case b.scope == nil:
		err = outsideScope(n)
	case !b.scope.container.realm.within(realmOf(n)):
		i, err = b.obtainAsGuest(n)
	default:
		i, err = b.obtain(n, &b.scope.store, true)
	}
	if err != nil {
		return nil, err
	}
	return i.value, nil
}

func (b *builder) singleton(n *node) (*instance, error) {
	if n.Cycle() != nil && b.peers[n] != nil {
		return b.peers[n], nil
	}
	if i := slotOf(n).at(b.epoch); i != nil && b.tx == nil {
		return i, nil
	}
	if b.depth == deepest {
		if err := b.buildBeneath(n); err != nil {
			return nil, err
		}
	}
	if b.tx != nil {
		return b.obtain(n, b.tx, true)
	}
	i, err := b.obtain(n, &realmOf(n).singletons, true)
	switch {
	case err != nil || i.born <= b.epoch:
		return i, err
	case b.scope == nil:
		return nil, errMoved
	}
	return i.nearest(b.epoch), nil // so that the scope always gets the same one
}

// deepest is how far a builder recurses before it turns to buildBeneath.
const deepest = 500

// buildBeneath builds what n needs from the bottom up, so that no chain of lazy
// components is too long for the stack.
func (b *builder) buildBeneath(n *node) error {
	p := n.Data.Plan
	needed := p.Reach([]*node{n}, edge.Strong)
	b.depth++
	defer func() { b.depth-- }()
	for _, m := range p.Graph.Order {
		if needed[m.ID] && m.Flags.Shared() && lead(m) != lead(n) {
			if _, err := b.singleton(m); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *builder) prototype(n *node) (any, error) {
	if n.Data.Fault != nil {
		return nil, n.Data.Fault
	}
	if n.Data.Roles&plan.ConstructorOnly != 0 {
		return b.construct(n, nil)
	}
	if err := slotOf(n).enter(n); err != nil {
		return nil, err
	}
	defer slotOf(n).leave(n)
	i := newInstance(n)
	// Nothing would ever end a context that followed the caller's, since a prototype is
	// not destroyed. So only if the caller's cannot end does it get one that a stop can.
	if b.host == nil && b.ctx.Done() == nil {
		b.beginLifetime(i)
		b.host = i
		defer func() { b.host = nil; _ = b.settleLifetime(i) }()
	}
	if err := b.make(i); err != nil {
		return nil, err
	}
	return i.value, nil
}

// enter refuses to build a component that keeps looking itself up, since no
// claim would stop it before the stack overflows.
func (s *slot) enter(n *node) error {
	const manyBuilds, deepStack = 500, 5000
	if n.Data.Roles&plan.CanLookUp == 0 {
		return nil
	}
	var pc [1]uintptr
	if s.depth.Add(1) > manyBuilds && runtime.Callers(deepStack, pc[:]) > 0 {
		s.depth.Add(-1)
		return fault.New(ErrCycle, "dependency cycle: %s looks itself up without end", n)
	}
	return nil
}

func (s *slot) leave(n *node) {
	if n.Data.Roles&plan.CanLookUp != 0 {
		s.depth.Add(-1)
	}
}

// supplied returns the value of an external that comes with a scope or a request.
func (b *builder) supplied(n *node, at *site) (any, error) {
	value, call := plan.SuppliedFor(b.arguments, n), "Provider.With"
	if n.Flags&wiring.Scoped != 0 {
		if b.scope == nil {
			return nil, outsideScope(n)
		}
		value, call = plan.SuppliedFor(b.scope.supplies, n), "Scope"
	}
	switch {
	case value != nil:
		return value.Value, nil
	case at.need.Flags&wiring.Optional != 0:
		return nil, nil
	}
	return nil, fault.New(ErrNotFound, "%s is external, and was not supplied\n    hint: pass registry.Supply[%s](…) to %s", n, typekey.Describe(n.Type), call)
}

func outsideScope(n *node) error {
	return fault.AtCaller(fault.New(ErrNotFound, "%s is scoped, and there is no scope\n"+
		"    hint: look it up in the result of Container.Scope, or give its Provider a context from registry.WithScope", n))
}

func (b *builder) builtin(key any, at *site) (any, error) {
	switch {
	case key == typekey.Of[context.Context]():
		return b.context(), nil
	case key == typekey.Of[route.Router]():
		return router{at.container.realm}, nil
	case key == typekey.Of[lifecycle.Startup]() && at.owner != nil:
		x := at.owner.extras()
		if x.startup == nil {
			x.startup = &startup{node: at.holder}
		}
		return x.startup, nil
	case key != typekey.Of[*Container]() && at.owner != nil:
		return at.owner.extras(), nil
	case key != typekey.Of[*Container]():
		return nil, fault.New(ErrNotFound, "only a component can take a %s, and only directly", typekey.Describe(key))
	case b.scope != nil && (at.holder == nil || at.holder.Space == b.scope.view.Space):
		return &b.scope.container, nil
	}
	c := at.container
	if at.holder != nil && at.holder.Inner() != nil { // a registrar is given its child
		c = c.realm.editions.containerOf(at.holder.Data.Plan.Views[at.holder.Inner().Index])
	}
	if b.tx != nil && at.owner != nil {
		c = b.tx.bind(c, at.aggregates())
	}
	return c, nil
}

// takenByConstructor reports whether a need is met before the constructor runs.
func takenByConstructor(d *need) bool { return d.Flags&(wiring.Field|wiring.Setter) == 0 }

// built returns the singleton that l leads to, if that needs no more work.
func (b *builder) built(l link) *instance {
	if l.Node == nil || b.tx != nil {
		return nil
	}
	return slotOf(l.Node).at(b.epoch)
}

// argument resolves n's k-th need.
func (b *builder) argument(n *node, k int, owner *instance) (any, error) {
	if i := b.built(n.Link(k)); i != nil {
		return absentIfNil(&n.Needs[k], i.value), nil
	}
	v, err := b.value(n.Link(k), &site{container: realmOf(n).editions.containerOf(plan.ViewOf(n)), view: plan.ViewOf(n), holder: n, index: k, need: &n.Needs[k], owner: owner})
	if err != nil {
		return nil, fault.NeededBy(err, n)
	}
	return v, nil
}

// construct builds a component that has nothing but a constructor. i is nil for a prototype.
func (b *builder) construct(n *node, i *instance) (any, error) {
	base := len(b.stack)
	for k, l := range n.Links() {
		if dep := b.built(l); dep != nil && n.Needs[k].Flags&wiring.Optional == 0 {
			b.stack = append(b.stack, dep.value)
			continue
		}
		v, err := b.argument(n, k, i)
		if err != nil {
			b.pop(base)
			return nil, err
		}
		b.stack = append(b.stack, v)
	}
	call := &b.call
	call.Ctx, call.Args = b.ctx, b.stack[base:]
	var err error
	if b.inSingleton {
		err = b.invokeInTurn(n, n.Data.Def.New, call)
	} else {
		err = invoke(n.Data.Def.New, call)
	}
	v := call.Value
	if i != nil && err == nil {
		i.constructed(call)
	}
	if call.Ctx, call.Value = nil, nil; err != nil || call.Cleanup != nil || call.Close != nil {
		*call = gen.Call{}
	}
	b.pop(base)
	if err != nil {
		return nil, plan.Failure(n, "create", err)
	}
	return v, nil
}

func (b *builder) pop(base int) {
	for k := base; k < len(b.stack); k++ {
		b.stack[k] = nil
	}
	b.stack = b.stack[:base]
}

// invoke calls a generated closure.
func invoke(f gen.Func, call *gen.Call) (err error) {
	defer fault.Rescue(&err)
	f(call)
	return call.Err
}
