package diagram_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/diagram"
)

func write(t *testing.T, format diagram.Format, g diagram.Graph) string {
	var b strings.Builder
	require.NoError(t, diagram.Write(&b, format, g))
	return b.String()
}

func ExampleWrite() {
	g := diagram.Graph{Nodes: []diagram.Node{
		{Name: "api.Server", Needs: []diagram.Edge{{To: 1}}},
		{Name: "store.Store", Traits: []string{"lazy"}},
	}}
	if err := diagram.Write(os.Stdout, diagram.Mermaid, g); err != nil {
		panic(err)
	}
	// Output:
	// flowchart LR
	//   n0["api.Server"]
	//   n1["store.Store<br>lazy"]
	//   n0 --> n1
}

func TestDOT(t *testing.T) {
	g := diagram.Graph{Title: "app", States: map[string]string{"": "serving", "empty": "created"}, Nodes: []diagram.Node{
		{Name: "db", Package: "p", State: "built", Took: 1234567 * time.Nanosecond, Critical: true},
		{Name: "api", Package: "p", Critical: true, Needs: []diagram.Edge{{To: 0, Deferred: true}, {To: 0, Critical: true}, {To: 2, Deferred: true}}},
		{Name: "job", Focused: true},
	}}
	assert.Equal(t, `digraph fit {
	label="app"
	graph [rankdir=LR, labelloc=t, fontname=Helvetica]
	node [shape=box, style="rounded,filled", fillcolor=white, fontname=Helvetica]
	subgraph cluster_1 {
		graph [label="container (root): serving", color=black, style=bold]
		n2 [label="job", fillcolor="#fde68a"]
		subgraph cluster_2 {
			graph [label="p", color=gray70, style=rounded]
			n0 [label="db\nbuilt at +0s in 1.23ms", color="#c2410c", penwidth=2]
			n1 [label="api", color="#c2410c", penwidth=2]
		}
	}
	subgraph cluster_3 {
		graph [label="container empty: created", color=black, style=bold]
	}
	n1 -> n0 [color="#c2410c", penwidth=2]
	n1 -> n2 [style=dashed]
}
`, write(t, diagram.DOT, g))
}

func TestTextStaysText(t *testing.T) {
	const odd = "a\"`\n*/</script><!--&lt;\\N{{data}}%%$$fa:fa-x#1;\x00direction LR\\"
	g := diagram.Graph{Title: odd, Nodes: []diagram.Node{{
		Name: odd, Container: odd, Package: odd, Type: odd, Position: odd, Doc: odd, Aliases: []string{odd}, Traits: []string{odd},
		Needs: []diagram.Edge{{To: 0, Label: odd, Reason: odd}},
	}}}
	// It is in the title, both frames, and both lines of the node.
	assert.Equal(t, 5, strings.Count(write(t, diagram.DOT, g), `a\"`+"`"+`\n*/</script><!--&amp;lt;\\N{{data}}%%$$fa:fa-x#1;�direction LR\\`))
	assert.Equal(t, 4, strings.Count(write(t, diagram.Mermaid, g),
		"a#34;#96;<br>#42;/#60;/script#62;#60;#33;--#38;lt#59;#92;N#123;#123;data#125;#125;#37;#37;#36;#8288;#36;#8288;fa#58;#8288;fa-x#35;1#59;#65533;direction#32;LR#92;"))

	page, plain := write(t, diagram.HTML, g), write(t, diagram.HTML, diagram.Graph{})
	assert.Equal(t, strings.Count(plain, "<"), strings.Count(page, "<"), "no text adds markup")
	_, data, _ := strings.Cut(page, `<script id="data" type="application/json">`)
	data, _, _ = strings.Cut(data, "</script>")
	assert.JSONEq(t, write(t, diagram.JSON, g), data)
	var decoded struct{ Nodes []struct{ Name, Doc string } }
	require.NoError(t, json.Unmarshal([]byte(data), &decoded))
	assert.Equal(t, odd, decoded.Nodes[0].Name)
	assert.NotRegexp(t, `innerHTML|insertAdjacentHTML|document\.write|\b(src|href)=|@import|url\(`, plain, "the page parses no text, and loads nothing")
}

func TestJSONTellsNamesakesApart(t *testing.T) {
	assert.JSONEq(t, `{"title": "", "containers": [{"path": ""}, {"path": "a"}],
		"nodes": [{"id": "a/b", "name": "a/b"}, {"id": "a/b#2", "name": "b", "container": "a"}],
		"edges": [{"from": "a/b#2", "to": "a/b"}]}`,
		write(t, diagram.JSON, diagram.Graph{Nodes: []diagram.Node{{Name: "a/b"}, {Name: "b", Container: "a", Needs: []diagram.Edge{{To: 0}}}}}))
}

func TestFocus(t *testing.T) {
	g := diagram.Graph{Nodes: []diagram.Node{
		{Name: "top", Needs: []diagram.Edge{{To: 1}}},
		{Name: "user", Needs: []diagram.Edge{{To: 2}, {To: 3}}},
		{Name: "sibling", Needs: []diagram.Edge{{To: 4}}},
		{Name: "centre", Focused: true, Needs: []diagram.Edge{{To: 4}}},
		{Name: "need", Needs: []diagram.Edge{{To: 5}}},
		{Name: "cycle", Needs: []diagram.Edge{{To: 4}}},
	}}
	edges := func(g diagram.Graph) (all []string) {
		for _, n := range g.Nodes {
			for _, e := range n.Needs {
				all = append(all, n.Name+">"+g.Nodes[e.To].Name)
			}
		}
		return all
	}
	before := edges(g)
	assert.Equal(t, []string{"user>centre", "centre>need"}, edges(g.Focus(1)))
	assert.Equal(t, []string{"top>user", "user>centre", "centre>need", "need>cycle", "cycle>need"}, edges(g.Focus(0)))
	assert.Equal(t, before, edges(g))
}

func TestRefusals(t *testing.T) {
	var b strings.Builder
	assert.ErrorContains(t, diagram.Write(&b, "png", diagram.Graph{}), `unknown format "png"`)
	dangling := diagram.Graph{Nodes: []diagram.Node{{Name: "a", Needs: []diagram.Edge{{To: 1}}}}}
	assert.ErrorContains(t, diagram.Write(&b, diagram.DOT, dangling), "a needs node 1")
	assert.Empty(t, b.String())
}
