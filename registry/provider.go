package registry

import (
	"context"
	"errors"
	"slices"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// A Provider defers a dependency: its holder starts without the T, and asks for
// it when it wants one. It is how a component gets a lazy singleton late, a new
// prototype each time, or the scoped instance of the request at hand.
type Provider[T any] struct {
	get func(context.Context, []setup.Value) (any, error)
	// arguments is behind a pointer to keep Providers small.
	arguments *arguments
}

type arguments struct {
	values []setup.Value
	err    error
}

// ProviderOf makes a Provider from a function, for a test that calls a
// constructor by hand.
func ProviderOf[T any](get func(context.Context) (T, error)) Provider[T] {
	return Provider[T]{get: func(ctx context.Context, _ []setup.Value) (any, error) { return get(ctx) }}
}

// Get returns the T, building it with ctx if need be. A scoped T comes from the
// holder's scope or, if the holder has none, from the one that [WithScope] put
// in ctx. An optional T that nothing provides is the zero value.
func (p Provider[T]) Get(ctx context.Context) (T, error) {
	var t T
	var values []setup.Value
	if p.get == nil {
		return t, fault.New(ErrNotFound, "the Provider[%s] was not injected", typekey.Describe(typekey.Of[T]()))
	}
	if p.arguments != nil {
		if values = p.arguments.values; p.arguments.err != nil {
			return t, p.arguments.err
		}
	}
	v, err := p.get(orBackground(ctx), values)
	t, _ = v.(T)
	return t, err
}

// With returns a Provider that passes arguments, given by [Supply], to the
// prototypes that it builds. Each argument's type is declared with
// //fit:external and //fit:prototype.
func (p Provider[T]) With(opts ...Option) Provider[T] {
	o := setup.Apply(opts)
	next := arguments{values: o.Supplies}
	if p.arguments != nil {
		next = arguments{slices.Concat(p.arguments.values, o.Supplies), p.arguments.err}
	}
	if o.Container != nil || o.Key != nil {
		next.err = errors.New("the only option of Provider.With is registry.Supply")
	}
	p.arguments = &next
	return p
}

func (Provider[T]) wraps() (wiring.Shape, any) { return wiring.Provider, typekey.Of[T]() }

func (Provider[T]) bind(h *handle, _ any, _ uint64) any { return Provider[T]{get: h.provide} }

func (h *handle) provide(ctx context.Context, arguments []setup.Value) (any, error) {
	q := request{ctx: ctx, scope: h.scope, arguments: arguments}
	if c := h.container.realm.tree.carrierOf(ctx); c != nil {
		if q.claim = c.claim; q.scope == nil && c.scope != nil {
			q.scope = c.scope.scope
		}
	}
	for k := range arguments {
		if !declaresArgument(h.last.Load().view.Space, &arguments[k]) {
			return nil, fault.New(ErrNotFound, "nothing takes an argument of type %s\n"+
				"    hint: declare it as var _ %[1]s, with //fit:external and //fit:prototype", typekey.Describe(arguments[k].Type))
		}
	}
	return h.get(&q)
}

func declaresArgument(s *plan.Space, argument *setup.Value) bool {
	const flags = wiring.External | wiring.Prototype
	for ; s != nil; s = s.Parent {
		for n := range s.OfType(argument.Type) {
			if n.Flags&flags == flags && plan.Suits(argument, n) {
				return true
			}
		}
	}
	return false
}
