package registry

import (
	"context"
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/wiring"
)

// The rules, over types that are keyed by (*T)(nil).
type (
	graph   = wiring.Graph[any, component]
	space   = wiring.Space[any, component]
	node    = wiring.Node[any, component]
	edge    = wiring.Edge[any, component]
	link    = wiring.Link[any, component]
	group   = wiring.Group[any, component]
	problem = wiring.Problem[any, component]
	traits  = wiring.Traits[any]
	need    = wiring.Need[any]
)

func keyOf[T any]() any           { return (*T)(nil) }
func keyFor(t reflect.Type) any   { return reflect.Zero(reflect.PointerTo(t)).Interface() }
func typeOf(key any) reflect.Type { return reflect.TypeOf(key).Elem() }

// A wrapper is a Provider or a Ref of any type.
type wrapper interface {
	wraps() (shape wiring.Shape, target any)
	bind(h *handle, first any, epoch uint64) any
}

// Shape implements [wiring.Types].
func (*plan) Shape(key any) (wiring.Shape, any) {
	switch key.(type) {
	case **Container, *lifecycle.Teardown, *context.Context, *route.Router:
		return wiring.Builtin, nil
	}
	switch t := typeOf(key); t.Kind() {
	case reflect.Interface:
		return wiring.Interface, nil
	case reflect.Slice:
		if t.Name() == "" {
			return wiring.Slice, keyFor(t.Elem())
		}
	case reflect.Map:
		if t.Name() == "" && t.Key() == reflect.TypeFor[string]() {
			return wiring.Map, keyFor(t.Elem())
		}
	case reflect.Struct:
		if t.PkgPath() != reflect.TypeFor[Container]().PkgPath() {
			break
		}
		if w, ok := reflect.Zero(t).Interface().(wrapper); ok {
			return w.wraps()
		}
	}
	return wiring.Plain, nil
}

// Fits implements [wiring.Types].
func (*plan) Fits(have, want any) bool { return fits(have, want) }

func fits(have, want any) bool {
	if have == want {
		return true
	}
	t := typeOf(want)
	return t.Kind() == reflect.Interface && typeOf(have).Implements(t)
}

// Flip implements [wiring.Types].
func (*plan) Flip(key any) any {
	if t := typeOf(key); t.Kind() == reflect.Pointer {
		return keyFor(t.Elem())
	}
	return keyFor(reflect.TypeOf(key))
}

// Hash implements [wiring.Types].
func (*plan) Hash(key any) uint64 { return scatter(typeID(key)) }

// Describe implements [wiring.Types].
func (*plan) Describe(key any) string { return describe(key) }

// describe spells a type. Package reflect gives type arguments with their whole
// import paths, which are cut to the last element.
func describe(key any) string {
	text := typeOf(key).String()
	for {
		slash := strings.LastIndexByte(text, '/')
		if slash < 0 {
			return text
		}
		text = text[:strings.LastIndexAny(text[:slash], "[],*() ")+1] + text[slash+1:]
	}
}

// Implementers implements [wiring.Types].
func (p *plan) Implementers(s *space, iface any, method string) []*node {
	found := p.views[s.Index].implementers(typeOf(iface), method)
	for _, swap := range p.swaps {
		if swap.fake.Type == iface && slices.Contains(found, swap.real) {
			found = slices.DeleteFunc(slices.Clone(found), func(n *node) bool { return n == swap.real })
		}
	}
	return found
}

// isNil reports whether v holds nothing that a method could be called on.
func isNil(v any) bool {
	switch rv := reflect.ValueOf(v); rv.Kind() {
	case reflect.Invalid:
		return true
	case reflect.Pointer, reflect.Func:
		return rv.IsNil()
	}
	return false
}

// hasIdentity reports whether v refers to an object that others may share.
func hasIdentity(v any) bool {
	switch reflect.ValueOf(v).Kind() {
	case reflect.Pointer, reflect.Map, reflect.Chan:
		return true
	}
	return false
}

// identical reports whether a and b are one object, or equal scalars. Pointers
// to nothing never are, since all may have the same address.
func identical(a, b any) bool {
	if reflect.TypeOf(a) != reflect.TypeOf(b) {
		return false
	}
	switch v := reflect.ValueOf(a); v.Kind() {
	case reflect.Pointer:
		return a == b && (v.IsNil() || v.Type().Elem().Size() > 0)
	case reflect.Map:
		return v.Pointer() == reflect.ValueOf(b).Pointer()
	case reflect.Slice, reflect.Func, reflect.Struct, reflect.Array:
		return false
	}
	return a == b
}
