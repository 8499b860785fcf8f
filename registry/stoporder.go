package registry

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// dependentsFirst reorders instances, which come in the order in which they
// would rather be destroyed, so that each precedes all that it depends on. Where
// Providers form a cycle, the other edges decide.
func dependentsFirst(list []*instance) []*instance {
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
		eachHeld(i.node.Load(), true, nil, func(n *node, strong bool) {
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

// eachHeld visits what n depends on, also by way of components that are no
// singletons.
func eachHeld(n *node, strong bool, seen map[*node]bool, visit func(n *node, strong bool)) {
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
		eachHeld(e.To, held, seen, visit)
	}
}

// stopOrder returns r's singletons in the order of destruction. tree.mu is held.
func (r *realm) stopOrder() []*instance {
	list := make([]*instance, 0, len(r.live))
	for _, s := range slices.Backward(r.live) {
		if i := s.head.Load(); i != nil {
			list = append(list, i)
		}
	}
	if p := r.plan(); p == nil || !p.NeedsSorting && !r.reordered {
		return list
	}
	// No edge leads to an interceptor, to the parent of a child container, or to
	// what the holder of a container looks up.
	rank := func(n *node) int32 {
		if n.Data.Roles&plan.SupportsChain == 0 {
			return math.MaxInt32
		}
		return n.Data.ChainRank
	}
	depth := func(n *node) int { return strings.Count(n.Space.Path, "/") + min(len(n.Space.Path), 1) }
	slices.SortStableFunc(list, func(a, b *instance) int {
		m, n := a.node.Load(), b.node.Load()
		return cmp.Or(cmp.Compare(rank(n), rank(m)), cmp.Compare(depth(n), depth(m)),
			cmp.Compare(n.Data.Roles&plan.HoldsContainer, m.Data.Roles&plan.HoldsContainer))
	})
	return dependentsFirst(list)
}

// partition splits list into the instances that roots do not lead to and those
// that they do, and keeps the order of each. The roots may be of other plans,
// and of descendants.
func (r *realm) partition(list []*instance, roots []*node) (free, needed []*instance) {
	p := r.plan()
	if len(roots) == 0 {
		return list, nil
	}
	// Nodes of older plans count for themselves and for what has their slots now.
	current, seen := p.With(plan.SupportsChain), map[*node]bool{}
	for stack := slices.Clone(roots); len(stack) > 0; {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if n.Data.Plan == p {
			current = append(current, n)
		} else if !seen[n] && realmOf(n).within(r) {
			if seen[n] = true; p.NodeOf(slotOf(n)) != nil {
				current = append(current, p.NodeOf(slotOf(n)))
			}
			for _, e := range n.Edges {
				stack = append(stack, e.To)
			}
		}
	}
	reached := p.Reach(current, plan.AnyEdge)
	needed = make([]*instance, 0, len(list))
	for _, i := range list {
		if n := i.node.Load(); !p.Graph.Holds(n) || reached[n.ID] {
			needed = append(needed, i)
		} else {
			free = append(free, i)
		}
	}
	return free, needed
}
