// Package wire reads the injectors and provider sets of google/wire, and works
// out the graph that wire would build for each injector.
package wire

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
)

// Path is wire's import path, and Tag the build tag of files with injectors.
const Path, Tag = "github.com/google/wire", "wireinject"

// A Kind is a way to provide a value.
type Kind int

// The kinds.
const (
	Call     Kind = iota // a function
	Struct               // wire.Struct
	Value                // wire.Value and wire.InterfaceValue
	Field                // wire.FieldsOf
	Binding              // wire.Bind
	Argument             // a parameter of the injector
)

// A Provider makes a value of one type from values of others.
type Provider struct {
	Kind Kind
	// Pos is where a set lists it.
	Pos token.Pos
	Out types.Type
	In  []types.Type

	// Func is that of a Call, which may also return a Cleanup and may Fail.
	Func          *types.Func
	Cleanup, Fail bool
	// Fields are those that a Struct sets, or the one that a Field reads.
	Fields []*types.Var
	// Address says that Out points to the struct or field.
	Address bool
	// Expr is that of a Value, and is written in File.
	Expr ast.Expr
	File *source.File
}

// results reads what a provider or an injector returns.
func results(sig *types.Signature) (out types.Type, cleanup, fail, ok bool) {
	list := slices.Collect(sig.Results().Variables())
	if len(list) == 0 {
		return nil, false, false, false
	}
	out, list = list[0].Type(), list[1:]
	if cleanup = len(list) > 0 && types.Identical(list[0].Type(), types.NewSignatureType(nil, nil, nil, nil, nil, false)); cleanup {
		list = list[1:]
	}
	if fail = len(list) > 0 && types.Identical(list[0].Type(), types.Universe.Lookup("error").Type()); fail {
		list = list[1:]
	}
	return out, cleanup, fail, len(list) == 0
}

const resultsHint = "return T, then optionally a func(), then optionally an error"

func (r *Reader) function(pos token.Pos, fn *types.Func) []*Provider {
	p := &Provider{Kind: Call, Pos: pos, Func: fn}
	var ok bool
	if strings.Contains(fn.Type().String(), "invalid type") {
		return r.refuse(fn.Pos(), "make the package compile first", "the signature of %s has a type that cannot be loaded", fn.Name())
	}
	if p.Out, p.Cleanup, p.Fail, ok = results(fn.Signature()); !ok {
		return r.refuse(pos, resultsHint, "%s does not have the results of a provider", fn.Name())
	}
	for v := range fn.Signature().Params().Variables() {
		p.In = append(p.In, v.Type())
	}
	return []*Provider{p}
}

// pointee returns T for an argument such as new(T).
func (r *Reader) pointee(f *source.File, arg ast.Expr) types.Type {
	if p, ok := f.Package.Info.TypeOf(arg).Underlying().(*types.Pointer); ok {
		return p.Elem()
	}
	r.refuse(arg.Pos(), "write new(T)", "%s is not a pointer", types.ExprString(arg))
	return nil
}

func (r *Reader) binding(f *source.File, call *ast.CallExpr) []*Provider {
	to, from := r.pointee(f, call.Args[0]), r.pointee(f, call.Args[1])
	if to == nil || from == nil {
		return nil
	}
	if iface, ok := to.Underlying().(*types.Interface); !ok || !types.Implements(from, iface) {
		return r.refuse(call.Pos(), "write wire.Bind(new(Interface), new(*Concrete))",
			"%s is not an interface that %s implements", source.TypeText(to), source.TypeText(from))
	}
	return []*Provider{{Kind: Binding, Pos: call.Pos(), Out: to, In: []types.Type{from}}}
}

// value reads wire.Value, and wire.InterfaceValue, which names the type first.
func (r *Reader) value(f *source.File, call *ast.CallExpr) []*Provider {
	expr := call.Args[len(call.Args)-1]
	p := &Provider{Kind: Value, Pos: call.Pos(), Out: types.Default(f.Package.Info.TypeOf(expr)), Expr: expr, File: f}
	if len(call.Args) == 2 {
		from := p.Out
		if p.Out = r.pointee(f, call.Args[0]); p.Out == nil {
			return nil
		}
		if !types.IsInterface(p.Out) || !types.AssignableTo(from, p.Out) {
			return r.refuse(call.Pos(), "", "%s is not an interface that %s implements", source.TypeText(p.Out), source.TypeText(from))
		}
	}
	return []*Provider{p}
}

