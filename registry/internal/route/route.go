// Package route is what the container offers to services and plugins. They reach
// it with registry.Get[route.Router], so package registry exports nothing for them.
package route

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring"
)

// A Router finds the implementers of services, on behalf of one container.
type Router interface {
	// Acquire chooses an implementer, builds it if need be, and returns a lease
	// that has been entered once.
	Acquire(ctx context.Context, want *Want) (*Lease, error)
	// Implementers lists all that Acquire would choose among.
	Implementers(want *Want) []Implementer
	// Services lists the gen.More.Service of every proxy in the tree.
	Services() []any
	// Changed returns a channel that the next refresh, load or stop closes.
	Changed() <-chan struct{}
	// Config returns the container's configuration as it is now.
	Config() *conf.Tree
	Logger() *slog.Logger
	StopTimeout() time.Duration
}

// A Want describes the implementers of a service.
type Want struct {
	// Service is the interface's import path and name.
	Service string
	// Type is the interface, as (*T)(nil). If it is nil, only stand-ins match.
	Type any
	// Use, if it is set, is the name or alias of the implementer, or the name of
	// its container.
	Use string
	// Inbound marks calls from another process. They reach only the container
	// and its descendants, and only until it begins to stop.
	Inbound bool
}

// A StandIn is the gen.More.Service of a component that leads to implementers in
// another process.
type StandIn interface {
	Serves(want *Want) bool
}

// A Proxied is the gen.More.Service of a proxy.
type Proxied interface {
	// Want describes every implementer that the proxy could call.
	Want() Want
}

// A Reloader is the gen.More.Service of a component that takes the configuration to
// another process.
type Reloader interface {
	// Reloaded is called after a reload has taken effect here. Its error says why it
	// has not there.
	Reloaded(ctx context.Context) error
}

// An Implementer describes a component that implements a service.
type Implementer struct {
	Name    string
	Aliases []string
	Flags   wiring.Flags
}

// A Lease keeps an implementer alive while calls are in it. It serves any number
// of calls until it expires, which it does whenever the choice might change.
type Lease struct {
	// Value is the implementer's instance.
	Value any
	// Ended is called when the last call leaves an expired lease.
	Ended func()

	state atomic.Int64 // the number of calls, and the bit expired
}

const expired = 1 << 62

// Enter counts a call in, unless the lease has expired.
func (l *Lease) Enter() bool {
	for {
		state := l.state.Load()
		if state&expired != 0 {
			return false
		}
		if l.state.CompareAndSwap(state, state+1) {
			return true
		}
	}
}

// Leave counts a call out.
func (l *Lease) Leave() {
	if l.state.Add(-1) == expired {
		l.Ended()
	}
}

// Expire admits no more calls. It reports true if the lease was live and idle,
// in which case Ended is not called.
func (l *Lease) Expire() (idle bool) { return l.state.Or(expired) == 0 }
