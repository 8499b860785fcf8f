package wire

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"reflect"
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
	clients  sync.Map // of Client, by Address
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

// fromPluginKey marks the context of a call that one of the host's own plugins has made.
type fromPluginKey struct{}

// FromPlugin reports whether ctx is that of a call from a plugin's process to its host.
func FromPlugin(ctx context.Context) bool { return ctx.Value(fromPluginKey{}) != nil }

// dispatch passes a request for another process on as it is. So caller and implementer
// may share a method, a field, an error or a header that the host between them lacks.
func (d *Dispatcher) dispatch(ctx context.Context, id, method string, request *Request) (*Reply, *refusal) {
	s, want := d.service(id), route.Want{Service: id, Use: request.Use, Inbound: !d.Trusted}
	if d.Trusted {
		ctx = context.WithValue(ctx, fromPluginKey{}, true)
	}
	if s != nil {
		want.Type = s.Type
	}
	if s != nil && want.Use == "" {
		if fake := d.fake(s); fake != nil {
			return d.call(ctx, s, method, fake, request)
		}
		want.Use = d.setting(s, "use")
		if d.Trusted && d.setting(s, "url") != "" {
			client, err := d.dial(s)
			if err != nil {
				return nil, refuse(http.StatusBadGateway, ErrUnavailable, "in the block %s: %v", s.Name, err)
			}
			client.Use = want.Use
			return d.passOn(ctx, client, id, method, request)
		}
	}
	binding, err := d.enter(ctx, want)
	if err != nil {
		return nil, &refusal{http.StatusServiceUnavailable, err}
	}
	defer binding.Leave()
	if client, remote := binding.To.(Client); remote {
		return d.passOn(ctx, client, id, method, request)
	}
	return d.call(ctx, s, method, binding.To, request)
}

// fake returns what takes the calls of the host's own plugins in the place of the proxy
// for s, or nil.
func (d *Dispatcher) fake(s *Service) any {
	if !d.Trusted {
		return nil
	}
	v, err := registry.Named[any](d.Container, s.ID)
	if err != nil || reflect.TypeOf(v) == s.Proxy {
		return nil
	}
	return v
}

// passOn keeps the caller's headers, but for those that the propagators here write.
func (d *Dispatcher) passOn(ctx context.Context, client Client, id, method string, request *Request) (*Reply, *refusal) {
	ctx = extract(ctx, d.Container, request.header)
	maps.Copy(request.header, Inject(ctx, d.Container, nil))
	reply, err := client.post(ctx, "call/"+id+"/"+method, request)
	if err != nil {
		return nil, &refusal{http.StatusBadGateway, err}
	}
	return reply, nil
}

// setting returns a key of the block of the proxy for s, which has reported a bad one.
func (d *Dispatcher) setting(s *Service, key string) string {
	text, _, _, _ := d.Router.Config().Text(s.Name + "." + key)
	return text
}

// dial returns a client for the URL that the proxy for s has.
func (d *Dispatcher) dial(s *Service) (Client, error) {
	var address Address
	for _, key := range address.Keys() {
		*key.Value = d.setting(s, key.Name)
	}
	if client, ok := d.clients.Load(address); ok {
		return client.(Client), nil
	}
	client, err := Dial(address)
	if err == nil {
		d.clients.Store(address, client)
	}
	return client, err
}

// Close closes the connections to other servers that no call is using.
func (d *Dispatcher) Close() {
	for _, client := range d.clients.Range {
		client.(Client).Close()
	}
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

func (d *Dispatcher) call(ctx context.Context, s *Service, method string, to any, request *Request) (reply *Reply, _ *refusal) {
	if refused := s.check(method, request); refused != nil {
		return nil, refused
	}
	args, results, call := s.Methods[method].Bind()
	if err := decode(request, args); err != nil {
		kind := ErrRefused
		if !s.same(method, request) { // in a type that marshals itself
			kind = ErrMismatch
		}
		return nil, refuse(http.StatusBadRequest, kind, "cannot read the arguments of %s.%s: %v", s.Name, method, err)
	}
	request.Args, request.parts = nil, nil // they may be large
	defer func() {
		if v := recover(); v != nil {
			err := fmt.Errorf("%s.%s panicked: %v", s.Name, method, v)
			d.Router.Logger().ErrorContext(ctx, "a service call failed", "error", err, "stack", string(debug.Stack()))
			reply = &Reply{Error: FaultOf(nil, err)}
		}
	}()
	home := d.Container
	if d.Plugin != "" {
		if child, err := home.Child(d.Plugin); err == nil {
			home = child
		}
	}
	return replyOf(s, results, call(extract(ctx, home, request.header), to), request.TakesParts), nil
}
