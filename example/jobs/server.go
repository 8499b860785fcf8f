package main

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/fitscan/fit/example/jobs/api"
	"github.com/fitscan/fit/registry/fithttp"
)

//fit:component
//fit:value answer "${routes.answer:accepted}"
func routes(w *worker, stamper api.Stamper, answer string) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /jobs", func(out http.ResponseWriter, r *http.Request) {
		stamped, err := stamper.Stamp(r.Context(), answer)
		if err != nil {
			http.Error(out, err.Error(), http.StatusBadGateway)
			return
		}
		w.queue <- r.FormValue("id")
		fmt.Fprintln(out, stamped)
	})
	return mux
}

//fit:component
type server struct{ http *fithttp.Server }

//fit:value addr "${http.addr:127.0.0.1:8080}"
//fit:value timeout "${http.timeout:1m}"
func newServer(ctx context.Context, handler http.Handler, addr string, timeout time.Duration) (*server, error) {
	s, err := fithttp.Listen(ctx, &http.Server{Addr: addr, Handler: handler, ReadTimeout: timeout})
	return &server{s}, err
}

//fit:run
func (s *server) serve() error {
	fmt.Println("listening", s.http.Addr())
	return s.http.Serve()
}

//fit:destroy
func (s *server) drain(ctx context.Context) error { return s.http.Shutdown(ctx) }
