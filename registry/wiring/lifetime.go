package wiring

// checkLifetimes reports components that would outlive what they hold.
func (g *Graph[T, D]) checkLifetimes() {
	for _, n := range g.Order {
		for _, e := range n.Edges {
			if e.To.Flags.Shared() {
				continue
			}
			problem := Problem[T, D]{Node: n, Need: int(e.Need), Hops: []Hop[T, D]{{n, e}}, space: n.Space}
			switch {
			case e.Kind&ByRef != 0:
				problem.Kind = Unshared
			case !e.Strong() || n.Flags&Prototype != 0:
				continue
			default:
				tail, found := g.shortLived(e.To, n.Flags.Shared(), map[*Node[T, D]]bool{})
				if !found {
					continue
				}
				problem.Kind, problem.Hops = Captive, append(problem.Hops, tail...)
			}
			g.report(&problem)
		}
	}
}

// shortLived finds the way from n, through instances that are made along with
// it, to a caller's argument or, if scoped is set, to a scoped component.
func (g *Graph[T, D]) shortLived(n *Node[T, D], scoped bool, seen map[*Node[T, D]]bool) ([]Hop[T, D], bool) {
	switch {
	case n.Flags&Scoped != 0:
		return nil, scoped
	case n.Flags&(External|Prototype) == External|Prototype:
		return nil, true
	case n.Flags.Shared() || seen[n]:
		return nil, false
	}
	seen[n] = true
	for _, e := range n.Edges {
		if !e.Strong() {
			continue
		}
		if tail, found := g.shortLived(e.To, scoped, seen); found {
			return append([]Hop[T, D]{{n, e}}, tail...), true
		}
	}
	return nil, false
}
