package wiring

import "slices"

// IsParent reports whether a parent directive of follower stands for n. A type X
// stands for the components of type X or *X. An interface that no component is
// declared as stands for those that implement it, as it does in a need.
func (g *Graph[T, D]) IsParent(n, follower *Node[T, D]) bool {
	return follower.Traits != nil && !n.KeptFrom(follower) && slices.ContainsFunc(follower.Traits.Parents, func(t T) bool {
		return g.Denotes(t, n) || g.byInterface[t] && n.Flags.IsComponent() && g.types.Fits(n.Type, t)
	})
}

// findParentInterfaces fills in g.byInterface. It goes by what is declared and not
// by what is active, so that configuration cannot change what a directive means.
func (g *Graph[T, D]) findParentInterfaces(followers, declared []*Node[T, D]) {
	for _, f := range followers {
		for _, t := range f.Traits.Parents {
			if shape, _ := g.types.Shape(t); shape != Interface {
				continue
			}
			exact := func(n *Node[T, D]) bool { return n != f && g.Denotes(t, n.candidate()) }
			found := slices.ContainsFunc(declared, exact)
			for s := g.Spaces[0].Parent; s != nil; s = s.Parent {
				found = found || slices.ContainsFunc(s.Nodes, exact)
			}
			if g.byInterface == nil {
				g.byInterface = map[T]bool{}
			}
			g.byInterface[t] = g.byInterface[t] || !found
		}
	}
}
