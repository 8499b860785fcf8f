package extension

import (
	"go/types"
	"reflect"

	"github.com/fitscan/fit/scan/internal/typeset"
)

// A Type describes a Go type to a template. A pointer answers for what it points
// to, except in Kind and Elem.
type Type struct {
	t   types.Type
	run *run
}

// A Field describes a struct field.
type Field struct {
	Name               string
	Type               *Type
	Exported, Embedded bool
	// Tag offers Get "key".
	Tag reflect.StructTag
}

// A Method describes a method.
type Method struct {
	Name            string
	Params, Results []Param
	Variadic        bool
}

// A Param describes a parameter or result. Its name may be empty.
type Param struct {
	Name string
	Type *Type
}

// String spells the type for people.
func (t *Type) String() string { return typeset.Text(t.t) }

// Name returns the name of a defined or predeclared type, and otherwise "".
func (t *Type) Name() string {
	if base := typeset.Base(t.t); base != nil {
		return base.Obj().Name()
	}
	if basic, ok := types.Unalias(t.t).(*types.Basic); ok {
		return basic.Name()
	}
	return ""
}

// Package returns the import path of a defined type, and otherwise "".
func (t *Type) Package() string {
	if base := typeset.Base(t.t); base != nil && base.Obj().Pkg() != nil {
		return base.Obj().Pkg().Path()
	}
	return ""
}

// Args returns the type arguments.
func (t *Type) Args() []*Type {
	var args []*Type
	if base := typeset.Base(t.t); base != nil {
		for arg := range base.TypeArgs().Types() {
			args = append(args, &Type{arg, t.run})
		}
	}
	return args
}

func (t *Type) underlying() types.Type {
	if base := typeset.Base(t.t); base != nil {
		t.run.Deepen(base)
	}
	return t.t.Underlying()
}

// Kind returns the name of the underlying predeclared type, or of its sort.
func (t *Type) Kind() string {
	switch u := t.underlying().(type) {
	case *types.Struct:
		return "struct"
	case *types.Interface:
		return "interface"
	case *types.Pointer:
		return "pointer"
	case *types.Slice:
		return "slice"
	case *types.Array:
		return "array"
	case *types.Map:
		return "map"
	case *types.Chan:
		return "chan"
	case *types.Signature:
		return "func"
	default:
		return typeset.Text(u)
	}
}

// Elem returns the element of a pointer, slice, array, map or channel, or nil.
func (t *Type) Elem() *Type {
	if u, ok := t.underlying().(interface{ Elem() types.Type }); ok {
		return &Type{u.Elem(), t.run}
	}
	return nil
}

// Key returns the key of a map, or nil.
func (t *Type) Key() *Type {
	if u, ok := t.underlying().(*types.Map); ok {
		return &Type{u.Key(), t.run}
	}
	return nil
}

// Fields returns the fields of a struct in their order.
func (t *Type) Fields() []Field {
	u := t.underlying()
	if p, ok := u.(*types.Pointer); ok {
		u = (&Type{p.Elem(), t.run}).underlying()
	}
	var fields []Field
	if s, ok := u.(*types.Struct); ok {
		for i := range s.NumFields() {
			f := s.Field(i)
			fields = append(fields, Field{f.Name(), &Type{f.Type(), t.run}, f.Exported(), f.Embedded(), reflect.StructTag(s.Tag(i))})
		}
	}
	return fields
}

// Methods returns the method set, sorted by name.
func (t *Type) Methods() []Method {
	t.underlying()
	params := func(tuple *types.Tuple) (list []Param) {
		for v := range tuple.Variables() {
			list = append(list, Param{v.Name(), &Type{v.Type(), t.run}})
		}
		return list
	}
	var methods []Method
	for _, m := range typeset.MethodsOf(t.t) {
		sig := m.Signature()
		methods = append(methods, Method{m.Name(), params(sig.Params()), params(sig.Results()), sig.Variadic()})
	}
	return methods
}
