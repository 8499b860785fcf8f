// Package api serves the shop over HTTP.
package api

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fithttp"
)

// Server gives each request a scope, and hands it to the Router.
//
// It holds the Router through a Provider, so a reload that replaces the Router
// leaves the Server and its connections alone. A request sees the components as
// they were when its scope was opened.
//
//fit:component
type Server struct {
	router   registry.Provider[*Router]
	log      *slog.Logger
	listener net.Listener
	http     http.Server
}

// NewServer takes the port, so that a busy one fails the start or the reload.
//
//fit:value host "${http.host:127.0.0.1}"
//fit:value port "${http.port:8080}"
func NewServer(c *registry.Container, router registry.Provider[*Router], log *slog.Logger, host string, port uint16) (*Server, func(), error) {
	listener, err := net.Listen("tcp", net.JoinHostPort(host, strconv.Itoa(int(port))))
	if err != nil {
		return nil, nil, err
	}
	s := &Server{router: router, log: log, listener: listener}
	s.http.Handler = fithttp.Scope(c, http.HandlerFunc(s.route))
	s.http.ReadHeaderTimeout = time.Minute
	return s, func() { listener.Close() }, nil
}

// URL is where the server listens.
func (s *Server) URL() string { return "http://" + s.listener.Addr().String() }

func (s *Server) route(w http.ResponseWriter, r *http.Request) {
	router, err := s.router.Get(r.Context())
	if err != nil {
		fail(w, s.log, err)
		return
	}
	router.ServeHTTP(w, r)
}

//fit:run
func (s *Server) serve() error {
	s.log.Info("listening", "url", s.URL())
	return s.http.Serve(s.listener)
}

// shutdown ends serve, and waits for the requests under way.
//
//fit:destroy
func (s *Server) shutdown(ctx context.Context) error {
	s.log.InfoContext(ctx, "draining", "url", s.URL())
	return s.http.Shutdown(ctx)
}
