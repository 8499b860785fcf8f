package diagram

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"
)

// A document is the JSON form of a graph, which the HTML page also holds.
type document struct {
	Title      string          `json:"title"`
	Containers []jsonContainer `json:"containers"`
	Nodes      []jsonNode      `json:"nodes"`
	Edges      []jsonEdge      `json:"edges"`
}

type jsonContainer struct {
	Path  string `json:"path"`
	State string `json:"state,omitempty"`
}

type jsonNode struct {
	ID        string        `json:"id"`
	Name      string        `json:"name"`
	Container string        `json:"container,omitempty"`
	Package   string        `json:"package,omitempty"`
	Type      string        `json:"type,omitempty"`
	Position  string        `json:"position,omitempty"`
	Doc       string        `json:"doc,omitempty"`
	Aliases   []string      `json:"aliases,omitempty"`
	Traits    []string      `json:"traits,omitempty"`
	Focused   bool          `json:"focused,omitempty"`
	State     string        `json:"state,omitempty"`
	Began     time.Duration `json:"beganNs,omitempty"`
	Took      time.Duration `json:"tookNs,omitempty"`
	Critical  bool          `json:"critical,omitempty"`
}

type jsonEdge struct {
	From     string `json:"from"`
	To       string `json:"to"`
	Label    string `json:"label,omitempty"`
	Reason   string `json:"reason,omitempty"`
	Deferred bool   `json:"deferred,omitempty"`
	Critical bool   `json:"critical,omitempty"`
}

func (g Graph) document() document {
	d := document{Title: g.Title, Containers: []jsonContainer{}, Nodes: []jsonNode{}, Edges: []jsonEdge{}}
	states, taken := map[string]string{}, map[string]bool{}
	maps.Copy(states, g.States)
	for _, n := range g.Nodes {
		base := printable(n.Name)
		if n.Container != "" {
			base = printable(n.Container) + "/" + base
		}
		id := base
		for i := 2; taken[id]; i++ { // conditional components may share a name
			id = fmt.Sprintf("%s#%d", base, i)
		}
		taken[id], states[n.Container] = true, g.States[n.Container]
		d.Nodes = append(d.Nodes, jsonNode{
			ID: id, Name: n.Name, Container: n.Container, Package: n.Package, Type: n.Type, Position: n.Position, Doc: n.Doc,
			Aliases: n.Aliases, Traits: n.Traits, Focused: n.Focused, State: n.State, Began: n.Began, Took: n.Took, Critical: n.Critical,
		})
	}
	for _, path := range slices.Sorted(maps.Keys(states)) {
		d.Containers = append(d.Containers, jsonContainer{path, states[path]})
	}
	for i, n := range g.Nodes {
		for _, e := range n.Needs {
			d.Edges = append(d.Edges, jsonEdge{d.Nodes[i].ID, d.Nodes[e.To].ID, e.Label, e.Reason, e.Deferred, e.Critical})
		}
	}
	return d
}

func writeJSON(b *bytes.Buffer, g Graph) error {
	enc := json.NewEncoder(b)
	enc.SetIndent("", "  ")
	return enc.Encode(g.document())
}
