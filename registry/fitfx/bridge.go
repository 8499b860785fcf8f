package fitfx

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"go.uber.org/fx"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
)

// A bridge joins one container and one fx application.
//
// fx directs the building. For each offer it gets a constructor whose parameters are
// the externals that the offered component needs, so it builds those first, and
// finds the cycles that cross the bridge.
//
// The container directs the start and the stop, since it can order fx's hooks among
// its own: see [stage].
type bridge struct {
	container *registry.Container
	externals []*external
	hooks     hookList
	// latest names what the next stage must come after: the stage before it, and
	// the holders that have been built since.
	latest []string
}

// A holder is the component that stands for fx's hold on an offered value.
type holder struct{ value reflect.Value }

var errHeld = errors.New("fx holds the old value, and cannot be given a new one\n" +
	"    hint: restart the program, or provide a registry.Ref to fx in the value's place")

// connect registers fit's side of the bridge, and returns opts with fx's side.
func (b *bridge) connect(opts []fx.Option) (fx.Option, error) {
	var offers []offer
	var others []fx.Option
	for _, opt := range opts {
		if o, ok := opt.(offer); ok {
			offers = append(offers, o)
		} else {
			others = append(others, opt)
		}
	}
	if err := b.register(offers); err != nil {
		return nil, err
	}
	graph, err := b.container.Snapshot()
	if err != nil {
		return nil, err
	}
	own := []fx.Option{fx.Decorate(b.hooks.intercept)}
	for _, o := range offers {
		own = append(own, fx.Provide(b.constructor(o, b.neededBy(o.label, graph))))
	}
	// This comes last, so that fx builds in the order that the program's own invoked functions give.
	rest := fx.Invoke(b.function(b.externals, nil, func() ([]reflect.Value, error) { return nil, nil }), b.hooks.logTo)
	return fx.Options(slices.Concat(own, others, []fx.Option{rest})...), nil
}

// register adds a component for each external, and a holder for each offer.
func (b *bridge) register(offers []offer) error {
	graph, err := b.container.Snapshot()
	if err != nil {
		return err
	}
	var registrations []registry.Registration
	var errs []error
	for _, m := range graph.Unsupplied {
		e, err := newExternal(m)
		if errs = append(errs, err); err == nil {
			b.externals, registrations = append(b.externals, e), append(registrations, e.registration())
		}
	}
	for _, o := range offers {
		var held atomic.Bool
		needs := reflect.StructOf([]reflect.StructField{{Name: "Value", Type: o.typ, Tag: o.fitTag}})
		hold := func(_ context.Context, in reflect.Value) (any, error) {
			if held.Swap(true) {
				return nil, errHeld
			}
			return &holder{in.Field(0)}, nil
		}
		registrations = append(registrations, registry.FactoryOf(o.label, reflect.TypeFor[*holder](), needs, hold).Lazy().Private())
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	return b.container.Register(registrations...)
}

// neededBy returns the externals that must be there before the named component can
// be built. Those of the interceptors count, since interceptors are built first.
func (b *bridge) neededBy(name string, graph registry.Snapshot) []*external {
	type place struct{ container, name string }
	edges, todo := map[place][]registry.Edge{}, []place{{graph.Path, name}}
	for spaces := []registry.Snapshot{graph}; len(spaces) > 0; spaces = append(spaces[1:], spaces[0].Children...) {
		for _, c := range spaces[0].Components {
			edges[place{c.Container, c.Name}] = c.Edges
			if c.Type.Implements(reflect.TypeFor[lifecycle.Interceptor]()) {
				todo = append(todo, place{c.Container, c.Name})
			}
		}
	}
	reached := map[place]bool{}
	for ; len(todo) > 0; todo = todo[1:] {
		if reached[todo[0]] {
			continue
		}
		reached[todo[0]] = true
		for _, e := range edges[todo[0]] {
			if !e.Deferred {
				todo = append(todo, place{e.Container, e.Name})
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(b.externals), func(e *external) bool { return !reached[place{graph.Path, e.Name}] })
}

// constructor returns the function that provides o in fx.
func (b *bridge) constructor(o offer, needs []*external) any {
	result := reflect.StructOf([]reflect.StructField{
		{Name: "Out", Type: reflect.TypeFor[fx.Out](), Anonymous: true},
		{Name: "Value", Type: o.typ, Tag: o.fxTag},
	})
	return b.function(needs, []reflect.Type{result}, func() ([]reflect.Value, error) {
		h, err := registry.Named[*holder](b.container, o.label)
		if err != nil {
			return nil, err
		}
		b.latest = append(b.latest, o.label)
		out := reflect.New(result).Elem()
		out.Field(1).Set(h.value)
		return []reflect.Value{out}, nil
	})
}

// function returns a function for fx to call. It takes the given externals, hands
// them over to the container, and returns what body does.
func (b *bridge) function(needs []*external, results []reflect.Type, body func() ([]reflect.Value, error)) any {
	fields := []reflect.StructField{{Name: "In", Type: reflect.TypeFor[fx.In](), Anonymous: true}}
	for i, e := range needs {
		fields = append(fields, reflect.StructField{Name: "External" + strconv.Itoa(i), Type: e.Type, Tag: e.fxTag})
	}
	signature := reflect.FuncOf([]reflect.Type{reflect.StructOf(fields)}, append(slices.Clip(results), reflect.TypeFor[error]()), false)
	return reflect.MakeFunc(signature, func(args []reflect.Value) (out []reflect.Value) {
		err := b.deliver(needs, args[0])
		if err == nil {
			out, err = body()
		}
		if err != nil {
			for _, t := range results {
				out = append(out, reflect.Zero(t))
			}
		}
		return append(out, reflect.ValueOf(&err).Elem())
	}).Interface()
}

// deliver hands over the externals in the fields of in, but for those that the
// container has already.
func (b *bridge) deliver(needs []*external, in reflect.Value) error {
	for i, e := range needs {
		if e.delivered {
			continue
		}
		e.delivered = true
		if err := b.addStage(e.stageName(), in.Field(i+1).Interface()); err != nil {
			return fmt.Errorf("cannot hand %s over to fit: %w", e.Name, err)
		}
	}
	return nil
}

// componentName makes text fit to be a word in the tag of a factory's field.
func componentName(text string) string { return strings.Join(strings.Fields(text), "_") }
