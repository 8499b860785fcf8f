package wiring

import (
	"math/bits"
	"slices"
)

// Resolve links every need, orders the nodes, and returns all that is wrong.
func (g *Graph[T, D]) Resolve() []*Problem[T, D] {
	needs := 0
	for _, n := range g.Nodes {
		needs += len(n.Needs)
	}
	links, edges := make([]Link[T, D], needs), make([]Edge[T, D], 0, needs)
	recent := make([]answer[T, D], 1<<bits.Len(uint(len(g.Nodes)/2)))
	interceptors := g.graphInterceptors()
	for _, n := range g.Nodes {
		n.Links, links = links[:len(n.Needs):len(n.Needs)], links[len(n.Needs):]
		first, ordinary := len(edges), n.Space.asksOrdinarily(n)
		for i := range n.Needs {
			need := &n.Needs[i]
			var to *Node[T, D]
			if ordinary {
				to = n.Space.obvious(need, n, recent)
			}
			if to != nil && to.Flags&Conditional == 0 {
				n.Links[i].Node, edges = to, append(edges, Edge[T, D]{to, int32(i), need.Flags.edgeKind()})
			} else {
				edges = g.link(n, i, edges)
			}
		}
		for _, gi := range interceptors {
			if gi != n && n.Flags.IsComponent() && gi.Space == n.Space && gi.Traits.Intercepts == n.Type {
				edges = appendEdges(edges, Link[T, D]{Node: gi}, -1, ByInterception, true)
			}
		}
		n.Edges = slices.Clip(edges[first:])
	}
	for _, s := range g.Spaces {
		g.checkNames(s)
	}
	g.order()
	g.checkLifetimes()
	return g.problems
}

// An answer is the one implementer of an interface in that node's space.
type answer[T comparable, D any] struct {
	iface T
	node  *Node[T, D]
}

// asksOrdinarily reports whether no special rule applies to the requests that
// asker, which may be nil, makes within s.
func (s *Space[T, D]) asksOrdinarily(asker *Node[T, D]) bool {
	return s.decoration == nil && !s.hasListed && (asker == nil || asker.Inner == nil && asker.Flags&Decorator == 0 && !s.hasLocalsFor(asker))
}

// obvious answers a need that exactly one ordinary component of s can meet, as
// most needs are, and otherwise returns nil. It is for an asker that
// asksOrdinarily. recent is a cache whose length is a power of two, or nil.
func (s *Space[T, D]) obvious(need *Need[T], asker *Node[T, D], recent []answer[T, D]) *Node[T, D] {
	var zero T
	if need.Name != "" || need.Tag != zero {
		return nil
	}
	hash := s.Types.Hash(need.Type)
	n := *s.placeAt(need.Type, hash)
	if n == nil {
		cached := &answer[T, D]{}
		if recent != nil {
			cached = &recent[hash&uint64(len(recent)-1)]
		}
		if cached.iface != need.Type || cached.node.Space != s {
			known := s.Types.Known(s, need.Type, need.Method)
			if len(known) != 1 {
				return nil
			}
			cached.iface, cached.node = need.Type, known[0]
		}
		n = cached.node
	} else if n.sameType != nil {
		return nil
	}
	if n == asker || n.Traits != nil || n.ties != nil || n.Flags&(Default|Derived|Local) != 0 {
		return nil
	}
	return n
}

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
		problem.Need = i
		g.report(problem)
		return edges
	}
	n.Links[i] = link
	return appendEdges(edges, link, int32(i), need.Flags.edgeKind(), need.Flags&Optional != 0)
}

func (f NeedFlags) edgeKind() EdgeKind {
	switch {
	case f&Field != 0:
		return ByField
	case f&Setter != 0:
		return BySetter
	}
	return 0
}

func (g *Graph[T, D]) report(p *Problem[T, D]) {
	p.graph = g
	g.problems = append(g.problems, p)
}

func (g *Graph[T, D]) graphInterceptors() []*Node[T, D] {
	var found []*Node[T, D]
	var zero T
	for _, n := range g.Nodes {
		if n.Traits != nil && n.Traits.Intercepts != zero {
			found = append(found, n)
		}
	}
	Sort(found)
	return found
}

// checkNames reports the names in s that more than one component claims.
// Default names cannot collide with each other, so only chosen ones are checked.
func (g *Graph[T, D]) checkNames(s *Space[T, D]) {
	reported := map[string]bool{}
	for _, n := range s.Nodes {
		if n.Flags&Named == 0 && len(n.Aliases()) == 0 {
			continue
		}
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
