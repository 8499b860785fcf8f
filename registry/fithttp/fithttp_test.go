package fithttp_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fithttp"
	"github.com/fitscan/fit/registry/fittest"
	"github.com/fitscan/fit/registry/gen"
)

func moduleOf(components ...gen.Component) *registry.Module {
	return &gen.Module{Format: 1, Packages: []*gen.Package{{Format: 1, Components: components}}}
}

func serve(h http.Handler, path string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
	return w
}

func TestScope(t *testing.T) {
	closed := 0
	c := fittest.Start(t, moduleOf(
		gen.Component{Name: "http.Request", Type: (**http.Request)(nil), Flags: gen.External | gen.Scoped},
		gen.Component{Name: "web.path", Type: (*string)(nil), Flags: gen.Scoped, Needs: []gen.Need{{Type: (**http.Request)(nil)}},
			New: func(c *gen.Call) { c.Value, c.Cleanup = c.Args[0].(*http.Request).URL.Path, func() { closed++ } }}))
	paths := fittest.Get[registry.Provider[string]](t, c)
	h := fithttp.Scope(c, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		path, err := paths.Get(r.Context())
		require.NoError(t, err)
		if path == "/panic" {
			panic(http.ErrAbortHandler)
		}
		fmt.Fprint(w, path)
	}))
	assert.Equal(t, "/a", serve(h, "/a").Body.String())
	assert.Panics(t, func() { serve(h, "/panic") })
	assert.Equal(t, 2, closed)
	require.NoError(t, c.Stop(context.Background()))
	assert.Equal(t, http.StatusServiceUnavailable, serve(h, "/a").Code)
}

func TestHealth(t *testing.T) {
	var sickness error
	h := fithttp.Health(fittest.Start(t, moduleOf(gen.Component{Name: "db.DB", Type: (*int)(nil), New: func(c *gen.Call) { c.Value = 1 },
		More: &gen.More{Health: []gen.Func{func(c *gen.Call) { c.Err = sickness }}}})))
	w := serve(h, "/")
	assert.Equal(t, http.StatusOK, w.Code)
	assert.JSONEq(t, `{"status":"up","checks":{"db.DB":"up"}}`, w.Body.String())
	sickness = errors.New("disk full")
	w = serve(h, "/")
	assert.Equal(t, http.StatusServiceUnavailable, w.Code)
	assert.JSONEq(t, `{"status":"down","checks":{"db.DB":"disk full"}}`, w.Body.String())
}
