package api

import (
	"crypto/rand"
	"log/slog"
	"net/http"
	"time"
)

// fithttp.Scope supplies these two to the scope of each request.

//fit:external
//fit:scoped
var _ *http.Request

//fit:external
//fit:scoped
var _ http.ResponseWriter

// A Visit is one request. It ends when the request's scope closes.
//
//fit:component
//fit:scoped
type Visit struct {
	// Log marks its lines with the ID that the client is given.
	Log   *slog.Logger
	began time.Time
}

// NewVisit gives the request an ID.
func NewVisit(w http.ResponseWriter, r *http.Request, log *slog.Logger) *Visit {
	id := rand.Text()
	w.Header().Set("X-Request-Id", id)
	return &Visit{log.With("request", id, "method", r.Method, "path", r.URL.Path), time.Now()}
}

//fit:destroy
func (v *Visit) end() { v.Log.Debug("served", "took", time.Since(v.began)) }
