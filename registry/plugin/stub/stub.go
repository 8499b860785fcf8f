// Package stub is what the code that fitscan generates for a //fit:service calls.
// Only generated code should use it. Generated files are committed, so what they
// name here keeps its meaning in every later release.
package stub

import (
	"context"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// Values is a list of pointers to the arguments or the results of a call.
type Values = []any

// Errors holds the errors that a package declares, by name.
type Errors = map[string]error

// A Service describes the interface T.
type Service[T any] struct {
	// Path is the import path, and Name "package.Interface".
	Path, Name string
	// Pos is "folder/file.go:line:column", relative to the Go module.
	Pos string
	// Proxy returns the T that callers get, and Remote the one that stands for an
	// implementer in another process.
	Proxy  func(*Route[T]) T
	Remote func(*Client) T
	// Methods is the server side.
	Methods []Method[T]
	// Errors is nil if the package declares none.
	Errors func() Errors
}

// A Method is the server side of one method of T.
type Method[T any] struct {
	Name string
	// Bind declares the arguments and results of one call. It returns pointers to
	// them, and a function that makes the call.
	Bind func() (args, results Values, call Func[T])
}

// A Func calls one method of an implementer.
type Func[T any] = func(ctx context.Context, to T) error

// A Route leads from a proxy to the current implementer.
type Route[T any] struct {
	local *wire.Route[T] // nil if the proxy has a URL
	fixed T
}

// A Call is one call through a [Route]. Unless it has failed, it must be ended.
type Call[T any] struct {
	To  T
	Err error

	lease *route.Lease
}

// Begin finds the implementer, and keeps it from being stopped until End.
func (r *Route[T]) Begin(ctx context.Context) Call[T] {
	if r.local == nil {
		return Call[T]{To: r.fixed}
	}
	binding, err := r.local.Enter(ctx)
	if err != nil {
		return Call[T]{Err: err}
	}
	return Call[T]{To: binding.To, lease: binding.Lease}
}

// Failed reports whether there is an Err instead of a To.
func (c *Call[T]) Failed() bool { return c.Err != nil }

// End lets go of the implementer.
func (c *Call[T]) End() {
	if c.lease != nil {
		c.lease.Leave()
	}
}

// A Client calls the methods of one service in another process.
type Client struct {
	client  wire.Client
	service *wire.Service
	use     string
	// home is the container of the proxy.
	home *registry.Container
}

// Call sends args to a method, and fills in results.
func (c *Client) Call(ctx context.Context, method string, args, results Values) error {
	return c.client.Call(ctx, c.service, method, c.use, wire.Inject(ctx, c.home, nil), args, results)
}
