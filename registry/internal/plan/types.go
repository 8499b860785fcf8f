package plan

import (
	"context"
	"reflect"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// The wiring rules, over types that are keyed by (*T)(nil).
type (
	Graph   = wiring.Graph[any, Component]
	Space   = wiring.Space[any, Component]
	Node    = wiring.Node[any, Component]
	Edge    = wiring.Edge[any, Component]
	Hop     = wiring.Hop[any, Component]
	Link    = wiring.Link[any, Component]
	Group   = wiring.Group[any, Component]
	Problem = wiring.Problem[any, Component]
	Need    = wiring.Need[any]
	traits  = wiring.Traits[any]
)

// RegistryTypes describes the types of package registry that the rules treat
// specially. This package cannot import that one.
type RegistryTypes struct {
	// Container and Registrar are the keys of *registry.Container and
	// registry.Registrar.
	Container, Registrar any
	// Handle gives the shape and the target of a Provider or Ref type, and
	// wiring.Plain for any other struct type.
	Handle func(reflect.Type) (shape wiring.Shape, target any)
}

// Shape implements [wiring.Types].
func (p *Plan) Shape(key any) (wiring.Shape, any) {
	if key == p.catalog.Types.Container {
		return wiring.Builtin, nil
	}
	switch key.(type) {
	case *lifecycle.Teardown, *lifecycle.Startup, *context.Context, *route.Router:
		return wiring.Builtin, nil
	}
	switch t := typekey.Type(key); t.Kind() {
	case reflect.Interface:
		return wiring.Interface, nil
	case reflect.Slice:
		if t.Name() == "" {
			return wiring.Slice, typekey.For(t.Elem())
		}
	case reflect.Map:
		if t.Name() == "" && t.Key() == reflect.TypeFor[string]() {
			return wiring.Map, typekey.For(t.Elem())
		}
	case reflect.Struct:
		return p.catalog.Types.Handle(t)
	}
	return wiring.Plain, nil
}

// Fits implements [wiring.Types].
func (*Plan) Fits(have, want any) bool { return typekey.Fits(have, want) }

// Flip implements [wiring.Types].
func (*Plan) Flip(key any) any {
	if t := typekey.Type(key); t.Kind() == reflect.Pointer {
		return typekey.For(t.Elem())
	}
	return typekey.For(reflect.TypeOf(key))
}

// ID implements [wiring.Types].
func (*Plan) ID(key any) wiring.TypeID { return wiring.TypeID(typekey.IDOf(key)) }

// Describe implements [wiring.Types].
func (*Plan) Describe(key any) string { return typekey.Describe(key) }
