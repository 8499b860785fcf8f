package inspect

import (
	"io"
	"slices"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/table"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/model"
)

// A Component is one line of a list.
type Component struct {
	// Name starts with the path of a child container.
	Name     string         `json:"name"`
	Aliases  []string       `json:"aliases,omitempty"`
	Type     string         `json:"type"`
	Package  string         `json:"package"`
	Traits   []string       `json:"traits,omitempty"`
	Position model.Position `json:"position"`
}

func (g *Graph) component(i int) Component {
	c := g.nodes[i].Component
	typ := c.Type.Text
	if c.Kind == model.Injection { // it is no value, so it is shown with what it returns
		typ = c.Needs[0].Type.Text
	} else if g.nodes[i].Flags&wiring.Invoked != 0 {
		typ = "func" // it gives nothing, so its type in the container means nothing
	}
	return Component{g.name(i), c.Aliases, typ, c.Package, g.traits(i), c.Pos}
}

// List returns the components by name: all, or those that nothing asks for.
func (g *Graph) List(onlyUnused bool) []Component {
	var list []Component
	for i := range g.shown {
		if !onlyUnused || g.unused(i) {
			list = append(list, g.component(i))
		}
	}
	slices.SortStableFunc(list, func(a, b Component) int { return strings.Compare(a.Name, b.Name) })
	return list
}

// unused reports whether a node is built only on request, and has none. Scoped
// components are left out: looking them up is how a scope is used.
func (g *Graph) unused(i int) bool {
	n := g.nodes[i]
	return !n.AtStart && n.Flags&(wiring.Scoped|wiring.External) == 0 && len(g.intercepts[i])+len(n.Wraps) == 0 && !g.isClass(i) &&
		!slices.ContainsFunc(g.chosen[i], func(r request) bool { return r.from != i })
}

// WriteList prints a table, or nothing for an empty list.
func WriteList(w io.Writer, list []Component) error {
	rows := [][]string{{"NAME", "TYPE", "TRAITS", "POSITION"}}
	for _, c := range list {
		traits := slices.Clone(c.Traits)
		for _, alias := range c.Aliases {
			traits = append(traits, "alias "+alias)
		}
		rows = append(rows, []string{c.Name, c.Type, strings.Join(traits, ", "), c.Position.String()})
	}
	return table.Write(w, rows)
}
