package wiring

import (
	"cmp"
	"slices"
)

// Match answers a need from within s. asker is the component that has the
// need, or nil for a lookup by the program.
func (s *Space[T, D]) Match(need *Need[T], asker *Node[T, D]) (Link[T, D], *Problem[T, D]) {
	if s.asksOrdinarily(asker) && need.isByTypeAlone() {
		if sole := s.byType.find(s.Types.ID(need.Type)).sole; sole != 0 && s.Nodes[sole-1] != asker {
			return Link[T, D]{Node: s.Nodes[sole-1]}, nil
		}
	}
	r := request[T, D]{space: s, need: need, asker: asker}
	link, problem := r.match(need.Type)
	return r.deliver(link, need.Type), problem
}

// Collect links a slice of need.Type, whose own type is slice, for a lookup
// within s. Unlike Match, it passes over a component of the slice type.
func (s *Space[T, D]) Collect(need *Need[T], slice T) Link[T, D] {
	r := request[T, D]{space: s, need: need}
	return r.deliver(r.collection(Slice, slice, need.Type), slice)
}

// CollectFrom is [Space.Collect] over the components that each of the spaces holds
// itself, whether s can see them or not. It leaves out the private ones of other
// spaces. s and its ancestors always count, in place of any space with the same path.
func (s *Space[T, D]) CollectFrom(spaces []*Space[T, D], need *Need[T], slice T) Link[T, D] {
	for own := s; own != nil; own = own.Parent {
		spaces = slices.DeleteFunc(slices.Clone(spaces), func(o *Space[T, D]) bool { return o.Path == own.Path })
		spaces = slices.Insert(spaces, 0, own)
	}
	var found []*Node[T, D]
	for _, other := range spaces {
		r := request[T, D]{space: other, need: need}
		found = append(found, only(r.collect(need.Type), func(n *Node[T, D]) bool {
			return n.Space == other && !n.IsAlias() && (other == s || n.Flags&Private == 0)
		})...)
	}
	Sort(found)
	r := request[T, D]{space: s, need: need}
	return r.deliver(group(Slice, slice, undecided(need.Type, found).Group.Items...), slice)
}

// Choose picks among candidates that a lookup within s has found by itself.
func (s *Space[T, D]) Choose(need *Need[T], candidates []*Node[T, D]) (Link[T, D], *Problem[T, D]) {
	r := request[T, D]{space: s, need: need}
	link, problem := r.choose(need.Type, candidatesOf(candidates))
	return r.deliver(link, need.Type), problem
}

// Sort puts nodes in the order of collections and chains.
func Sort[T comparable, D Declaration](nodes []*Node[T, D]) {
	slices.SortStableFunc(nodes, func(a, b *Node[T, D]) int {
		return cmp.Or(cmp.Compare(a.Order(), b.Order()), cmp.Compare(a.Name, b.Name))
	})
}

type request[T comparable, D Declaration] struct {
	space *Space[T, D]
	need  *Need[T]
	asker *Node[T, D]
	// localsOnly leaves out the candidates that are not Local.
	localsOnly bool
	// listedOnly leaves out those that are not Listed.
	listedOnly bool
}

func (r *request[T, D]) match(t T) (Link[T, D], *Problem[T, D]) {
	var zero T
	shape, x := Plain, zero
	if t != zero {
		shape, x = r.space.Types.Shape(t)
	}
	switch shape {
	case Builtin:
		return group[T, D](Builtin, t), nil
	case Provider, Ref:
		inner, problem := r.match(x)
		return group(shape, t, inner), problem
	}
	if r.need.Name != "" {
		return r.byName(t)
	}
	locals := r.locals(t, shape == Interface)
	if slices.ContainsFunc(locals, certain) {
		return r.choose(t, locals)
	}
	if listed := r.listed(t, shape == Interface); len(listed) > 0 {
		return r.choose(t, listed)
	}
	var few [4]*Node[T, D]
	candidates := r.nearest(few[:0], t, shape == Interface, 0)
	if others := only(candidates, func(n *Node[T, D]) bool { return len(locals) > 0 && !slices.Contains(locals, n) }); len(others) > 0 {
		return undecided(t, append(locals, others...)), nil
	}
	if len(candidates) == 0 {
		candidates = r.nearest(few[:0], t, shape == Interface, Derived)
	}
	if len(candidates) == 1 {
		return Link[T, D]{Node: candidates[0]}, nil
	}
	if len(candidates) == 0 && (shape == Slice || shape == Map) {
		return r.collection(shape, t, x), nil
	}
	return r.choose(t, slices.Clone(candidates)) // few stays on the stack
}

