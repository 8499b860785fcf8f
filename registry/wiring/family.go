package wiring

import "slices"

// Two components that inherit the same factory methods have two instances of all
// that those make. The methods of one component form a family, and take their
// parameters from each other rather than from another family.

// withinFamily narrows several candidates to those of the asker's own family, if
// it has any. A default among those still steps aside for a component that is in
// no other family.
func (r *request[T, D]) withinFamily(candidates []*Node[T, D]) []*Node[T, D] {
	if r.asker == nil || !slices.ContainsFunc(candidates, func(n *Node[T, D]) bool { return n.Flags&Inherited != 0 }) {
		return candidates
	}
	own := only(candidates, r.asker.isRelative)
	if len(own) == 0 {
		return candidates
	}
	if slices.ContainsFunc(own, func(n *Node[T, D]) bool { return n.Flags&Default == 0 }) {
		return own
	}
	return append(own, only(candidates, func(n *Node[T, D]) bool { return n.Flags&(Inherited|Default) == 0 && !r.asker.isRelative(n) })...)
}

// isRelative reports whether other is made by a method of n, or of n's own receiver.
func (n *Node[T, D]) isRelative(other *Node[T, D]) bool {
	receiver := other.receiver()
	return receiver != "" && (receiver == n.receiver() || slices.Contains(n.names(), receiver))
}

// receiver returns the name of the component whose factory method makes n. A factory
// method asks for its receiver first, and by name.
func (n *Node[T, D]) receiver() string {
	if len(n.Needs) == 0 {
		return ""
	}
	return n.Needs[0].Name
}
