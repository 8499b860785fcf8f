package registry

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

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

// A methodIndex lists a space's nodes by the names of their methods, which
// keeps matching interfaces from being quadratic.
type methodIndex struct {
	once     sync.Once
	byMethod map[string][]*node
	unlisted []*node
}

func (v *view) implementers(iface reflect.Type, method string) []*node {
	misfit := func(n *node) bool { return !typeOf(n.Type).Implements(iface) }
	if method != "" {
		v.methods.once.Do(v.indexMethods)
		found := v.methods.byMethod[method]
		if len(v.methods.unlisted) > 0 {
			found = slices.Concat(found, v.methods.unlisted)
			slices.SortFunc(found, func(a, b *node) int { return int(a.ID - b.ID) })
		}
		if slices.ContainsFunc(found, misfit) {
			found = slices.DeleteFunc(slices.Clone(found), misfit)
		}
		if len(found) > 0 {
			return found
		}
	}
	var found []*node
	for _, n := range v.space.Nodes {
		if !misfit(n) {
			found = append(found, n)
		}
	}
	return found
}

func (v *view) indexMethods() {
	nodes := v.space.Nodes
	byMethod := make(map[string][]*node, len(nodes))
	for i, n := range nodes {
		if n.Data.roles&methodsListed == 0 {
			v.methods.unlisted = append(v.methods.unlisted, n)
			continue
		}
		for rest := n.Data.def.Methods; rest != ""; {
			var name string
			name, rest, _ = strings.Cut(rest, " ")
			if others := byMethod[name]; others != nil {
				byMethod[name] = append(others, n)
			} else {
				byMethod[name] = nodes[i : i+1 : i+1]
			}
		}
	}
	v.methods.byMethod = byMethod
}

func exported(name string) bool {
	first, _ := utf8.DecodeRuneInString(name)
	return unicode.IsUpper(first)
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
