package wiring

import "slices"

// order fills in g.Order and the nodes' cycles, and reports the cycles that
// cannot close.
func (g *Graph[T, D]) order() {
	g.Order = make([]*Node[T, D], 0, len(g.Nodes))
	marks := make([]mark, len(g.Nodes))
	for id, n := range g.Nodes {
		if marks[id] == unseen && !g.orderFrom(n, marks) {
			g.orderWithCycles()
			return
		}
	}
}

func (g *Graph[T, D]) orderWithCycles() {
	g.Order = g.Order[:0]
	g.components(g.Nodes, Edge[T, D].Strong, func(members []*Node[T, D]) {
		if len(members) > 1 {
			members = g.closeCycle(slices.Clone(members))
		}
		g.Order = append(g.Order, members...)
	})
}

// checkProviderCycles reports the cycles through a Provider that have no singleton to
// end them, and so can make instances for ever.
func (g *Graph[T, D]) checkProviderCycles() {
	transient := only(g.Nodes, func(n *Node[T, D]) bool { return !n.Flags.Shared() })
	follow := func(e Edge[T, D]) bool { return e.Kind&Uncertain == 0 && !e.To.Flags.Shared() }
	g.components(transient, follow, func(members []*Node[T, D]) {
		reported := func(n *Node[T, D]) bool { return n.Cycle() != nil }
		if len(members) > 1 && !slices.ContainsFunc(members, reported) {
			g.reportCycle(members[0], members, follow)
		}
	})
}

// A mark says how far orderFrom has got with a node.
type mark uint8

const (
	unseen mark = iota
	entered
	ordered
)

// orderFrom appends to g.Order what n needs, and then n. It gives up at a cycle.
// Most graphs have none, and this takes a fifth of the time of looking for them.
func (g *Graph[T, D]) orderFrom(n *Node[T, D], marks []mark) bool {
	marks[n.ID] = entered
	for _, e := range n.Edges {
		// A node of an ancestor may have any ID, but is passed over in either case.
		if id := int(e.To.ID); id >= len(marks) || marks[id] == ordered || !e.Strong() || !g.Holds(e.To) {
			continue
		}
		if marks[e.To.ID] == entered || !g.orderFrom(e.To, marks) {
			return false
		}
	}
	marks[n.ID], g.Order = ordered, append(g.Order, n)
	return true
}

// closeCycle orders nodes that all reach each other so that constructors can
// run, or reports why they cannot.
func (g *Graph[T, D]) closeCycle(members []*Node[T, D]) []*Node[T, D] {
	for _, n := range members {
		n.note().cycle = &members
	}
	hard := func(e Edge[T, D]) bool { return e.hard() && e.To.Cycle() == &members }
	sound := true
	sorted := make([]*Node[T, D], 0, len(members))
	g.components(members, hard, func(inner []*Node[T, D]) {
		if len(inner) > 1 {
			sound = false
			g.reportCycle(inner[0], inner, hard)
		}
		sorted = append(sorted, inner...)
	})
	members = sorted
	if i := slices.IndexFunc(members, func(n *Node[T, D]) bool { return !n.Flags.Shared() }); i >= 0 && sound {
		g.reportCycle(members[i], members, Edge[T, D].Strong)
	}
	return members
}

// reportCycle reports the shortest way from start back to itself.
func (g *Graph[T, D]) reportCycle(start *Node[T, D], members []*Node[T, D], follow func(Edge[T, D]) bool) {
	reachedBy := map[*Node[T, D]]Hop[T, D]{}
	for queue := []*Node[T, D]{start}; reachedBy[start].From == nil; queue = queue[1:] {
		for _, e := range queue[0].Edges {
			if follow(e) && reachedBy[e.To].From == nil {
				reachedBy[e.To] = Hop[T, D]{queue[0], e}
				queue = append(queue, e.To)
			}
		}
	}
	hops := []Hop[T, D]{reachedBy[start]}
	for hops[len(hops)-1].From != start {
		hops = append(hops, reachedBy[hops[len(hops)-1].From])
	}
	slices.Reverse(hops)
	g.report(&Problem[T, D]{Kind: Cycle, Node: start, Need: int(hops[0].Edge.Need), Hops: hops,
		Others: slices.Clone(members), space: start.Space})
}

// components calls emit with each strongly connected component that roots
// reach within g, dependencies first. emit must not keep its argument.
func (g *Graph[T, D]) components(roots []*Node[T, D], follow func(Edge[T, D]) bool, emit func([]*Node[T, D])) {
	var members []*Node[T, D]
	walk := NewWalk(len(g.Nodes), func(from, k int32) int32 {
		edges := g.Nodes[from].Edges
		switch {
		case int(k) >= len(edges):
			return NoMoreEdges
		case !g.Holds(edges[k].To) || !follow(edges[k]):
			return SkipEdge
		}
		return edges[k].To.ID
	}, func(ids []int32) {
		members = members[:0]
		for _, id := range ids {
			members = append(members, g.Nodes[id])
		}
		emit(members)
	})
	for _, root := range roots {
		walk.From(root.ID)
	}
}
