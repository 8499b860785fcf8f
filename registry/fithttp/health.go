package fithttp

import (
	"encoding/json"
	"net/http"

	"github.com/fitscan/fit/registry"
)

// Health answers a probe with the result of [registry.Container.Health]: status
// 200 or 503, and a body such as
//
//	{"status":"down","checks":{"cache.Cache":"up","store.Store":"disk full"}}
//
// The body has the text of errors, so serve it only to those who may see them.
func Health(c *registry.Container) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		checks, err := c.Health(r.Context())
		body := struct {
			Status string            `json:"status"`
			Checks map[string]string `json:"checks"`
		}{"up", map[string]string{}}
		for _, check := range checks {
			if body.Checks[check.Component] = "up"; check.Err != nil {
				body.Checks[check.Component] = check.Err.Error()
			}
		}
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Cache-Control", "no-store")
		if err != nil {
			body.Status = "down"
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		_ = json.NewEncoder(w).Encode(body) // only a prober that has gone can fail it
	})
}
