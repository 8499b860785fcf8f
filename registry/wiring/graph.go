package wiring

import (
	"path"
	"slices"
)

// A Graph is a container together with the child containers of its registrars.
// Use it in three steps: [New], [Graph.Place], [Graph.Resolve].
type Graph[T comparable, D Declaration] struct {
	// Spaces lists the container's own space first, and parents before children.
	Spaces []*Space[T, D]
	Nodes  []*Node[T, D]
	// Order lists Nodes with dependencies first, and the members of a
	// [Node.Cycle] side by side.
	Order []*Node[T, D]

	types Types[T, D]
	// byInterface holds each parent type that stands for its implementers.
	byInterface map[T]bool
	problems    []*Problem[T, D]
	// These sum up Nodes, so that a pass over them that would find nothing is left out.
	flags     Flags // the union of theirs
	hasTraits bool
	needs     int
}

// New returns an empty graph for the container at path. parent is the space,
// in a graph that is already resolved, of the container that loaded it, or nil.
func New[T comparable, D Declaration](types Types[T, D], path string, parent *Space[T, D]) *Graph[T, D] {
	return &Graph[T, D]{types: types, Spaces: []*Space[T, D]{{Path: path, Parent: parent, Types: types}}}
}

// Has reports whether a node of g has any of the flags.
func (g *Graph[T, D]) Has(flags Flags) bool { return g.flags&flags != 0 }

// Holds reports whether n belongs to g rather than to an ancestor.
func (g *Graph[T, D]) Holds(n *Node[T, D]) bool {
	return int(n.ID) < len(g.Nodes) && g.Nodes[n.ID] == n
}

// A Placer makes the decisions that hang on configuration.
type Placer[T comparable, D Declaration] interface {
	// Admit reports whether n is active in s. It may change n.
	Admit(s *Space[T, D], n *Node[T, D]) bool
	// Extra returns the nodes that s holds besides the declared ones. It is
	// called once for each space, after the first nodes were admitted.
	Extra(s *Space[T, D]) []*Node[T, D]
}

// Place puts the declared nodes into spaces. A node with parents is copied into
// the child container of each parent that is a registrar, and beside each other
// parent. The class of a registrar is marked Inactive, being only a pattern.
// The wrappers of decorators come last in g.Nodes.
func (g *Graph[T, D]) Place(declared []*Node[T, D], placer Placer[T, D]) {
	p := placement[T, D]{graph: g, placer: placer}
	var flags Flags
	hasTraits := false
	for _, n := range declared {
		flags, hasTraits = flags|n.Flags, hasTraits || n.Traits != nil
	}
	if flags&(Derived|External) != 0 {
		declared = withoutRepeats(declared)
	}
	qualify(declared)
	free := declared
	if hasTraits {
		g.markClasses(declared)
		free, p.followers = only(declared, func(n *Node[T, D]) bool { return !n.follows() }), only(declared, (*Node[T, D]).follows)
		g.findParentInterfaces(p.followers, declared)
	}
	g.Nodes = make([]*Node[T, D], 0, len(declared))
	p.fill(g.Spaces[0], free, nil)
	for _, s := range g.Spaces {
		g.addWrappers(s)
	}
}

// follows reports whether n has a parent directive.
func (n *Node[T, D]) follows() bool { return n.Traits != nil && len(n.Traits.Parents) > 0 }

// markClasses makes the class of each registrar inactive.
func (g *Graph[T, D]) markClasses(declared []*Node[T, D]) {
	var zero T
	for _, n := range declared {
		if n.Traits == nil || n.Traits.Class == zero {
			continue
		}
		for _, class := range declared {
			if g.Denotes(n.Traits.Class, class) {
				class.Flags |= Inactive
			}
		}
	}
}

// Denotes reports whether the type t in a directive stands for the component n.
func (g *Graph[T, D]) Denotes(t T, n *Node[T, D]) bool {
	return n.Flags.IsComponent() && (n.Type == t || n.Type == g.types.Flip(t))
}

