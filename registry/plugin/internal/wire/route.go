package wire

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/route"
)

// A Route remembers the current implementer of a service, as a T.
type Route[T any] struct {
	Router route.Router
	Want   route.Want
	// Adapt turns the implementer's instance into a T.
	Adapt func(any) T

	current atomic.Pointer[Binding[T]]
}

// A Binding is an implementer and the lease on it.
type Binding[T any] struct {
	*route.Lease
	To T
}

// Enter begins a call, which the binding's Leave ends. Until the implementer
// changes, it takes no lock and allocates nothing.
func (r *Route[T]) Enter(ctx context.Context) (*Binding[T], error) {
	old := r.current.Load()
	if old != nil && old.Enter() {
		return old, nil
	}
	lease, err := r.Router.Acquire(ctx, &r.Want)
	if err != nil {
		r.current.CompareAndSwap(old, nil)
		if errors.Is(err, registry.ErrAmbiguous) || ctx.Err() != nil && errors.Is(err, ctx.Err()) {
			return nil, err
		}
		return nil, Errorf(ErrUnavailable, "%w", err)
	}
	b := &Binding[T]{lease, r.Adapt(lease.Value)}
	if !r.current.CompareAndSwap(old, b) {
		lease.Expire() // another call was first
	}
	return b, nil
}

// An Offer is a component of another process that implements services. It is
// the [route.StandIn] of a component whose instance is a [Client].
type Offer struct {
	Name      string   `json:"name"`
	Aliases   []string `json:"aliases,omitempty"`
	Preferred bool     `json:"preferred,omitempty"`
	Default   bool     `json:"default,omitempty"`
	Services  []string `json:"services"`
}

// Serves implements [route.StandIn].
func (o *Offer) Serves(want *route.Want) bool { return slices.Contains(o.Services, want.Service) }

// Upstream is the [route.StandIn] for the host of a plugin's process.
type Upstream struct{}

// Serves implements [route.StandIn]. A call from the host is never sent back.
func (Upstream) Serves(want *route.Want) bool { return !want.Inbound }

// Services returns the services that have a proxy in the router's tree.
func Services(router route.Router) []*Service {
	var all []*Service
	for _, s := range router.Services() {
		if service, ok := s.(*Service); ok {
			all = append(all, service)
		}
	}
	return all
}
