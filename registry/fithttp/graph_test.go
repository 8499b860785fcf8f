//go:build go1.25

package fithttp_test

import (
	"encoding/json"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/fithttp"
	"github.com/fitscan/fit/registry/gen"
)

// slow makes a component that takes some seconds, and needs others by name.
func slow(name string, seconds time.Duration, flags gen.Flags, needs ...string) gen.Component {
	c := gen.Component{Name: name, Type: (*int)(nil), Flags: flags | gen.Named | gen.Blocks, New: func(c *gen.Call) {
		time.Sleep(seconds * time.Second)
		c.Value = 1
	}}
	for _, need := range needs {
		c.Needs = append(c.Needs, gen.Need{Type: (*int)(nil), Name: need})
	}
	return c
}

func TestGraph(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // its clock makes the times exact
		db := slow("db", 2, 0)
		db.More = &gen.More{Settings: []gen.Setting{{Type: (*string)(nil), Template: "${dsn}"}}}
		c, err := registry.New(moduleOf(db, slow("store", 3, 0, "db"), slow("log", 1, 0), slow("api", 1, 0, "db", "log", "store"), slow("report", 1, gen.Lazy)),
			registry.WithConfig(config.Map(map[string]any{"dsn": "configured-value"})))
		require.NoError(t, err)
		mux := http.NewServeMux()
		mux.Handle("GET /debug/graph", fithttp.Graph(c))
		require.NoError(t, c.Start(t.Context()))
		plugin, err := c.Load(t.Context(), "mail", moduleOf(slow("sender", 1, 0, "log")))
		require.NoError(t, err)

		type node struct {
			ID, State       string
			BeganNs, TookNs time.Duration
			Critical        bool
		}
		type edge struct {
			From, To string
			Critical bool
		}
		var g struct {
			Containers []struct{ Path, State string }
			Nodes      []node
			Edges      []edge
		}
		require.NoError(t, json.Unmarshal(serve(mux, "/debug/graph?format=json").Body.Bytes(), &g))
		assert.Equal(t, []struct{ Path, State string }{{"", "serving"}, {"mail", "serving"}}, g.Containers)
		const s = time.Second
		assert.ElementsMatch(t, []node{
			{"db", "built", 0, 2 * s, true}, {"log", "built", 0, s, false}, {"store", "built", 2 * s, 3 * s, true},
			{"api", "built", 5 * s, s, true}, {"report", "not built", 0, 0, false}, {"mail/sender", "built", 6 * s, s, true},
		}, g.Nodes)
		assert.ElementsMatch(t, []edge{
			{"store", "db", true}, {"api", "db", false}, {"api", "log", false}, {"api", "store", true}, {"mail/sender", "log", false},
		}, g.Edges)

		for _, format := range []string{"", "html", "json", "dot", "mermaid"} {
			body := serve(mux, "/debug/graph?format="+format).Body.String()
			assert.Contains(t, body, "sender")
			assert.NotContains(t, body, "configured-value")
		}
		assert.Equal(t, "text/html; charset=utf-8", serve(mux, "/debug/graph").Header().Get("Content-Type"))
		focused := serve(mux, "/debug/graph?format=dot&focus=mail/sender&depth=1").Body.String()
		assert.Contains(t, focused, "log")
		assert.NotContains(t, focused, "api")
		assert.Contains(t, serve(fithttp.Graph(plugin), "/?format=json").Body.String(), `"to": "log"`)

		assert.Equal(t, http.StatusBadRequest, serve(mux, "/debug/graph?format=png").Code)
		assert.Equal(t, http.StatusBadRequest, serve(mux, "/debug/graph?depth=-1").Code)
		assert.Equal(t, http.StatusNotFound, serve(mux, "/debug/graph?focus=nope").Code)
		require.NoError(t, c.Stop(t.Context()))
		assert.Equal(t, http.StatusServiceUnavailable, serve(mux, "/debug/graph").Code)
	})
}
