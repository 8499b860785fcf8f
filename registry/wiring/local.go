package wiring

import (
	"maps"
	"slices"
)

// A local component belongs to its package as an unexported name does. The other
// packages cannot see it, and within its own it comes before all that is not local.

// noteLocal records that n's package has a local component in s.
func (s *Space[T, D]) noteLocal(n *Node[T, D]) {
	if s.withLocals == nil {
		s.withLocals = map[string]bool{}
	}
	s.withLocals[n.Package] = true
}

// inheritLocals gives s, which is still empty, what its parent has noted.
func (s *Space[T, D]) inheritLocals() {
	if s.Parent != nil {
		s.withLocals = maps.Clone(s.Parent.withLocals)
	}
}

// codePackage returns the package on whose behalf n asks for its needs.
func (n *Node[T, D]) codePackage() string {
	if n.Traits != nil && n.Traits.Code != "" {
		return n.Traits.Code
	}
	return n.Package
}

// KeptFrom reports whether n is local to another package than that of asker. A
// nil asker is a lookup, which belongs to no package.
func (n *Node[T, D]) KeptFrom(asker *Node[T, D]) bool {
	return n.Flags&Local != 0 && (asker == nil || asker.codePackage() != n.Package)
}

// hasLocalsFor reports whether asker, which may be nil, can see any local component from s.
func (s *Space[T, D]) hasLocalsFor(asker *Node[T, D]) bool {
	s = viewFrom(s, asker).space
	return s.withLocals != nil && asker != nil && s.withLocals[asker.codePackage()]
}

// inPackage reports whether n's being local, or not, lets it meet the request.
func (r *request[T, D]) inPackage(n *Node[T, D]) bool {
	if n.Flags&Local == 0 {
		return !r.localsOnly
	}
	return r.need.Flags&AnyPackage != 0 || !n.KeptFrom(r.asker)
}

// locals returns the local candidates for t that come before all others, which a
// default does not.
func (r *request[T, D]) locals(t T, isInterface bool) []*Node[T, D] {
	if !r.space.hasLocalsFor(r.asker) {
		return nil
	}
	narrowed := *r
	narrowed.localsOnly = true
	return slices.DeleteFunc(narrowed.nearest(nil, t, isInterface, 0), func(n *Node[T, D]) bool { return n.Flags&Default != 0 })
}
