package registry

import (
	"slices"

	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// spreads reports whether a change of e's target can change its holder n.
func spreads(n *node, e edge) bool {
	switch {
	case n.Flags&wiring.Invoked != 0:
		return false
	case n.Cycle() != nil && n.Cycle() == e.To.Cycle():
		return true
	case e.Kind&wiring.ByProvider != 0:
		return e.To.Flags&wiring.Aggregate != 0 // which n owns
	case e.Kind&wiring.ByRef != 0:
		return false
	}
	return e.Need < 0 || n.Needs[e.Need].Type != nil // not a depends
}

// A change is the difference between two states of the graph.
type change interface {
	// nodes returns n's component before and after; either may be nil.
	nodes(n *node) (was, now *node)
	// replaces reports whether the singleton n has another instance after. deferred
	// says that n is reached by way of a Provider.
	replaces(n *node, deferred bool) (bool, error)
	// replacesChain is the same for the interceptors of the prototype or aggregate n.
	replacesChain(n *node, deferred bool) (bool, error)
}

// stale reports whether what a holder got of n before the change differs from what it
// would get after. A prototype or an aggregate is stale if it is wired or configured
// differently, or if anything is stale that a change spreads from.
func stale(c change, n *node, deferred bool, seen map[*node]bool) (bool, error) {
	if n.Flags.Shared() {
		return c.replaces(n, deferred)
	}
	if seen[n] {
		return false, nil
	}
	seen[n] = true
	was, now := c.nodes(n)
	if was == nil || now == nil || was != now && (differs(was, now) || !sameSlots(was.Data.Plan.Interceptors, now.Data.Plan.Interceptors)) {
		return true, nil
	}
	for _, e := range n.Edges {
		if !spreads(n, e) {
			continue
		}
		if is, err := stale(c, e.To, deferred || !e.Strong(), seen); is || err != nil {
			return is, err
		}
	}
	return c.replacesChain(n, deferred)
}

// since is the change from an epoch to the committed graph. It needs tree.mu.
type since uint64

func (since) nodes(n *node) (was, now *node) { return n, slotOf(n).node }

func (epoch since) replaces(n *node, _ bool) (bool, error) {
	i := slotOf(n).head.Load()
	return i != nil && i.born > uint64(epoch), nil
}

func (epoch since) replacesChain(n *node, _ bool) (bool, error) {
	return slices.ContainsFunc(n.Data.Plan.Interceptors, func(interceptor *node) bool {
		is, _ := epoch.replaces(interceptor, false)
		return is
	}), nil
}

// staleLocked reports whether a refresh has made the aggregate i stale.
func (i *instance) staleLocked() bool {
	is, _ := stale(since(i.born), i.node.Load(), false, map[*node]bool{})
	return is
}

// pending is the change that the transaction of a builder is going to make.
type pending struct{ *builder }

func (p pending) nodes(n *node) (was, now *node) {
	p.tree.mu.Lock()
	defer p.tree.mu.Unlock()
	return slotOf(n).node, n
}

// replaces decides the singleton n, building it if need be. Behind a Provider that
// could lead back to the holder, so there it is enough that n may change.
func (p pending) replaces(n *node, deferred bool) (bool, error) {
	if suspected := p.tx.suspected(n); deferred || !suspected {
		return suspected, nil
	}
	i, err := p.singleton(n)
	return i != slotOf(n).head.Load(), err
}

func (p pending) replacesChain(n *node, deferred bool) (bool, error) {
	if suspected := slices.ContainsFunc(n.Data.Plan.Interceptors, p.tx.suspected); deferred || !suspected {
		return suspected, nil
	}
	chain, err := p.chain(n)
	return slices.ContainsFunc(chain, func(i *instance) bool { return i != slotOf(i.node.Load()).head.Load() }), err
}

// differs reports whether a component is wired or configured differently in
// two plans.
func differs(was, n *node) bool {
	return !slices.EqualFunc(was.Data.Settings, n.Data.Settings, (*conf.Bound).Equal) ||
		!slices.EqualFunc(was.Edges, n.Edges, func(a, b edge) bool { return a.Need == b.Need && slotOf(a.To) == slotOf(b.To) }) ||
		!sameLinks(was, n) || startsEagerly(n) && !startsEagerly(was)
}

func sameLinks(was, n *node) bool {
	for k, l := range n.Links() {
		if !sameLink(was.Link(k), l) {
			return false
		}
	}
	return true
}

// sameLink reports whether a holder that got a needs nothing in place of it to
// have b. A Provider or Ref follows by itself, unless it is an element.
func sameLink(a, b link) bool {
	if a.Group != nil && b.Group != nil {
		if a.Group.Shape != wiring.Slice && a.Group.Shape != wiring.Map {
			return true
		}
		return slices.Equal(a.Group.Keys, b.Group.Keys) && sameSlots(plan.AppendLeaves(nil, a), plan.AppendLeaves(nil, b))
	}
	return a.Empty() && b.Empty() || a.Node != nil && b.Node != nil && slotOf(a.Node) == slotOf(b.Node)
}

func sameInterception(was, n *node) bool {
	interceptors := func(n *node) (found []*node) {
		for _, e := range n.Edges {
			if e.Kind&wiring.ByInterception != 0 {
				found = append(found, e.To)
			}
		}
		return found
	}
	return was == n || sameSlots(interceptors(was), interceptors(n))
}

func sameSlots(a, b []*node) bool {
	return slices.EqualFunc(a, b, func(m, n *node) bool { return slotOf(m) == slotOf(n) })
}
