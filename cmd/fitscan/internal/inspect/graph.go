// Package inspect answers questions about the resolved graph of one root.
package inspect

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/diagram"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/model"
)

// A Graph is a root's nodes, which it knows by their indexes.
type Graph struct {
	title string
	nodes []*model.Node
	// shown counts the nodes to list and draw. The others are components that
	// injectors have passed over, and do not build.
	shown int
	// injector names the one that each node belongs to, or is empty for the container's.
	injector []string
	// chosen and passed list, for each node, the requests that got it and those
	// that it would have fitted.
	chosen, passed [][]request
	// intercepts lists, for each graph interceptor, its targets.
	intercepts [][]int
}

// A request is one need of one node.
type request struct {
	from int
	model.Need
	model.Link
}

// New indexes the graph of root, and those of its injectors.
func New(root *model.Root) *Graph {
	g := &Graph{title: root.Path, nodes: slices.Clone(root.Nodes), injector: make([]string, len(root.Nodes))}
	g.addInjectors(root.Injectors)
	size := len(g.nodes)
	g.chosen, g.passed, g.intercepts = make([][]request, size), make([][]request, size), make([][]int, size)
	for i, n := range g.nodes {
		for _, r := range g.requests(i) {
			for _, to := range r.Targets {
				g.chosen[to] = append(g.chosen[to], r)
			}
			for _, to := range r.Rivals {
				g.passed[to] = append(g.passed[to], r)
			}
		}
		for _, by := range n.Interceptors {
			g.intercepts[by] = append(g.intercepts[by], i)
		}
	}
	return g
}

func (g *Graph) requests(from int) []request {
	var all []request
	for i, link := range g.nodes[from].Links {
		all = append(all, request{from, g.nodes[from].Component.Needs[i], link})
	}
	return all
}

// decorators lists those that any target of r passes through, outermost first.
func (r request) decorators() []int {
	var all []int
	for _, chain := range r.Wrappers {
		at := 0
		for _, decorator := range chain {
			if i := slices.Index(all, decorator); i >= 0 {
				at = i
			} else {
				all = slices.Insert(all, at, decorator)
			}
			at++
		}
	}
	return all
}

// String returns the request as its declaration has it, such as "db *sql.DB".
func (r request) String() string {
	if r.Type.Key == "" {
		return "depends " + r.Name
	}
	text := strings.TrimSpace(r.Label + " " + r.Type.Text)
	if r.Name != "" {
		text += " name=" + r.Name
	}
	if r.AnyTag || r.Tag.Key != "" {
		text += " tag=" + cmp.Or(r.Tag.Text, "*")
	}
	if r.Optional {
		text += " optional"
	}
	return text
}

// name returns the name of a node, after the path of its container.
func (g *Graph) name(i int) string {
	if n := g.nodes[i]; n.Container != "" {
		return n.Container + "/" + n.Name
	}
	return g.nodes[i].Name
}

// isClass reports whether a node stands for the blocks under its registrar.
func (g *Graph) isClass(i int) bool {
	n := g.nodes[i]
	if n.Container == "" {
		return false
	}
	for _, owner := range g.nodes {
		if class := owner.Component.Class.Key; class != "" && path.Join(owner.Container, owner.Name) == n.Container {
			return strings.TrimPrefix(class, "*") == strings.TrimPrefix(n.Component.Type.Key, "*")
		}
	}
	return false
}

// traits lists what sets a node apart from a plain eager singleton.
func (g *Graph) traits(i int) []string {
	n := g.nodes[i]
	if n.Component.Kind == model.Injection {
		return []string{"injector"}
	} else if n.Component.Kind == model.External && g.injector[i] != "" {
		return []string{"parameter"}
	}
	var traits []string
	if !n.Flags.Shared() {
		traits = append(traits, n.Flags.Stereotype().String())
	} else if n.Flags&wiring.Lazy != 0 {
		traits = append(traits, "lazy")
	}
	const shown = wiring.Preferred | wiring.Default | wiring.Export | wiring.Private | wiring.Local | wiring.Registrar | wiring.External | wiring.Derived | wiring.Proxy |
		wiring.Decorator | wiring.Around | wiring.Invoked
	for _, name := range model.FlagNames(n.Flags&shown | n.Component.Flags&wiring.Inactive) {
		traits = append(traits, strings.ToLower(name))
	}
	if g.isClass(i) {
		traits = append(traits, "one per block")
	}
	for _, tag := range n.Component.Tags {
		traits = append(traits, "tag "+tag.Text)
	}
	if order := n.Component.Order; order != 0 {
		traits = append(traits, fmt.Sprint("order ", order))
	}
	for _, w := range n.Component.When {
		selector := strings.TrimSuffix(w.Key+"="+w.Value, "=")
		if w.Func != "" {
			selector = "func=" + spell(w.Func)
		}
		if w.Not {
			selector = "!" + selector
		}
		traits = append(traits, "when "+selector)
	}
	for _, label := range n.Component.Labels {
		traits = append(traits, "label "+strings.TrimSuffix(label.Key+"="+label.Value, "="))
	}
	return traits
}

func spell(code model.Code) string {
	return code.Expand(func(_, pkg string) string { return pkg + "." })
}

// Diagram returns the graph to draw: all of it, or, if focus is a name or type,
// what lies within depth steps of that.
func (g *Graph) Diagram(focus string, depth int) (diagram.Graph, error) {
	d := diagram.Graph{Title: g.title}
	for i, n := range g.nodes[:g.shown] {
		c := n.Component
		node := diagram.Node{
			Name: n.Name, Container: n.Container, Package: c.Package, Type: c.Type.Text, Position: c.Pos.String(),
			Doc: c.Doc, Aliases: c.Aliases, Traits: g.traits(i),
		}
		for _, r := range g.requests(i) {
			for _, to := range r.Targets {
				node.Needs = append(node.Needs, diagram.Edge{To: to, Label: r.String(), Reason: string(r.Reason), Deferred: r.Deferred})
			}
			for _, to := range r.decorators() {
				node.Needs = append(node.Needs, diagram.Edge{To: to, Label: r.String(), Reason: "it wraps what is asked for", Deferred: r.Deferred})
			}
		}
		for _, to := range n.Wraps {
			node.Needs = append(node.Needs, diagram.Edge{To: to, Label: "wraps"})
		}
		for _, to := range n.Interceptors {
			node.Needs = append(node.Needs, diagram.Edge{To: to, Label: "graph interceptor"})
		}
		d.Nodes = append(d.Nodes, node)
	}
	if focus == "" {
		return d, nil
	}
	found, err := g.find(focus)
	for _, i := range found {
		if i < g.shown {
			d.Nodes[i].Focused = true
		}
	}
	return d.Focus(depth), err
}
