package wire

import (
	"context"
	"fmt"
	"net/http"
	"runtime/debug"
	"sync"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/route"
)

// A Dispatcher hands the calls of other processes to their implementers.
type Dispatcher struct {
	Container *registry.Container
	Router    route.Router
	// Trusted is for the host's own plugins, whose calls go wherever the host's
	// would, even to a URL. Others reach only the container and its descendants.
	Trusted bool
	// Plugin names the child container whose propagators count, if Container only
	// holds that one plugin.
	Plugin string

	services sync.Map // of *Service, by ID
	routes   sync.Map // of *Route[any], by route.Want
}

// service returns nil for a service that only other processes know.
func (d *Dispatcher) service(id string) *Service {
	if s, ok := d.services.Load(id); ok {
		return s.(*Service)
	}
	for _, s := range Services(d.Router) {
		if s.ID == id {
			d.services.Store(id, s)
			return s
		}
	}
	return nil
}

func (d *Dispatcher) dispatch(ctx context.Context, id, method string, request Request) (Reply, *refusal) {
	s, want := d.service(id), route.Want{Service: id, Use: request.Use, Inbound: !d.Trusted}
	if s != nil {
		switch m := s.Methods[method]; {
		case m == nil:
			return Reply{}, refuse(http.StatusConflict, ErrMismatch, "the server's %s has no method %s", s.Name, method)
		case request.Signature != "" && request.Signature != m.Digest():
			return Reply{}, refuse(http.StatusConflict, ErrMismatch, "the server's %s has %s%s, and the caller's differs", s.Name, method, m.Signature())
		}
		want.Type = s.Type
	}
	if s != nil && want.Use == "" {
		if d.Trusted {
			if proxy, err := registry.Named[any](d.Container, id); err == nil {
				return d.call(ctx, s, method, proxy, request)
			}
		}
		want.Use, _, _, _ = d.Router.Config().Text(s.Name + ".use") // the proxy has reported a bad one
	}
	binding, err := d.enter(ctx, want)
	if err != nil {
		return Reply{}, &refusal{http.StatusServiceUnavailable, err}
	}
	defer binding.Leave()
	client, remote := binding.To.(Client)
	if !remote {
		return d.call(ctx, s, method, binding.To, request)
	}
	reply, err := client.Post(ctx, "call/"+id+"/"+method, request)
	if err != nil {
		return Reply{}, &refusal{http.StatusBadGateway, err}
	}
	return reply, nil
}

// enter keeps only the routes that lead somewhere, so callers cannot pile them up.
func (d *Dispatcher) enter(ctx context.Context, want route.Want) (*Binding[any], error) {
	r, ok := d.routes.Load(want)
	if !ok {
		r, _ = d.routes.LoadOrStore(want, &Route[any]{Router: d.Router, Want: want, Adapt: func(v any) any { return v }})
	}
	binding, err := r.(*Route[any]).Enter(ctx)
	if err != nil {
		d.routes.CompareAndDelete(want, r)
	}
	return binding, err
}

func (d *Dispatcher) call(ctx context.Context, s *Service, method string, to any, request Request) (reply Reply, _ *refusal) {
	args, results, call := s.Methods[method].Bind()
	if err := decode(request.Args, args); err != nil {
		return Reply{}, refuse(http.StatusBadRequest, ErrRefused, "cannot read the arguments of %s.%s: %v", s.Name, method, err)
	}
	defer func() {
		if v := recover(); v != nil {
			err := fmt.Errorf("%s.%s panicked: %v", s.Name, method, v)
			d.Router.Logger().ErrorContext(ctx, "a service call failed", "error", err, "stack", string(debug.Stack()))
			reply = Reply{Error: FaultOf(nil, err)}
		}
	}()
	home := d.Container
	if d.Plugin != "" {
		if child, err := home.Child(d.Plugin); err == nil {
			home = child
		}
	}
	return replyOf(s, results, call(extract(ctx, home, request.Header), to)), nil
}
