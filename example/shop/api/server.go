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

// Server gives each request a scope, and hands it to the Router. A reload that changes
// the Router or the address rebuilds it; the old one then finishes its requests.
//
//fit:component
type Server struct {
	log  *slog.Logger
	http *fithttp.Server
}

// NewServer takes the port, so that a busy one fails the start or the reload.
//
//fit:value host "${http.host:127.0.0.1}"
//fit:value port "${http.port:8080}"
func NewServer(ctx context.Context, c *registry.Container, router *Router, log *slog.Logger, host string, port uint16) (*Server, error) {
	server, err := fithttp.Listen(ctx, &http.Server{
		Addr:              net.JoinHostPort(host, strconv.Itoa(int(port))),
		Handler:           fithttp.Scope(c, router),
		ReadHeaderTimeout: time.Minute,
	})
	return &Server{log, server}, err
}

// URL is where the server listens.
func (s *Server) URL() string { return "http://" + s.http.Addr().String() }

//fit:run
func (s *Server) serve() error {
	s.log.Info("listening", "url", s.URL())
	return s.http.Serve()
}

// shutdown ends serve, and waits for the requests under way.
//
//fit:destroy
func (s *Server) shutdown(ctx context.Context) error {
	s.log.InfoContext(ctx, "draining", "url", s.URL())
	return s.http.Shutdown(ctx)
}
