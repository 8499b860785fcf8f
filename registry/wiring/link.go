package wiring

import "iter"

// A Link is the answer to a need: one node, a group, or, for an optional need
// that nothing matches, neither.
type Link[T comparable, D Declaration] struct {
	Node  *Node[T, D]
	Group *Group[T, D]
}

// Link returns the answer to n's k-th need.
func (n *Node[T, D]) Link(k int) Link[T, D] {
	if n.details != nil && n.details.links != nil {
		return n.details.links[k]
	}
	return Link[T, D]{Node: n.Edges[k].To}
}

// Links yields the answer to each of n's needs.
func (n *Node[T, D]) Links() iter.Seq2[int, Link[T, D]] {
	return func(yield func(int, Link[T, D]) bool) {
		for k := 0; k < len(n.Needs) && yield(k, n.Link(k)); k++ {
		}
	}
}

// LinksAreEdges reports whether each need of n is met by one node, so that the k-th
// edge is the answer to the k-th need.
func (n *Node[T, D]) LinksAreEdges() bool { return n.details == nil || n.details.links == nil }

// A Group is a value that the container puts together.
type Group[T comparable, D Declaration] struct {
	Shape Shape
	Type  T
	// Items are the elements of a Slice or Map, the candidates of an Undecided,
	// or the one link behind a Provider or Ref.
	Items []Link[T, D]
	// Keys has the key of each element of a Map: the name by which the component was
	// found, whatever wraps it or stands in for it.
	Keys []string
}

// Empty reports whether l leads nowhere.
func (l Link[T, D]) Empty() bool { return l.Node == nil && l.Group == nil }

// Leaf returns the node behind any Providers and Refs, or nil if there is not
// exactly one.
func (l Link[T, D]) Leaf() *Node[T, D] {
	for l.Group != nil && (l.Group.Shape == Provider || l.Group.Shape == Ref) {
		l = l.Group.Items[0]
	}
	return l.Node
}

// An EdgeKind says how a component holds another. The zero kind is a
// constructor parameter or a depends directive.
type EdgeKind uint8

const (
	ByField EdgeKind = 1 << iota
	BySetter
	ByProvider
	ByRef
	// ByInterception leads from a component to its graph interceptor.
	ByInterception
	// Uncertain depends on configuration.
	Uncertain
	// Dispensable is for an optional need.
	Dispensable
)

// An Edge leads from a component to one that it depends on.
type Edge[T comparable, D Declaration] struct {
	To   *Node[T, D]
	Need int32 // an index into Needs, or -1 with ByInterception
	Kind EdgeKind
}

// Strong reports whether e's target is built before its holder is usable.
func (e Edge[T, D]) Strong() bool { return e.Kind&(ByProvider|Uncertain) == 0 }

// hard reports whether e's target must exist before its holder is created.
func (e Edge[T, D]) hard() bool { return e.Strong() && e.Kind&(ByField|BySetter) == 0 }

// appendEdges adds an edge for every node that l reaches. If loose is set, the
// holder does without a conditional node that turns out to be absent.
func appendEdges[T comparable, D Declaration](edges []Edge[T, D], l Link[T, D], need int32, kind EdgeKind, loose bool) []Edge[T, D] {
	if l.Node != nil {
		if loose && l.Node.Flags&Conditional != 0 {
			kind |= Uncertain
		}
		return append(edges, Edge[T, D]{l.Node, need, kind})
	}
	if l.Group == nil {
		return edges
	}
	switch l.Group.Shape {
	case Provider:
		kind = kind&^ByRef | ByProvider
	case Ref:
		kind |= ByRef
	case Undecided:
		kind |= Uncertain
	case Slice, Map:
		loose = true
	}
	for _, item := range l.Group.Items {
		edges = appendEdges(edges, item, need, kind, loose)
	}
	return edges
}
