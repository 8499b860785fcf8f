package wiring

import (
	"cmp"
	"slices"
)

// A decorator is a function that wraps every T that somebody asks for. Its own
// node is only a pattern, and is never built. For each component that it applies
// to, the graph gets a wrapper: a node that calls the function on that component,
// or on the wrapper beneath it, and that lives as long as the component does.
// Requests are linked to the outermost wrapper. So building, refreshing and
// stopping treat a wrapper as one more dependency, and need no rules of their own.

// A layer identifies a wrapper.
type layer[T comparable, D Declaration] struct{ decorator, inner *Node[T, D] }

// An offer is a component as one type. The zero type stands for every type that
// has no decorators of its own.
type offer[T comparable, D Declaration] struct {
	subject *Node[T, D]
	as      T
}

// decoration is what a space knows about the decorators that apply in it.
type decoration[T comparable, D Declaration] struct {
	// byType lists the decorators of each type, innermost first.
	byType map[T][]*Node[T, D]
	// wrappers holds those that belong to the space itself.
	wrappers map[layer[T, D]]*Node[T, D]
	// outermost holds what a request from the space gets.
	outermost map[offer[T, D]]*Node[T, D]
}

// Wrapped returns the node that the wrapper n wraps, or nil if n is no wrapper.
func (n *Node[T, D]) Wrapped() *Node[T, D] {
	if n.ties == nil {
		return nil
	}
	return n.ties.inner
}

// Decorator returns the decorator that the wrapper n calls, or nil if n is no wrapper.
func (n *Node[T, D]) Decorator() *Node[T, D] {
	if n.ties == nil {
		return nil
	}
	return n.ties.decorator
}

// Subject returns the component inside all of n's wrapping, which may be n itself.
func (n *Node[T, D]) Subject() *Node[T, D] {
	for n.Wrapped() != nil {
		n = n.Wrapped()
	}
	return n
}

// addWrappers makes the wrappers that a request from s can be linked to. A lookup
// may ask for any type later on, so it makes all of them, and they are lazy.
func (g *Graph[T, D]) addWrappers(s *Space[T, D]) {
	decorators := s.decorators()
	if len(decorators) == 0 {
		return
	}
	d := &decoration[T, D]{byType: map[T][]*Node[T, D]{}, wrappers: map[layer[T, D]]*Node[T, D]{}, outermost: map[offer[T, D]]*Node[T, D]{}}
	s.decoration = d
	var decorated []T
	for _, decorator := range decorators {
		if d.byType[decorator.Type] == nil {
			decorated = append(decorated, decorator.Type)
		}
		d.byType[decorator.Type] = append(d.byType[decorator.Type], decorator)
	}
	for v := viewFrom(s, nil); v.space != nil; v = v.outer() {
		for _, n := range v.space.Nodes {
			if v.sees(n) && n.candidate() == n {
				g.wrap(s, n.original(), decorated)
			}
		}
	}
}

// wrap stacks the wrappers of n for each of the decorated types that it has. The
// decorators of its declared type give a value that can stand for n anywhere, so
// they are at the bottom of every stack.
func (g *Graph[T, D]) wrap(s *Space[T, D], n *Node[T, D], decorated []T) {
	var zero T
	d, own := s.decoration, n.standIn(n.Type)
	base := own
	for _, decorator := range d.byType[n.Type] {
		if decorator.Flags&Around == 0 {
			base = g.wrapper(s, decorator, base)
		}
	}
	if base != own {
		d.outermost[offer[T, D]{own, zero}] = base
	}
	for _, t := range decorated {
		if !g.types.Fits(n.Type, t) {
			continue
		}
		subject := n.standIn(t)
		top := subject
		if subject == own {
			top = base
		}
		for _, decorator := range d.byType[t] {
			if t != n.Type || decorator.Flags&Around != 0 {
				top = g.wrapper(s, decorator, top)
			}
		}
		d.outermost[offer[T, D]{subject, t}] = top
	}
}