// withoutRepeats drops the second copy of a derived or external component,
// which several packages may declare.
func withoutRepeats[T comparable, D Declaration](nodes []*Node[T, D]) []*Node[T, D] {
	type identity struct {
		name string
		typ  T
	}
	seen := map[identity][]*Node[T, D]{}
	return slices.DeleteFunc(slices.Clone(nodes), func(n *Node[T, D]) bool {
		if n.Flags&(Derived|External) == 0 {
			return false
		}
		id := identity{n.Name, n.Type}
		if slices.ContainsFunc(seen[id], func(o *Node[T, D]) bool { return slices.Equal(o.Tags(), n.Tags()) }) {
			return true
		}
		seen[id] = append(seen[id], n)
		return false
	})
}

type placement[T comparable, D Declaration] struct {
	graph     *Graph[T, D]
	placer    Placer[T, D]
	followers []*Node[T, D] // the declared nodes that have parents
}

// fill populates s, and then the spaces of the registrars in it. above lists
// the followers that enclose s, which must not be placed within themselves.
func (p *placement[T, D]) fill(s *Space[T, D], nodes, above []*Node[T, D]) {
	g := p.graph
	s.byType.reserve(len(nodes))
	s.inheritLocals()
	s.Nodes = make([]*Node[T, D], 0, len(nodes))
	for _, n := range nodes {
		p.admit(s, n)
	}
	origin := map[*Node[T, D]]*Node[T, D]{}
	offered := slices.Clone(above)
	follow := func(parent *Node[T, D]) {
		for _, f := range p.followers {
			if !g.IsParent(parent, f) || slices.Contains(offered, f) {
				continue
			}
			offered = append(offered, f)
			n := *f
			n.Flags |= parent.Flags & Conditional
			origin[&n] = f
			p.admit(s, &n)
		}
	}
	if s.Owner != nil {
		follow(s.Owner)
	}
	for _, n := range p.placer.Extra(s) {
		p.add(s, n)
	}
	if len(p.followers) > 0 {
		for v := viewFrom(s, nil).outer(); s.Owner == nil && v.space != nil; v = v.outer() {
			for _, n := range v.space.Nodes {
				if v.sees(n) {
					follow(n)
				}
			}
		}
		for i := 0; i < len(s.Nodes); i++ { // s.Nodes grows
			if s.Nodes[i].Flags&Registrar == 0 {
				follow(s.Nodes[i])
			}
		}
	}
	if !g.Has(Registrar) {
		return
	}
	for _, n := range s.Nodes {
		if n.Flags&Registrar != 0 {
			inner := &Space[T, D]{Path: path.Join(s.Path, n.Name), Parent: s, Owner: n, Index: len(g.Spaces), Types: g.types}
			n.note().inner, g.Spaces = inner, append(g.Spaces, inner)
			p.fill(inner, nil, append(slices.Clip(above), origin[n]))
		}
	}
}

func (p *placement[T, D]) admit(s *Space[T, D], n *Node[T, D]) {
	if p.placer.Admit(s, n) {
		p.add(s, n)
	} else {
		p.addFakes(s, n)
	}
}

func (p *placement[T, D]) add(s *Space[T, D], n *Node[T, D]) {
	switch {
	case n.ties != nil && n.IsAlias():
		s.add(n)
		return
	case n.Flags&Decorator != 0:
		n.Flags |= Prototype // it has no instance; lifetimes are checked on its wrappers
		s.addAuxiliary(n)
	case n.Flags&Invoked != 0:
		n.Flags |= Lazy | Ready // the start calls it in its turn, and it has no hooks
		s.addAuxiliary(n)
	default:
		s.add(n)
	}
	if p.graph.number(n); n.ties != nil {
		p.addFakes(s, n)
	}
}

// number makes n a node of g.
func (g *Graph[T, D]) number(n *Node[T, D]) {
	n.ID, g.Nodes = int32(len(g.Nodes)), append(g.Nodes, n)
	g.flags, g.hasTraits, g.needs = g.flags|n.Flags, g.hasTraits || n.Traits != nil, g.needs+len(n.Needs)
}
