package stub

import (
	"context"
	"fmt"
	"reflect"
	"strings"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// settings is the block of a proxy.
type settings struct {
	use string
	wire.Address
}

func (s *settings) keys() []wire.AddressKey {
	return append([]wire.AddressKey{{Name: "use", Value: &s.use}}, s.Keys()...)
}

// Proxy returns the table entry of a service's proxy.
func Proxy[T any](s Service[T]) gen.Component {
	service := s.describe()
	more := &gen.More{Annotations: gen.Names{"service"}, Service: service}
	// As placeholders, the keys fall back to the enclosing containers: what the
	// host chooses holds for its plugins' proxies too.
	for _, key := range new(settings).keys() {
		setting := gen.Setting{Name: key.Name, Type: (*string)(nil), Template: "${" + s.Name + "." + key.Name + ":}"}
		if key.Secret {
			setting.Flags = gen.Secret
		}
		more.Settings = append(more.Settings, setting)
	}
	return gen.Component{
		Name: s.Name, Type: service.Type, Pos: s.Pos, Flags: gen.Proxy | gen.Export | gen.NoClose, More: more,
		Needs: []gen.Need{{Type: (**registry.Container)(nil)}},
		New: func(c *gen.Call) {
			var values settings
			for i, key := range values.keys() {
				*key.Value, _ = c.Values[i].(string)
			}
			r := &Route[T]{}
			if values.URL != "" {
				c.Cleanup, c.Err = s.dial(r, service, values, c.Args[0].(*registry.Container))
			} else {
				c.Err = s.route(r, service, values.use, c.Args[0].(*registry.Container))
			}
			c.Value = s.Proxy(r)
		},
	}
}

func (s *Service[T]) describe() *wire.Service {
	_, identifier, _ := strings.Cut(s.Name, ".")
	service := &wire.Service{
		ID: s.Path + "." + identifier, Name: s.Name, Type: (*T)(nil), Proxy: reflect.TypeOf(s.Proxy(nil)),
		Errors: s.Errors, Methods: map[string]*wire.Method{},
	}
	for _, m := range s.Methods {
		service.Methods[m.Name] = &wire.Method{Bind: func() ([]any, []any, func(context.Context, any) error) {
			args, results, call := m.Bind()
			return args, results, func(ctx context.Context, to any) error { return call(ctx, to.(T)) }
		}}
	}
	return service
}

// route leads r to the implementers in c's tree.
func (s *Service[T]) route(r *Route[T], service *wire.Service, use string, c *registry.Container) error {
	router, err := registry.Get[route.Router](c)
	r.local = &wire.Route[T]{
		Router: router,
		Want:   route.Want{Service: service.ID, Type: service.Type, Use: use},
		Adapt: func(v any) T {
			if client, ok := v.(wire.Client); ok {
				return s.Remote(&Client{client, service, use, c})
			}
			return v.(T)
		},
	}
	return err
}

// dial leads r to the URL among a proxy's settings.
func (s *Service[T]) dial(r *Route[T], service *wire.Service, values settings, c *registry.Container) (cleanup func(), err error) {
	client, err := wire.Dial(values.Address)
	if err != nil {
		return nil, fmt.Errorf("in the block %s: %w", s.Name, err)
	}
	r.fixed = s.Remote(&Client{client, service, values.use, c})
	return client.Close, nil
}
