// Package diagram draws a dependency graph as DOT, Mermaid, JSON or one HTML
// page. It serves both `fitscan graph` and the handler of package fithttp.
//
// Every string in a [Graph] is written as text, whatever characters it holds.
package diagram

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"time"
)

// A Graph is what to draw. Nodes refer to one another by their index in Nodes.
type Graph struct {
	Title string
	Nodes []Node
	// States gives the state of each container of a running program, by path.
	States map[string]string
}

// A Node is a component.
type Node struct {
	Name string
	// Container is the path of its container, and empty for the root.
	Container string
	// Package is an import path. Nodes are grouped by it.
	Package             string
	Type, Position, Doc string
	Aliases             []string
	// Traits are short facts, such as "lazy" or "order 3".
	Traits []string
	Needs  []Edge
	// Focused makes it stand out.
	Focused bool

	// State, such as "built", is empty unless the program is running.
	State string
	// Began counts from the earliest start in the graph. Took is zero for a
	// component that was not timed.
	Began, Took time.Duration
	// Critical is set if it lies on its container's slowest chain of starts.
	Critical bool
}

// An Edge leads to a dependency.
type Edge struct {
	To int
	// Label names the parameter or field, and Reason says why To was chosen.
	Label, Reason string
	// Deferred is set if the dependency is held through a Provider.
	Deferred bool
	// Critical is set if it joins two neighbours on a critical path.
	Critical bool
}

// A Format is a way to write a graph.
type Format string

// The formats.
const (
	DOT     Format = "dot"     // for Graphviz
	Mermaid Format = "mermaid" // a flowchart for Markdown
	JSON    Format = "json"
	HTML    Format = "html" // an interactive page that loads nothing
)

// Write writes g to w. It writes nothing if the format is unknown or an edge
// leads to no node.
func Write(w io.Writer, format Format, g Graph) error {
	for _, n := range g.Nodes {
		for _, e := range n.Needs {
			if e.To < 0 || e.To >= len(g.Nodes) {
				return fmt.Errorf("%s needs node %d, but there are only %d", n.Name, e.To, len(g.Nodes))
			}
		}
	}
	var b bytes.Buffer
	var err error
	switch format {
	case DOT:
		writeDOT(&b, g)
	case Mermaid:
		writeMermaid(&b, g)
	case JSON:
		err = writeJSON(&b, g)
	case HTML:
		err = writeHTML(&b, g)
	default:
		err = fmt.Errorf("unknown format %q; there are dot, mermaid, json and html", format)
	}
	if err == nil {
		_, err = b.WriteTo(w)
	}
	return err
}

// Focus returns the part of g around the nodes that are Focused: what they need
// and what needs them, up to depth steps away. A depth of 0 sets no limit.
func (g Graph) Focus(depth int) Graph {
	needs, neededBy := make([][]int, len(g.Nodes)), make([][]int, len(g.Nodes))
	var centre []int
	for i, n := range g.Nodes {
		if n.Focused {
			centre = append(centre, i)
		}
		for _, e := range n.Needs {
			if 0 <= e.To && e.To < len(g.Nodes) {
				needs[i], neededBy[e.To] = append(needs[i], e.To), append(neededBy[e.To], i)
			}
		}
	}
	below, above := reach(centre, needs, depth), reach(centre, neededBy, depth)
	part, index := Graph{Title: g.Title, States: map[string]string{}}, map[int]int{}
	for i, n := range g.Nodes {
		if !below[i] && !above[i] {
			continue
		}
		index[i], part.Nodes = len(part.Nodes), append(part.Nodes, n)
		if state, ok := g.States[n.Container]; ok {
			part.States[n.Container] = state
		}
	}
	for i := range part.Nodes {
		n := &part.Nodes[i]
		n.Needs = slices.DeleteFunc(slices.Clone(n.Needs), func(e Edge) bool { return !below[e.To] && !above[e.To] })
		for j, e := range n.Needs {
			n.Needs[j].To = index[e.To]
		}
	}
	return part
}

// reach returns the nodes that are at most depth steps from those in front.
func reach(front []int, next [][]int, depth int) map[int]bool {
	seen := map[int]bool{}
	for step := 0; len(front) > 0 && (depth <= 0 || step <= depth); step++ {
		var further []int
		for _, i := range front {
			if !seen[i] {
				seen[i], further = true, append(further, next[i]...)
			}
		}
		front = further
	}
	return seen
}
