// Package wire reads the injectors and provider sets of google/wire, and works
// out the graph that wire would build for each injector.
package wire

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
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
	// Set is the innermost variable that holds it, or nil if wire.Build lists it.
	Set *types.Var
	Out types.Type
	In  []types.Type

	// Func is that of a Call, which may also return a Cleanup and may Fail.
	Func          *types.Func
	Cleanup, Fail bool
	// Fields are those that a Struct sets, or the one that a Field reads.
	Fields []*types.Var
	// Named is the type of a Struct. AllFields says that it asks for "*", and so for
	// fields added later too, but for the Skipped ones, which are tagged wire:"-".
	Named     *types.Named
	AllFields bool
	Skipped   []*types.Var
	// Address says that Out points to the struct or field.
	Address bool
	// Expr is that of a Value, and is written in File.
	Expr ast.Expr
	File *source.File
}

// Object returns the function of a Call and the type of a Struct, or else nil.
func (p *Provider) Object() types.Object {
	switch p.Kind {
	case Call:
		return p.Func
	case Struct:
		return p.Named.Obj()
	}
	return nil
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
	return r.distinct(p)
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
	if types.Identical(to, from) {
		return r.refuse(call.Pos(), "remove the wire.Bind", "%s is bound to itself", source.TypeText(to))
	}
	return []*Provider{{Kind: Binding, Pos: call.Pos(), Out: to, In: []types.Type{from}}}
}

// distinct refuses a provider that needs one type twice, as wire does.
func (r *Reader) distinct(providers ...*Provider) []*Provider {
	p := providers[0]
	for i, t := range p.In {
		if slices.ContainsFunc(p.In[:i], func(earlier types.Type) bool { return types.Identical(earlier, t) }) {
			return r.refuse(p.Pos, "give each a type of its own", "%s needs two values of type %s", p, source.TypeText(t))
		}
	}
	return providers
}

// String describes p for a message.
func (p *Provider) String() string {
	if p.Kind == Call {
		return p.Func.Pkg().Name() + "." + p.Func.Name()
	}
	kind := [...]string{Struct: "wire.Struct", Value: "the value", Field: "wire.FieldsOf", Binding: "wire.Bind", Argument: "the argument"}[p.Kind]
	return fmt.Sprintf("%s of type %s", kind, source.TypeText(p.Out))
}
