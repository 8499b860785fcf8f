package wiring

// SteppedAside lists the default components of a resolved graph that have lost to
// another, and that nothing takes all the same. There is no reason to build them.
func (g *Graph[T, D]) SteppedAside() []*Node[T, D] {
	if !g.Has(Default) {
		return nil
	}
	aside := make([]bool, len(g.Nodes))
	for _, n := range g.Nodes {
		for _, loser := range n.losers() {
			if g.Holds(loser) {
				aside[loser.ID] = true
			}
		}
	}
	// A wrapper takes its component only on behalf of whoever takes the wrapper.
	takers := only(g.Nodes, func(n *Node[T, D]) bool { return !aside[n.ID] && n.Wrapped() == nil })
	for k := 0; k < len(takers); k++ {
		for _, e := range takers[k].Edges {
			if taken := e.To.Subject(); g.Holds(taken) && aside[taken.ID] {
				aside[taken.ID], takers = false, append(takers, taken)
			}
		}
	}
	return only(g.Nodes, func(n *Node[T, D]) bool { return aside[n.ID] })
}

// losers lists the defaults that lose a request for n's own type, if n is one of
// them, and those that have lost one of n's requests for an interface.
func (n *Node[T, D]) losers() []*Node[T, D] {
	var found []*Node[T, D]
	var zero T
	beats := func(winner, loser *Node[T, D]) bool {
		return loser.Flags&Default != 0 && winner.Flags&(Default|Conditional|Derived) == 0 && winner.Space == loser.Space
	}
	if n.Flags&Default != 0 {
		own := Need[T]{Type: n.Type}
		if tags := n.Tags(); len(tags) > 0 {
			own.Tag = tags[0]
		}
		if l, _ := n.Space.Match(&own, nil); l.Node != nil && beats(l.Node.Subject(), n) {
			found = append(found, n)
		}
	}
	for k, e := range n.Edges {
		if e.Need < 0 || k > 0 && n.Edges[k-1].Need == e.Need { // one element tells of a whole collection
			continue
		}
		r, winner := request[T, D]{space: n.Space, need: &n.Needs[e.Need], asker: n}, e.To.Subject()
		if r.need.Type == zero || r.need.Name != "" {
			continue
		}
		t := r.need.Type
		shape, x := n.Space.Types.Shape(t)
		for shape != Plain && shape != Interface && shape != Builtin && winner.Type != t {
			t = x
			shape, x = n.Space.Types.Shape(t)
		}
		if shape == Interface {
			implementers := r.implementers(viewFrom(winner.Space, nil), t)
			found = append(found, only(implementers, func(o *Node[T, D]) bool { return o != n && beats(winner, o) && r.tagged(o) })...)
		}
	}
	return found
}
