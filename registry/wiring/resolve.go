package wiring

import "slices"

// Resolve links every need, orders the nodes, and returns all that is wrong.
func (g *Graph[T, D]) Resolve() []*Problem[T, D] {
	edges := make([]Edge[T, D], 0, g.needs)
	interceptors := g.graphInterceptors()
	holdsTransient := false
	for _, n := range g.Nodes {
		first := len(edges)
		edges = n.appendObvious(edges)
		obvious := len(edges)
		for i := obvious - first; i < len(n.Needs); i++ {
			edges = g.link(n, i, edges)
		}
		for _, gi := range interceptors {
			if gi != n && n.Flags.IsComponent() && gi.Space == n.Space && gi.Traits.Intercepts == n.Type {
				edges = appendEdges(edges, Link[T, D]{Node: gi}, -1, ByInterception, true)
			}
		}
		n.Edges = slices.Clip(edges[first:])
		for _, e := range edges[obvious:] {
			holdsTransient = holdsTransient || !e.To.Flags.Shared()
		}
	}
	for _, s := range g.Spaces {
		g.checkNames(s)
	}
	g.order()
	if holdsTransient {
		g.checkProviderCycles()
		g.checkLifetimes()
	}
	return g.problems
}

// asksOrdinarily reports whether no special rule applies to the requests that
// asker, which may be nil, makes within s.
func (s *Space[T, D]) asksOrdinarily(asker *Node[T, D]) bool {
	return s.decoration == nil && !s.hasListed && (asker == nil || asker.Flags&(Decorator|Registrar) == 0 && (s.withLocals == nil || !s.hasLocalsFor(asker)))
}

// appendObvious appends an edge for each of n's leading needs that one plain singleton
// of its own space is sure to meet, as most needs are.
func (n *Node[T, D]) appendObvious(edges []Edge[T, D]) []Edge[T, D] {
	s := n.Space
	if !s.asksOrdinarily(n) {
		return edges
	}
	for i := range n.Needs {
		need := &n.Needs[i]
		if !need.isByTypeAlone() {
			break
		}
		id := s.Types.ID(need.Type)
		e := s.byType.find(id)
		if e.id == 0 {
			e = s.noteImplementer(need, id)
		}
		if e.sole == 0 || s.Nodes[e.sole-1] == n {
			break
		}
		edges = append(edges, Edge[T, D]{s.Nodes[e.sole-1], int32(i), need.Flags.edgeKind()})
	}
	return edges
}

func (need *Need[T]) isByTypeAlone() bool {
	var zero T
	return need.Name == "" && (any(need.Tag) == nil || need.Tag == zero) // the first test is the faster
}

// noteImplementer makes the entry for the type of need, which no node of s has.
func (s *Space[T, D]) noteImplementer(need *Need[T], id TypeID) *typeEntry {
	known := s.Types.Known(s, need.Type, need.Method)
	e := s.byType.add(id)
	if len(known) == 1 {
		e.sole = s.byType.find(s.Types.ID(known[0].Type)).sole
	}
	return e
}

// link answers n's i-th need, and appends its edges to those of the needs before it.
func (g *Graph[T, D]) link(n *Node[T, D], i int, edges []Edge[T, D]) []Edge[T, D] {
	need := &n.Needs[i]
	var link Link[T, D]
	var problem *Problem[T, D]
	if n.Flags&Decorator != 0 {
		link, problem = n.matchForDecorator(i)
	} else {
		link, problem = n.Space.Match(need, n)
	}
	if problem != nil {
		link, problem.Need = Link[T, D]{}, i
		g.report(problem)
	}
	if link.Node == nil && n.LinksAreEdges() {
		n.note().links = make([]Link[T, D], len(n.Needs))
		for k, e := range edges[len(edges)-i:] {
			n.details.links[k].Node = e.To
		}
	}
	if !n.LinksAreEdges() {
		n.details.links[i] = link
	}
	return appendEdges(edges, link, int32(i), need.Flags.edgeKind(), need.Flags&Optional != 0)
}

func (f NeedFlags) edgeKind() (kind EdgeKind) {
	switch {
	case f&Field != 0:
		kind = ByField
	case f&Setter != 0:
		kind = BySetter
	}
	if f&Optional != 0 {
		kind |= Dispensable
	}
	return kind
}

func (g *Graph[T, D]) report(p *Problem[T, D]) {
	p.graph = g
	g.problems = append(g.problems, p)
}

func (g *Graph[T, D]) graphInterceptors() []*Node[T, D] {
	if !g.hasTraits {
		return nil
	}
	var zero T
	found := only(g.Nodes, func(n *Node[T, D]) bool { return n.Traits != nil && n.Traits.Intercepts != zero })
	Sort(found)
	return found
}

// checkNames reports the names in s that more than one component claims.
// Default names cannot collide with each other, so only chosen ones are checked.
func (g *Graph[T, D]) checkNames(s *Space[T, D]) {
	reported := map[string]bool{}
	for _, n := range s.named {
		for _, name := range n.names() {
			claims := only(s.Named(name), certain)
			if len(claims) > 1 && !reported[name] {
				reported[name] = true
				g.report(&Problem[T, D]{Kind: Duplicate, Node: claims[len(claims)-1], Need: -1,
					Want: Need[T]{Name: name}, Others: claims[:len(claims)-1], space: s})
			}
		}
	}
}
