package plugin

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// HandlerOptions guard a [Handler].
type HandlerOptions struct {
	// Token must not be empty. Callers send it as a bearer token.
	Token string
	// MaxBody is the size of the largest request in bytes. The default is 4 MiB.
	MaxBody int64
}

// Handler serves the services that c and its plugins implement, to proxies that
// have its URL in their configuration. It can be mounted under any path. It listens
// on nothing: the address and the TLS settings are those of the caller's server.
func Handler(c *registry.Container, opts HandlerOptions) (http.Handler, error) {
	server, err := newHandler(c, opts, "")
	if err != nil {
		return nil, err
	}
	return server, nil
}

// newHandler is Handler for a container that may be only the kernel around a plugin.
func newHandler(c *registry.Container, opts HandlerOptions, plugin string) (*wire.Server, error) {
	switch {
	case opts.Token == "":
		return nil, errors.New("a plugin handler needs a token; without one, anyone who reaches it could call every service")
	case opts.MaxBody < 0:
		return nil, errors.New("the body limit of a plugin handler cannot be negative")
	}
	router, err := registry.Get[route.Router](c)
	if err != nil {
		return nil, err
	}
	return &wire.Server{Token: opts.Token, MaxBody: cmp.Or(opts.MaxBody, 4<<20), Calls: &wire.Dispatcher{Container: c, Router: router, Plugin: plugin}}, nil
}
