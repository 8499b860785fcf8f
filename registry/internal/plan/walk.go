package plan

import "slices"

// walk visits the nodes of p that roots reach by the edges that pass follow. It
// goes on from a node if visit returns true, which it must do only once.
func (p *Plan) walk(roots []*Node, follow func(Edge) bool, visit func(*Node) bool) {
	for stack := slices.Clone(roots); len(stack) > 0; {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !p.Graph.Holds(n) || !visit(n) {
			continue
		}
		for _, e := range n.Edges {
			if follow(e) {
				stack = append(stack, e.To)
			}
		}
	}
}

// Reach marks, by ID, roots and all the nodes of p that they lead to by the
// edges that pass follow.
func (p *Plan) Reach(roots []*Node, follow func(Edge) bool) []bool {
	marks := make([]bool, len(p.Graph.Nodes))
	p.walk(roots, follow, func(n *Node) bool {
		first := !marks[n.ID]
		marks[n.ID] = true
		return first
	})
	return marks
}

// AnyEdge makes [Plan.Reach] follow every edge.
func AnyEdge(Edge) bool { return true }

// AppendLeaves adds every node that l leads to.
func AppendLeaves(nodes []*Node, l Link) []*Node {
	if l.Node != nil {
		return append(nodes, l.Node)
	}
	if l.Group != nil {
		for _, item := range l.Group.Items {
			nodes = AppendLeaves(nodes, item)
		}
	}
	return nodes
}
