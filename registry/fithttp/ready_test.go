package fithttp_test

import (
	"errors"
	"net/http"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fithttp"
	"github.com/fitscan/fit/registry/gen"
)

func TestReady(t *testing.T) {
	var ready http.Handler
	var duringHooks []int
	probe := func(*gen.Call) { duringHooks = append(duringHooks, serve(ready, "/").Code) }
	check := func() error { return nil }
	c, err := registry.New(moduleOf(gen.Component{Name: "db.DB", Type: (*int)(nil), New: func(c *gen.Call) { c.Value = 1 },
		More: &gen.More{Initialize: []gen.Func{probe}, Destroy: []gen.Func{probe}, Health: []gen.Func{func(c *gen.Call) { c.Err = check() }}}}))
	require.NoError(t, err)
	ready = fithttp.Ready(c)
	assert.Equal(t, http.StatusServiceUnavailable, serve(ready, "/").Code, "before the start")
	require.NoError(t, c.Start(t.Context()))
	assert.Equal(t, http.StatusOK, serve(ready, "/").Code)

	check = func() error { return errors.New("disk full") }
	w := serve(ready, "/")
	assert.Equal(t, http.StatusServiceUnavailable, w.Code)
	assert.Equal(t, "not ready\n", w.Body.String())

	stopped := make(chan error)
	check = func() error {
		go func() { stopped <- c.Stop(t.Context()) }()
		for c.State() == lifecycle.Serving {
			runtime.Gosched()
		}
		return nil
	}
	assert.Equal(t, http.StatusServiceUnavailable, serve(ready, "/").Code, "a stop that begins during the checks")
	require.NoError(t, <-stopped)
	assert.Equal(t, []int{http.StatusServiceUnavailable, http.StatusServiceUnavailable}, duringHooks)
}