func group[T comparable, D Declaration](shape Shape, t T, items ...Link[T, D]) Link[T, D] {
	return Link[T, D]{Group: &Group[T, D]{Shape: shape, Type: t, Items: items}}
}

// nearest appends the candidates for t in the nearest space that has any: those
// of the very type, or else the implementers. It looks further while all that it
// has found are conditional.
func (r *request[T, D]) nearest(found []*Node[T, D], t T, isInterface bool, derived Flags) []*Node[T, D] {
	for v := viewFrom(r.space, r.asker); v.space != nil; v = v.outer() {
		for n := range v.space.OfType(t) {
			if n.Flags&Derived == derived && r.accepts(v, n) && (!isInterface || n.declaredType() == t) {
				found = append(found, n)
			}
		}
		if isInterface && !slices.ContainsFunc(found, func(n *Node[T, D]) bool { return n.Flags&(Default|Conditional) == 0 }) {
			hasDefault := slices.ContainsFunc(found, certain)
			for _, n := range r.implementers(v, t) {
				if n.declaredType() != t && n.Flags&Derived == derived && r.accepts(v, n) && (!hasDefault || n.Flags&Default == 0) {
					found = append(found, n)
				}
			}
		}
		if slices.ContainsFunc(found, certain) {
			break
		}
	}
	return found
}

// implementers returns those of t in v that bear on the choice of one. The known
// ones are enough if the request can take an ordinary one among them.
func (r *request[T, D]) implementers(v view[T, D], t T) []*Node[T, D] {
	known := v.space.Types.Known(v.space, t, r.need.Method)
	if slices.ContainsFunc(known, func(n *Node[T, D]) bool { return n.Flags&(Default|Derived) == 0 && r.accepts(v, n) }) {
		return known
	}
	return v.space.Types.Implementers(v.space, t, r.need.Method)
}

func (r *request[T, D]) accepts(v view[T, D], n *Node[T, D]) bool {
	return n != r.asker && n.candidate() == n && v.sees(n) && r.tagged(n) && r.inPackage(n) && (!r.listedOnly || n.Flags&Listed != 0)
}

func (r *request[T, D]) tagged(n *Node[T, D]) bool {
	var zero T
	switch {
	case r.need.Flags&AnyTag != 0:
		return true
	case r.need.Tag == zero:
		return len(n.Tags()) == 0
	}
	return slices.Contains(n.Tags(), r.need.Tag)
}

func (r *request[T, D]) byName(t T) (Link[T, D], *Problem[T, D]) {
	var zero T
	for v := viewFrom(r.space, r.asker); v.space != nil; v = v.outer() {
		named := only(candidatesOf(v.space.Named(r.need.Name)), func(n *Node[T, D]) bool { return n != r.asker && v.sees(n) && r.inPackage(n) })
		if len(named) == 0 {
			continue
		}
		fitting := only(named, func(n *Node[T, D]) bool { return t == zero || r.space.Types.Fits(n.Type, t) })
		if len(fitting) == 0 {
			return Link[T, D]{}, r.problem(Mismatch, t, named)
		}
		if len(fitting) > 1 && !slices.ContainsFunc(fitting, conditional) {
			fitting = fitting[:1] // reported as a duplicate name
		}
		return r.choose(t, fitting)
	}
	// Configuration can give any name to a component that waits to be defined.
	for v := viewFrom(r.space, r.asker); v.space != nil && t != zero; v = v.outer() {
		if waiting := only(v.space.Nodes, func(n *Node[T, D]) bool {
			return n.Flags&Inactive != 0 && conditional(n) && r.space.Types.Fits(n.Type, t)
		}); len(waiting) > 0 {
			return undecided(t, waiting), nil
		}
	}
	return r.choose(t, nil)
}

