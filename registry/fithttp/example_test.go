package fithttp_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fithttp"
)

func Example() {
	ctx := context.Background()
	c, _ := registry.New(&registry.Module{Format: 1}) // in a program, fitgen.New()
	_ = c.Start(ctx)
	defer c.Stop(ctx)

	mux := http.NewServeMux()
	mux.Handle("GET /healthz", fithttp.Health(c))
	mux.Handle("GET /", fithttp.Scope(c, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		scope, _ := registry.ScopeFrom(r.Context())
		fmt.Fprintln(w, "in a scope that is", scope.State())
	})))

	for _, path := range []string{"/healthz", "/"} {
		w := httptest.NewRecorder()
		mux.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
		fmt.Print(w.Body)
	}
	// Output:
	// {"status":"up","checks":{}}
	// in a scope that is serving
}
