package fithttp

import (
	"net/http"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
)

// Ready answers a load balancer's probe: 200 while c serves and all of its health
// checks pass, and otherwise 503. That includes the time before the start has
// finished, and all of a stop. Unlike that of [Health], the body names no
// component and no error.
func Ready(c *registry.Container) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		// A stop may begin while the checks run.
		if _, err := c.Health(r.Context()); err != nil || c.State() != lifecycle.Serving {
			http.Error(w, "not ready", http.StatusServiceUnavailable)
			return
		}
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		_, _ = w.Write([]byte("ready\n")) // only a prober that has gone can fail it
	})
}