// fields returns the fields of t that names select. No name is no field, and
// "*" is all but those tagged wire:"-". As in wire, case does not count.
func (r *Reader) fields(pos token.Pos, t types.Type, names []string) (fields []*types.Var, ok bool) {
	s, ok := t.Underlying().(*types.Struct)
	if !ok {
		r.refuse(pos, "", "%s is not a struct", source.TypeText(t))
		return nil, false
	}
	for i := range s.NumFields() {
		if reflect.StructTag(s.Tag(i)).Get("wire") != "-" {
			fields = append(fields, s.Field(i))
		}
	}
	if slices.Equal(names, []string{"*"}) {
		return fields, true
	}
	var chosen []*types.Var
	for _, name := range names {
		i := slices.IndexFunc(fields, func(v *types.Var) bool { return strings.EqualFold(v.Name(), name) })
		if i < 0 {
			r.refuse(pos, "", "%s has no field %s that wire may use", source.TypeText(t), name)
			return nil, false
		}
		chosen = append(chosen, fields[i])
	}
	return chosen, true
}

// fieldArguments reads the arguments of wire.Struct and wire.FieldsOf.
func (r *Reader) fieldArguments(f *source.File, call *ast.CallExpr) (t types.Type, names []string) {
	for _, arg := range call.Args[1:] {
		name, err := strconv.Unquote(types.ExprString(arg))
		if err != nil {
			r.refuse(arg.Pos(), "write it in quotes", "the field name %s is not a string literal", types.ExprString(arg))
			return nil, nil
		}
		names = append(names, name)
	}
	return r.pointee(f, call.Args[0]), names
}

// structure provides both t and *t, which are separate values.
func (r *Reader) structure(pos token.Pos, t types.Type, names []string) []*Provider {
	fields, ok := r.fields(pos, t, names)
	if !ok {
		return nil
	}
	var in []types.Type
	for _, v := range fields {
		in = append(in, v.Type())
	}
	return []*Provider{
		{Kind: Struct, Pos: pos, Out: t, In: in, Fields: fields},
		{Kind: Struct, Pos: pos, Out: types.NewPointer(t), In: in, Fields: fields, Address: true},
	}
}

// fieldsOf provides fields of t, and also their addresses if t is a pointer.
func (r *Reader) fieldsOf(pos token.Pos, t types.Type, names []string) (providers []*Provider) {
	base := t
	pointer, isPointer := t.Underlying().(*types.Pointer)
	if isPointer {
		base = pointer.Elem()
	}
	fields, _ := r.fields(pos, base, names)
	for _, v := range fields {
		providers = append(providers, &Provider{Kind: Field, Pos: pos, Out: v.Type(), In: []types.Type{t}, Fields: []*types.Var{v}})
		if isPointer {
			providers = append(providers, &Provider{
				Kind: Field, Pos: pos, Out: types.NewPointer(v.Type()), In: []types.Type{t}, Fields: []*types.Var{v}, Address: true,
			})
		}
	}
	return providers
}

// same reports whether two providers do the same, wherever they are listed.
func (p *Provider) same(q *Provider) bool {
	return p.Kind == q.Kind && p.Func == q.Func && p.Expr == q.Expr && slices.Equal(p.Fields, q.Fields) &&
		types.Identical(p.Out, q.Out) && slices.EqualFunc(p.In, q.In, types.Identical)
}

// String describes p for a message.
func (p *Provider) String() string {
	if p.Kind == Call {
		return p.Func.Pkg().Name() + "." + p.Func.Name()
	}
	kind := [...]string{Struct: "wire.Struct", Value: "the value", Field: "wire.FieldsOf", Binding: "wire.Bind", Argument: "the argument"}[p.Kind]
	return fmt.Sprintf("%s of type %s", kind, source.TypeText(p.Out))
}
