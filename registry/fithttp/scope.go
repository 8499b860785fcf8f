// Package fithttp connects a container to net/http: a server that survives reloads, a
// scope for each request, handlers for probes, and one that shows the graph.
package fithttp

import (
	"context"
	"errors"
	"log/slog"
	"net/http"

	"github.com/fitscan/fit/registry"
)

// Scope serves each request in a scope of its own, which it closes when next has
// returned or panicked. The request's context carries the scope, for Providers
// and [registry.ScopeFrom]. The *http.Request and the http.ResponseWriter are
// supplied to it, for scoped externals of those types.
//
// Once c has stopped it answers 503. Errors from closing a scope go to
// [slog.Default].
func Scope(c *registry.Container, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		scoped := new(http.Request) // it is in the scope, and its context has the scope
		scope, err := c.Scope(r.Context(), registry.Supply(scoped), registry.Supply(w))
		if err != nil {
			if !errors.Is(err, registry.ErrStopped) {
				slog.ErrorContext(r.Context(), "a request's scope could not be opened", "error", err)
			}
			http.Error(w, http.StatusText(http.StatusServiceUnavailable), http.StatusServiceUnavailable)
			return
		}
		defer func() {
			ctx := context.WithoutCancel(r.Context())
			if err := scope.Stop(ctx); err != nil {
				slog.ErrorContext(ctx, "a request's scope did not close cleanly", "error", err)
			}
		}()
		*scoped = *r.WithContext(registry.WithScope(r.Context(), scope))
		next.ServeHTTP(w, scoped)
	})
}
