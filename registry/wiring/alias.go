package wiring

import "cmp"

// An alias is a second identity, in a descendant's space, of a component that an
// ancestor holds. It competes for requests under its own name and traits, and those
// that it wins are linked to the component. So it is among the Nodes of its space
// but not of its graph, and nothing is ever built for it.

// Alias makes n an alias of target, which is in an ancestor of the space that n is
// for. Call it from [Placer.Extra].
func Alias[T comparable, D Declaration](n, target *Node[T, D]) {
	target = target.original().candidate()
	n.Type, n.ties = target.Type, &ties[T, D]{original: target}
}

// IsAlias reports whether n only stands for a component of an ancestor.
func (n *Node[T, D]) IsAlias() bool { return n.original() != n }

// original returns the component that n stands for, which is n unless it is an alias.
func (n *Node[T, D]) original() *Node[T, D] {
	if n.ties == nil {
		return n
	}
	return cmp.Or(n.ties.original, n)
}
