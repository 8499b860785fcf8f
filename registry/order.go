package registry

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/wiring"
)

// calls leads from the slot of each service proxy to the implementers that it could
// call. The graph has no such edges, since a proxy chooses anew for each call.
type calls map[*slot][]*node

// callsLocked finds the calls of r and its descendants.
func (r *realm) callsLocked() calls {
	var found calls
	for _, member := range r.descendLocked(nil) {
		p := member.plan()
		if p == nil || !p.Graph.Has(wiring.Proxy) {
			continue
		}
		for _, n := range p.Graph.Nodes {
			if n.Flags&wiring.Proxy == 0 {
				continue
			}
			if service, ok := plan.More(n).Service.(route.Proxied); ok {
				if found == nil {
					found = calls{}
				}
				want := service.Want()
				found[slotOf(n)], _ = router{member}.candidatesLocked(&want)
			}
		}
	}
	return found
}

// dependentsFirst reorders instances, which come in the order in which they
// would rather be destroyed, so that each precedes all that it depends on. Where
// Providers form a cycle, the other edges decide.
func dependentsFirst(list []*instance, c calls) []*instance {
	if len(list) < 2 {
		return list
	}
	type holder struct {
		index  int32
		strong bool
	}
	position := make(map[*slot]int32, len(list))
	for k, i := range list {
		position[slotOf(i.node.Load())] = int32(k)
	}
	holders := make([][]holder, len(list))
	for k, i := range list {
		c.eachDependency(i.node.Load(), func(n *node, strong bool) {
			if at, ok := position[slotOf(n)]; ok {
				holders[at] = append(holders[at], holder{int32(k), strong})
			}
		})
	}
	edges := func(strongOnly bool) func(from, k int32) int32 {
		return func(from, k int32) int32 {
			switch {
			case int(k) >= len(holders[from]):
				return wiring.NoMoreEdges
			case strongOnly && !holders[from][k].strong:
				return wiring.SkipEdge
			}
			return holders[from][k].index
		}
	}
	ordered := make([]*instance, 0, len(list))
	inner := wiring.NewWalk(len(list), edges(true), func(members []int32) {
		for _, k := range slices.Sorted(slices.Values(members)) {
			ordered = append(ordered, list[k])
		}
	})
	outer := wiring.NewWalk(len(list), edges(false), func(members []int32) {
		for _, k := range slices.Sorted(slices.Values(members)) {
			inner.From(k)
		}
	})
	for k := range list {
		outer.From(int32(k))
	}
	return ordered
}

// eachDependency visits what must outlast an instance of n: what that holds, and the
// interceptors through which it is destroyed.
func (c calls) eachDependency(n *node, visit func(n *node, strong bool)) {
	p := n.Data.Plan
	for k, interceptor := range p.Interceptors {
		if n.Data.Roles&plan.SupportsChain == 0 || int32(k) < n.Data.ChainRank || !p.Graph.Holds(interceptor) {
			visit(interceptor, true)
		}
	}
	c.eachHeld(n, true, nil, visit)
}

// eachHeld visits what n depends on, also by way of components that are no
// singletons.
func (c calls) eachHeld(n *node, strong bool, seen map[*node]bool, visit func(n *node, strong bool)) {
	for _, implementer := range c[slotOf(n)] {
		visit(implementer, false)
	}
	for _, e := range n.Edges {
		held := strong && (e.Strong() || e.To.Flags&wiring.Aggregate != 0) // which goes after its owner
		visit(e.To, held)
		if was, ok := seen[e.To]; e.To.Flags.Shared() || ok && (was || !held) {
			continue
		}
		if seen == nil {
			seen = map[*node]bool{}
		}
		seen[e.To] = held
		c.eachHeld(e.To, held, seen, visit)
	}
}

// A rank orders singletons where the graph has no edge to do so: none leads to an
// interceptor, to the parent of a child container, or to what the holder of a
// container looks up. The higher rank is destroyed first.
type rank struct {
	chain          int32 // its place in the chains; the highest if it supports none
	depth          int   // of its container
	holdsContainer plan.Roles
}

func rankOf(i *instance) rank {
	n := i.node.Load()
	r := rank{math.MaxInt32, strings.Count(n.Space.Path, "/") + min(len(n.Space.Path), 1), n.Data.Roles & plan.HoldsContainer}
	if n.Data.Roles&plan.SupportsChain != 0 {
		r.chain = n.Data.ChainRank
	}
	return r
}

// stopOrderLocked returns r's singletons in the order of destruction.
func (r *realm) stopOrderLocked(c calls) []*instance {
	list, sorted := r.singletons.newestFirstLocked()
	if p := r.plan(); p == nil || sorted && !p.NeedsSorting {
		return list
	}
	slices.SortStableFunc(list, func(a, b *instance) int {
		m, n := rankOf(a), rankOf(b)
		return cmp.Or(cmp.Compare(n.chain, m.chain), cmp.Compare(n.depth, m.depth), cmp.Compare(n.holdsContainer, m.holdsContainer))
	})
	return dependentsFirst(list, c)
}

// A slotSet is a set of components, whatever plans they are in.
type slotSet map[*slot]bool

func (set slotSet) has(i *instance) bool { return set[slotOf(i.node.Load())] }

// neededLocked returns roots and all that they lead to, with the interceptors and
// listeners. A node counts for its component in the committed plan too, and in the plan
// of each instance that is still there.
func (c calls) neededLocked(roots []*node) slotSet {
	if len(roots) == 0 {
		return nil
	}
	needed, seen, plans := slotSet{}, map[*node]bool{}, map[*plan.Plan]bool{}
	for stack := slices.Clone(roots); len(stack) > 0; {
		n := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; n == nil || seen[n] {
			continue
		}
		for i := slotOf(n).head.Load(); i != nil && !needed[slotOf(n)]; i = i.older.Load() {
			stack = append(stack, i.node.Load())
		}
		seen[n], needed[slotOf(n)] = true, true
		stack = append(append(stack, slotOf(n).node), c[slotOf(n)]...)
		for _, e := range n.Edges {
			stack = append(stack, e.To)
		}
		if p := n.Data.Plan; !plans[p] {
			plans[p] = true
			stack = append(append(stack, p.Interceptors...), p.Listeners...)
		}
	}
	return needed
}

// split returns the instances of list that are not in the set and those that are, each
// in the order of list.
func (set slotSet) split(list []*instance) (out, in []*instance) {
	if len(set) == 0 {
		return list, nil
	}
	for _, i := range list {
		if set.has(i) {
			in = append(in, i)
		} else {
			out = append(out, i)
		}
	}
	return out, in
}

// withDependents returns the instances of list that pass test, and all that depend on
// one of them. list comes dependents first.
func (c calls) withDependents(list []*instance, test func(*instance) bool) (picked []*instance) {
	set := slotSet{}
	for _, i := range slices.Backward(list) {
		n, pick := i.node.Load(), test(i)
		c.eachDependency(n, func(held *node, _ bool) { pick = pick || set[slotOf(held)] })
		if pick {
			set[slotOf(n)], picked = true, append(picked, i)
		}
	}
	slices.Reverse(picked)
	return picked
}

func nodesOf(list []*instance) []*node {
	nodes := make([]*node, len(list))
	for k, i := range list {
		nodes[k] = i.node.Load()
	}
	return nodes
}
