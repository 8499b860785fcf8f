package fithttp

import (
	"bytes"
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/diagram"
)

// Graph draws c and its child containers as they are at each request: their
// states, which components are built, when each began and how long it took, and
// the critical path. The query may have
//
//	format=html|json|dot|mermaid  html by default
//	focus=NAME                    only this component, what it needs and what needs it
//	depth=N                       with focus, at most N steps away
//
// It shows no configuration value. It does show names, types and source
// positions, so serve it only to those who may see them.
func Graph(c *registry.Container) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		query := r.URL.Query()
		depth, err := strconv.Atoi(cmp.Or(query.Get("depth"), "0"))
		if err != nil || depth < 0 {
			http.Error(w, "depth must be a number of steps, or 0 for no limit", http.StatusBadRequest)
			return
		}
		snapshot, err := c.Snapshot()
		if err != nil {
			// The error may quote configuration.
			http.Error(w, fmt.Sprintf("the container is %v, and has no graph to show", c.State()), http.StatusServiceUnavailable)
			return
		}
		g := graphOf(snapshot)
		if name := query.Get("focus"); name != "" {
			for i, n := range g.Nodes {
				g.Nodes[i].Focused = name == n.Name || name == n.Container+"/"+n.Name || slices.Contains(n.Aliases, name)
			}
			if g = g.Focus(depth); len(g.Nodes) == 0 {
				http.Error(w, fmt.Sprintf("no component is named %q", name), http.StatusNotFound)
				return
			}
		}
		format := cmp.Or(diagram.Format(query.Get("format")), diagram.HTML)
		var body bytes.Buffer
		if err := diagram.Write(&body, format, g); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", contentType(format))
		_, _ = body.WriteTo(w) // only a client that has gone can fail it
	})
}

func contentType(format diagram.Format) string {
	switch format {
	case diagram.HTML:
		return "text/html; charset=utf-8"
	case diagram.JSON:
		return "application/json"
	}
	return "text/plain; charset=utf-8"
}

func graphOf(root registry.Snapshot) diagram.Graph {
	type key struct{ container, name string }
	g := diagram.Graph{Title: cmp.Or(root.Path, "running container"), States: map[string]string{}}
	index := map[key]int{}
	var statuses []registry.Status
	var first time.Time
	waitedFor := map[int]int{} // the step before each on a critical path
	for queue := []registry.Snapshot{root}; len(queue) > 0; queue = append(queue[1:], queue[0].Children...) {
		s := queue[0]
		g.States[s.Path] = s.State.String()
		for _, status := range s.Components {
			index[key{s.Path, status.Name}] = len(g.Nodes)
			g.Nodes, statuses = append(g.Nodes, nodeOf(status)), append(statuses, status)
			if !status.Began.IsZero() && (first.IsZero() || status.Began.Before(first)) {
				first = status.Began
			}
		}
		previous := -1
		for _, name := range s.CriticalPath {
			i := index[key{s.Path, name}]
			g.Nodes[i].Critical, waitedFor[i], previous = true, previous, i
		}
	}
	for i, status := range statuses {
		if !status.Began.IsZero() {
			g.Nodes[i].Began = status.Began.Sub(first)
		}
		for _, e := range status.Edges {
			to, ok := index[key{e.Container, e.Name}]
			if !ok { // it is in an ancestor of root
				to = len(g.Nodes)
				index[key{e.Container, e.Name}], g.Nodes = to, append(g.Nodes, diagram.Node{Name: e.Name, Container: e.Container})
			}
			n := &g.Nodes[i]
			n.Needs = append(n.Needs, diagram.Edge{To: to, Deferred: e.Deferred, Critical: n.Critical && waitedFor[i] == to && !e.Deferred})
		}
	}
	return g
}

func nodeOf(s registry.Status) diagram.Node {
	n := diagram.Node{
		Name: s.Name, Container: s.Container, Package: s.Package, Position: s.Position, Aliases: s.Aliases,
		Took: s.Took, State: "not built",
	}
	if s.Type != nil {
		n.Type = s.Type.String()
	}
	switch {
	case !s.Singleton:
		n.Traits, n.State = []string{s.Stereotype.String()}, "on demand"
	case s.Lazy:
		n.Traits = []string{"lazy"}
	}
	if s.Preferred {
		n.Traits = append(n.Traits, "preferred")
	}
	if s.Built {
		n.State = "built"
	}
	return n
}
