package typeset

import (
	"go/token"
	"go/types"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/model"
)

// The import paths and type keys that have a meaning of their own.
const (
	RegistryPath = "github.com/fitscan/fit/registry"
	ContextKey   = "context.Context"
	containerKey = "*" + RegistryPath + ".Container"
	teardownKey  = "github.com/fitscan/fit/lifecycle.Teardown"
	startupKey   = "github.com/fitscan/fit/lifecycle.Startup"
)

// IsContext reports whether t is context.Context.
func IsContext(t types.Type) bool { return Key(t) == ContextKey }

// A Set knows types by their keys. All must come from one type-check.
type Set struct {
	entries map[string]*entry
}

type entry struct {
	typ       types.Type
	key, text string
	methods   []Method
	listed    bool
}

// A Method is a member of a method set.
type Method struct {
	*types.Func
	// Key is equal for methods that satisfy each other.
	Key string
}

// NewSet returns an empty set.
func NewSet() *Set { return &Set{entries: map[string]*entry{}} }

// Add returns t without its Code, and remembers it.
func (s *Set) Add(t types.Type) model.Type {
	key := Key(t)
	e := s.entries[key]
	if e == nil {
		e = &entry{typ: t, key: key, text: Text(t)}
		s.entries[key] = e
	}
	return model.Type{Key: e.key, Text: e.text}
}

// Type returns the type that was added under key.
func (s *Set) Type(key string) types.Type { return s.entries[key].typ }

// Describe implements wiring.Types.
func (s *Set) Describe(key string) string { return s.entries[key].text }

// Methods returns the method set of a type that was added.
func (s *Set) Methods(key string) []Method {
	e := s.entries[key]
	if !e.listed {
		e.listed, e.methods = true, MethodsOf(e.typ)
	}
	return e.methods
}

// MethodsOf returns the method set of t, sorted.
func MethodsOf(t types.Type) []Method {
	var methods []Method
	for sel := range types.NewMethodSet(t).Methods() {
		f := sel.Obj().(*types.Func)
		methods = append(methods, Method{f, f.Id() + strings.TrimPrefix(Key(f.Signature()), "func")})
	}
	return methods
}

// Shape implements wiring.Types.
func (s *Set) Shape(key string) (wiring.Shape, string) {
	if key == ContextKey || key == containerKey || key == teardownKey || key == startupKey {
		return wiring.Builtin, ""
	}
	shape, x := ShapeOf(s.Type(key))
	if x == nil {
		return shape, ""
	}
	return shape, s.Add(x).Key
}

// ShapeOf classifies a type that is no builtin, and returns what it wraps.
func ShapeOf(t types.Type) (wiring.Shape, types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Slice:
		return wiring.Slice, t.Elem()
	case *types.Map:
		if types.Identical(t.Key(), types.Typ[types.String]) {
			return wiring.Map, t.Elem()
		}
	case *types.Named:
		if obj := t.Obj(); t.TypeArgs().Len() == 1 && obj.Pkg().Path() == RegistryPath {
			switch obj.Name() {
			case "Provider":
				return wiring.Provider, t.TypeArgs().At(0)
			case "Ref":
				return wiring.Ref, t.TypeArgs().At(0)
			}
		}
	case *types.TypeParam:
		return wiring.Plain, nil
	}
	if types.IsInterface(t) {
		return wiring.Interface, nil
	}
	return wiring.Plain, nil
}

// Core returns t without the collections, Providers and Refs around it.
func Core(t types.Type) types.Type {
	for {
		_, x := ShapeOf(t)
		if x == nil {
			return t
		}
		t = x
	}
}

// Fits implements wiring.Types.
func (s *Set) Fits(have, want string) bool {
	if have == want {
		return true
	}
	if !types.IsInterface(s.Type(want)) {
		return false
	}
	return len(s.Missing(have, want)) == 0
}

// Missing returns the methods of the interface want that have lacks.
func (s *Set) Missing(have, want string) []Method {
	var missing []Method
	methods := s.Methods(have)
next:
	for _, wanted := range s.Methods(want) {
		for _, m := range methods {
			if m.Key == wanted.Key {
				continue next
			}
		}
		missing = append(missing, wanted)
	}
	return missing
}

// Flip implements wiring.Types.
func (s *Set) Flip(key string) string {
	t := s.Type(key)
	if p, ok := types.Unalias(t).(*types.Pointer); ok {
		return s.Add(p.Elem()).Key
	}
	return s.Add(types.NewPointer(t)).Key
}

// Base returns the defined type that t is or points to, or nil.
func Base(t types.Type) *types.Named {
	if p, ok := types.Unalias(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	named, _ := types.Unalias(t).(*types.Named)
	return named
}

// IsPointer reports whether t is written *T.
func IsPointer(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.Pointer)
	return ok
}

// Wrap returns a stand-in for registry.Ref[t] or registry.Provider[t], which
// has their key and spelling even if nothing imports package registry.
func Wrap(name string, t types.Type) types.Type {
	pkg := types.NewPackage(RegistryPath, "registry")
	obj := types.NewTypeName(token.NoPos, pkg, name, nil)
	pkg.Scope().Insert(obj)
	generic := types.NewNamed(obj, types.NewStruct(nil, nil), nil)
	param := types.NewTypeName(token.NoPos, pkg, "T", nil)
	generic.SetTypeParams([]*types.TypeParam{types.NewTypeParam(param, types.NewInterfaceType(nil, nil))})
	wrapped, _ := types.Instantiate(nil, generic, []types.Type{t}, false) // fails only if it validates
	return wrapped
}