// decorators lists those that apply in s, innermost first: its own, and those of
// its ancestors that are not private. A nearer one hides a farther one of the same
// name, so one package can be scanned by a host and by its plugin.
func (s *Space[T, D]) decorators() []*Node[T, D] {
	var found []*Node[T, D]
	for outer := s; outer != nil; outer = outer.Parent {
		nearer := found
		for _, n := range outer.Auxiliary {
			hides := func(o *Node[T, D]) bool { return o.qualifiedName() == n.qualifiedName() }
			if n.Flags&Decorator != 0 && n.Wrapped() == nil && (outer == s || n.Flags&Private == 0) && !slices.ContainsFunc(nearer, hides) {
				found = append(found, n)
			}
		}
	}
	Sort(found)
	slices.Reverse(found)
	slices.SortStableFunc(found, func(a, b *Node[T, D]) int { return cmp.Compare(a.Flags&Around, b.Flags&Around) })
	return found
}

// wrapper returns the node that applies decorator to inner, or inner if the
// decorator names another component. It shares an ancestor's if there is one.
func (g *Graph[T, D]) wrapper(s *Space[T, D], decorator, inner *Node[T, D]) *Node[T, D] {
	var zero T // the fake of a replaced component has its names
	subject, key := inner.Subject(), layer[T, D]{decorator, inner}
	if name := decorator.Needs[0].Name; name != "" && !slices.Contains(subject.standIn(zero).names(), name) {
		return inner
	}
	for outer := s; outer != nil; outer = outer.Parent {
		if outer.decoration != nil && outer.decoration.wrappers[key] != nil {
			return outer.decoration.wrappers[key]
		}
	}
	name := subject.Name
	if subject.Space != s { // s may have a component of the same name
		name = subject.Space.Path + "/" + name
	}
	w := *decorator
	w.Name, w.ties = decorator.Name+"("+name+")", &ties[T, D]{decorator: decorator, inner: inner}
	w.Flags = decorator.Flags&(Decorator|Around|Blocks) | subject.Flags&(lifetimes|Conditional) | Named | Lazy | Ready | NoClose
	w.Edges, w.details = nil, nil
	g.number(&w)
	s.addAuxiliary(&w)
	s.decoration.wrappers[key] = &w
	return &w
}

// deliver turns the answer to a request for t into what the asker gets: it follows
// the aliases, puts in the fakes, and then the wrappers.
func (r *request[T, D]) deliver(l Link[T, D], t T) Link[T, D] {
	switch {
	case l.Node != nil:
		l.Node = r.wrapped(l.Node.original().standIn(t), t)
	case l.Group != nil && len(l.Group.Items) > 0:
		if l.Group.Shape != Undecided {
			_, t = r.space.Types.Shape(l.Group.Type)
		}
		for i, item := range l.Group.Items {
			l.Group.Items[i] = r.deliver(item, t)
		}
	}
	return l
}

// wrapped returns the outermost wrapper of n as a t, or n if it has none.
func (r *request[T, D]) wrapped(n *Node[T, D], t T) *Node[T, D] {
	var zero T
	s := r.space
	for s != nil && s != n.Space {
		s = s.Parent
	}
	d := r.space.decoration
	if s == nil { // n is in a child or a sibling, whose decorators then apply
		d = n.Space.decoration
	}
	if d == nil || t == zero {
		return n
	}
	top := cmp.Or(d.outermost[offer[T, D]{n, t}], d.outermost[offer[T, D]{n, zero}], n)
	if r.asker == nil || r.asker.Flags&Decorator == 0 {
		return top
	}
	// A decorator that takes a second T gets it as the decorators inside it leave it.
	for w := top; w != n; w = w.Wrapped() {
		if w.Decorator() == cmp.Or(r.asker.Decorator(), r.asker) {
			return w.Wrapped()
		}
	}
	return top
}

// matchForDecorator answers need i of a decorator or a wrapper. The first need is
// the value to wrap, and the others are met where the decorator is declared.
func (n *Node[T, D]) matchForDecorator(i int) (Link[T, D], *Problem[T, D]) {
	if i == 0 {
		return Link[T, D]{Node: n.Wrapped()}, nil
	}
	s, need := cmp.Or(n.Decorator(), n).Space, n.Needs[i]
	link, problem := s.Match(&need, n)
	if problem != nil && problem.Kind == NotFound && n.Flags&Around != 0 { // an around directive's X stands for *X and for X
		need.Type = s.Types.Flip(need.Type)
		if other, miss := s.Match(&need, n); miss == nil {
			return other, nil
		}
	}
	return link, problem
}
