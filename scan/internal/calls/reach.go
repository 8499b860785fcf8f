package calls

import (
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/resolve"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// A reacher spells expressions in the injector's package. Where that cannot name
// something, the package that can gets an accessor.
type reacher struct {
	injection *resolve.Injection
	env       collect.Env
	names     *Names
	site      typeset.Site
	// at is the node whose code is being spelled, which errors are about.
	at        *resolve.Node
	accessors []*Accessor
}

// spell returns the code for a type.
func (r *reacher) spell(t types.Type) model.Code {
	if code, obstacle := r.site.Spell(t); obstacle == "" {
		r.checkImports(code)
		return code
	}
	switch u := types.Unalias(t).(type) {
	case *types.Pointer:
		return "*" + r.spell(u.Elem())
	case *types.Slice:
		return "[]" + r.spell(u.Elem())
	case *types.Map:
		return "map[" + r.spell(u.Key()) + "]" + r.spell(u.Elem())
	}
	for _, named := range typeset.Mentions(t) {
		if obj := named.Obj(); obj.Pkg() != nil && !r.site.Sees(obj) {
			if code, obstacle := r.env.Site(obj.Pkg().Path()).Spell(t); obstacle == "" {
				a := &model.Accessor{Subject: "the type " + typeset.Text(t), Alias: code}
				return r.export(obj, r.declare(obj, collect.Title(obj.Name())+"Type", a), nil, true).Operand.Code
			}
		}
	}
	r.fail("no one package can name its type %s", typeset.Text(t)).Hint("export the types in it")
	return ""
}

// call returns the call of a function.
func (r *reacher) call(fn *types.Func, typeArgs []types.Type, args []model.Arg) *model.Expr {
	name := typeset.Name(fn)
	if !fn.Exported() && fn.Pkg().Path() != r.site.Path {
		w := r.writer(fn, fn.Signature().TypeParams())
		body := &model.Expr{Form: model.Call, Operand: global(name), TypeArgs: w.typeArgs()}
		body.Args = w.signature(fn.Signature())
		name = w.declare(collect.Title(fn.Name()), fn.Name(), &model.Step{Value: body})
	}
	e := r.export(fn, name, typeArgs, false)
	e.Args = args
	return e
}

// variable returns the value of a package's variable or constant.
func (r *reacher) variable(obj types.Object) *model.Expr {
	if r.site.Sees(obj) {
		r.checkImports(typeset.Name(obj))
		return global(typeset.Name(obj))
	}
	w := r.writer(obj, nil)
	w.result(obj.Type())
	return r.export(obj, w.declare(collect.Title(obj.Name()), obj.Name(), &model.Step{Value: global(typeset.Name(obj))}), nil, false)
}

// literal returns a value of the struct t, or its address, with the given fields.
func (r *reacher) literal(t types.Type, address bool, fields []model.Arg) *model.Expr {
	i := slices.IndexFunc(fields, func(f model.Arg) bool { return !r.site.Sees(ownField(t, f.Key)) })
	if i < 0 {
		return &model.Expr{Form: model.Literal, Code: r.spell(t), Address: address, Args: fields}
	}
	hidden := ownField(t, fields[i].Key)
	w, t, typeArgs := r.writerOn(hidden, t)
	body := &model.Expr{Form: model.Literal, Code: w.spell(t), Address: address}
	var args []model.Arg
	for _, f := range fields {
		body.Args = append(body.Args, model.Arg{Key: f.Key, Value: w.param(lower(f.Key), ownField(t, f.Key).Type())})
		args = append(args, model.Arg{Value: f.Value})
	}
	if address {
		t = types.NewPointer(t)
	}
	w.result(t)
	e := r.export(hidden, w.declare("Make"+collect.Title(typeName(t)), "the fields of "+typeName(t), &model.Step{Value: body}), typeArgs, false)
	e.Args = args
	return e
}

// method returns the call of a method on a value of the type t. The selector may
// lead through embedded fields.
func (r *reacher) method(value *model.Expr, t types.Type, selector string, args []model.Arg) *model.Expr {
	hidden := r.hiddenIn(t, selector)
	if hidden == nil {
		return &model.Expr{Form: model.Call, Operand: selection(value, selector), Args: args}
	}
	w, t, typeArgs := r.writerOn(hidden, t)
	body := &model.Expr{Form: model.Call, Operand: selection(w.param(lower(typeName(t)), t), selector)}
	body.Args = w.signature(r.member(t, selector).Type().(*types.Signature))
	e := r.export(hidden, w.declare(memberName(t, selector), typeName(t)+"."+selector, &model.Step{Value: body}), typeArgs, false)
	e.Args = append([]model.Arg{{Value: value}}, args...)
	return e
}

// assign returns the step that sets a field of a value of the type t.
func (r *reacher) assign(value *model.Expr, t types.Type, selector string, to *model.Expr) *model.Step {
	hidden := r.hiddenIn(t, selector)
	if hidden == nil {
		return &model.Step{Field: selection(value, selector), Value: to}
	}
	w, t, typeArgs := r.writerOn(hidden, t)
	body := &model.Step{Field: selection(w.param(lower(typeName(t)), t), selector)}
	body.Value = w.param(lower(lastName(selector)), r.member(t, selector).Type())
	e := r.export(hidden, w.declare("Set"+memberName(t, selector), typeName(t)+"."+selector, body), typeArgs, false)
	e.Args = []model.Arg{{Value: value}, {Value: to}}
	return &model.Step{Value: e}
}

func selection(value *model.Expr, selector string) *model.Expr {
	return &model.Expr{Form: model.Selection, Operand: value, Member: selector}
}

// members returns the fields, and perhaps a last method, that a selector on t names.
// Its unexported names are those of the component's package, or of t's.
func (r *reacher) members(t types.Type, selector string) []types.Object {
	packages := []*types.Package{r.at.Data.Object().Pkg()}
	for _, named := range typeset.Mentions(t) {
		packages = append(packages, named.Obj().Pkg())
	}
	var found []types.Object
	for name := range strings.SplitSeq(selector, ".") {
		for _, pkg := range packages {
			if obj, _, _ := types.LookupFieldOrMethod(t, true, pkg, name); obj != nil {
				found, t = append(found, obj), obj.Type()
				break
			}
		}
	}
	return found
}

func (r *reacher) member(t types.Type, selector string) types.Object {
	all := r.members(t, selector)
	return all[len(all)-1]
}

// hiddenIn returns a part of the selector that the injector cannot name, or nil.
func (r *reacher) hiddenIn(t types.Type, selector string) types.Object {
	for _, obj := range r.members(t, selector) {
		if !obj.Exported() && obj.Pkg().Path() != r.site.Path {
			return obj
		}
	}
	return nil
}

func lastName(selector string) string { return selector[strings.LastIndex(selector, ".")+1:] }

func typeName(t types.Type) string {
	if base := typeset.Base(t); base != nil {
		return base.Obj().Name()
	}
	return "value"
}

func memberName(t types.Type, selector string) string {
	return collect.Title(typeName(t)) + collect.Title(lastName(selector))
}

// checkImports reports the packages in code that the injector's cannot import.
func (r *reacher) checkImports(code model.Code) {
	for _, path := range code.Imports() {
		if path != r.site.Path && r.names.World.Imports(path, r.site.Path) {
			r.fail("its package %s imports the injector's, which would be an import cycle", path).
				Hint("move the injector to a package that the components do not import")
		}
	}
}