// choose picks the one winner among candidates, and never picks at random.
func (r *request[T, D]) choose(t T, candidates []*Node[T, D]) (Link[T, D], *Problem[T, D]) {
	if len(candidates) > 1 {
		candidates = r.withinFamily(r.behindProxies(candidates))
	}
	switch {
	case len(candidates) == 1:
		return Link[T, D]{Node: candidates[0]}, nil
	case len(candidates) == 0 && r.need.Flags&Optional != 0:
		return Link[T, D]{}, nil
	case len(candidates) == 0:
		return Link[T, D]{}, r.problem(NotFound, t, nil)
	}
	winners := narrow(candidates)
	if slices.ContainsFunc(candidates, conditional) && (len(winners) > 1 || conditional(winners[0])) {
		// It is a sure mistake only if no conditional candidate can settle it.
		sure := only(winners, certain)
		if len(sure) < 2 || slices.ContainsFunc(winners, func(n *Node[T, D]) bool {
			return conditional(n) && (n.Space != sure[0].Space || n.Type == t && sure[0].Type != t ||
				n.Flags&Default == 0 && sure[0].Flags&Default != 0 || n.Flags&Preferred != 0 && sure[0].Flags&Preferred == 0)
		}) {
			return undecided(t, candidates), nil
		}
		winners = sure
	}
	if len(winners) > 1 {
		Sort(winners)
		return Link[T, D]{}, r.problem(Ambiguous, t, winners)
	}
	return Link[T, D]{Node: winners[0]}, nil
}

// narrow drops the candidates that are sure to lose.
func narrow[T comparable, D Declaration](nodes []*Node[T, D]) []*Node[T, D] {
	nodes = withoutDefaults(nodes)
	if slices.ContainsFunc(nodes, func(n *Node[T, D]) bool { return n.Flags&(Preferred|Conditional) == Preferred }) {
		return only(nodes, func(n *Node[T, D]) bool { return n.Flags&Preferred != 0 })
	}
	return nodes
}

func withoutDefaults[T comparable, D Declaration](nodes []*Node[T, D]) []*Node[T, D] {
	if slices.ContainsFunc(nodes, func(n *Node[T, D]) bool { return n.Flags&(Default|Conditional) == 0 }) {
		return only(nodes, func(n *Node[T, D]) bool { return n.Flags&Default == 0 })
	}
	return nodes
}

func undecided[T comparable, D Declaration](t T, nodes []*Node[T, D]) Link[T, D] {
	items := make([]Link[T, D], len(nodes))
	for i, n := range nodes {
		items[i].Node = n
	}
	return group(Undecided, t, items...)
}

// collection links a slice or map of x, which may wrap its elements in
// Providers and Refs.
func (r *request[T, D]) collection(shape Shape, t, x T) Link[T, D] {
	l := group(shape, t, r.elements(x)...)
	if shape == Map {
		for _, item := range l.Group.Items {
			l.Group.Keys = append(l.Group.Keys, item.Leaf().publicName())
		}
	}
	return l
}

func (r *request[T, D]) elements(t T) []Link[T, D] {
	if shape, x := r.space.Types.Shape(t); shape == Provider || shape == Ref {
		items := r.elements(x)
		for i, item := range items {
			items[i] = group(shape, t, item)
		}
		return items
	}
	return undecided(t, r.collect(t)).Group.Items
}

// collect returns every visible node that is or implements t. A nearer one
// hides a farther one of the same name, and an alias its original.
func (r *request[T, D]) collect(t T) []*Node[T, D] {
	shape, _ := r.space.Types.Shape(t)
	var found []*Node[T, D]
	for v := viewFrom(r.space, r.asker); v.space != nil; v = v.outer() {
		matches := slices.Collect(v.space.OfType(t))
		if shape == Interface {
			matches = v.space.Types.Implementers(v.space, t, r.need.Method)
		}
		nearer := found
		for _, n := range matches {
			hides := func(o *Node[T, D]) bool { return o.publicName() == n.publicName() || o.original() == n.original() }
			if n.Flags&(Derived|Proxy) == 0 && r.accepts(v, n) && !slices.ContainsFunc(nearer, hides) {
				found = append(found, n)
			}
		}
	}
	found = withoutDefaults(found)
	Sort(found)
	return found
}

func (r *request[T, D]) problem(kind ProblemKind, t T, others []*Node[T, D]) *Problem[T, D] {
	want := *r.need
	want.Type = t
	return &Problem[T, D]{Kind: kind, Node: r.asker, Need: -1, Want: want, Others: others, space: r.space}
}

func certain[T comparable, D Declaration](n *Node[T, D]) bool     { return n.Flags&Conditional == 0 }
func conditional[T comparable, D Declaration](n *Node[T, D]) bool { return n.Flags&Conditional != 0 }

// only returns a new slice of the nodes that pass keep.
func only[T comparable, D Declaration](nodes []*Node[T, D], keep func(*Node[T, D]) bool) []*Node[T, D] {
	var kept []*Node[T, D]
	for _, n := range nodes {
		if keep(n) {
			kept = append(kept, n)
		}
	}
	return kept
}
