package wire

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
)

// A Reader reads wire's declarations in one program.
type Reader struct {
	prog     *source.Program
	problems *source.Problems
	// refusals counts what could not be read, each time that it is met.
	refusals int
	reading  []*types.Var // the sets under way
}

// NewReader returns a Reader that reports to problems.
func NewReader(prog *source.Program, problems *source.Problems) *Reader {
	return &Reader{prog: prog, problems: problems}
}

func (r *Reader) refuse(pos token.Pos, hint, format string, args ...any) []*Provider {
	r.refusals++
	r.problems.Errorf(pos, hint, format, args...)
	return nil
}

// compiles reports the type errors within n, and whether there is none.
func (r *Reader) compiles(f *source.File, n ast.Node) bool {
	before := r.refusals
	inside := func(n ast.Node, pos token.Pos) bool { return n.Pos() <= pos && pos < n.End() }
	for _, e := range f.Package.Errors {
		// A failed import silences the errors that follow from it.
		failedImport := slices.ContainsFunc(f.AST.Imports, func(spec *ast.ImportSpec) bool { return inside(spec, e.Pos) && !e.Soft })
		if inside(n, e.Pos) || failedImport {
			r.refuse(e.Pos, "", "%s", e.Msg)
		}
	}
	return r.refusals == before
}

// IsMarker reports whether obj is a variable that holds a provider set, or the
// result of another of wire's functions.
func IsMarker(obj types.Object) bool {
	v, ok := obj.(*types.Var)
	if !ok {
		return false
	}
	t, ok := types.Unalias(v.Type()).(*types.Named)
	return ok && t.Obj().Pkg() != nil && t.Obj().Pkg().Path() == Path
}

// callee returns the name of the function of wire that expr calls, or "".
func callee(f *source.File, expr ast.Node) (string, *ast.CallExpr) {
	if call, ok := expr.(*ast.CallExpr); ok {
		if fn, ok := typeutil.Callee(f.Package.Info, call).(*types.Func); ok && fn.Pkg() != nil && fn.Pkg().Path() == Path {
			return fn.Name(), call
		}
	}
	return "", nil
}

// providers returns all that an argument of wire.Build or wire.NewSet holds.
func (r *Reader) providers(f *source.File, expr ast.Expr) []*Provider {
	info := f.Package.Info
	expr = ast.Unparen(expr)
	for n := range ast.Preorder(expr) {
		if call, ok := n.(*ast.CallExpr); ok && slices.ContainsFunc(call.Args, func(arg ast.Expr) bool { return info.TypeOf(arg) == nil }) {
			return r.refuse(call.Pos(), "make the package compile first", "an argument here has a type that cannot be loaded")
		}
	}
	var obj types.Object
	switch expr := expr.(type) {
	case *ast.Ident:
		obj = info.Uses[expr]
	case *ast.SelectorExpr:
		obj = info.Uses[expr.Sel]
	case *ast.CompositeLit: // the old spelling of wire.Struct(new(T), "*")
		return r.structure(expr.Pos(), info.TypeOf(expr), allFields)
	}
	if fn, ok := obj.(*types.Func); ok && fn.Signature().Recv() == nil {
		return r.function(expr.Pos(), fn)
	}
	if v, ok := obj.(*types.Var); ok && v.Pkg() != nil && v.Parent() == v.Pkg().Scope() {
		return r.variable(expr.Pos(), v)
	}
	switch name, call := callee(f, expr); {
	case call == nil || call.Ellipsis.IsValid():
	case name == "NewSet":
		return flatten(r.entries(f, call, nil))
	case name == "Bind":
		return r.binding(f, call)
	case name == "Value" || name == "InterfaceValue":
		return r.value(f, call)
	case name == "Struct" || name == "FieldsOf":
		t, names := r.fieldArguments(f, call)
		if t == nil {
			return nil
		}
		if _, isNew := call.Args[0].(*ast.CallExpr); name == "Struct" && !isNew {
			return r.refuse(call.Args[0].Pos(), "write new(T)", "wire.Struct cannot take %s", types.ExprString(call.Args[0]))
		} else if name == "Struct" {
			return r.structure(call.Pos(), t, names)
		}
		return r.fieldsOf(call.Pos(), t, names)
	}
	return r.refuse(expr.Pos(), "list a plain function, a provider set, or a call of one of wire's functions",
		"cannot tell what %s provides", types.ExprString(expr))
}

// An entry is an argument of wire.Build or wire.NewSet.
type entry struct {
	expr      ast.Expr
	providers []*Provider
}

func flatten(entries []entry) (providers []*Provider) {
	for _, e := range entries {
		providers = append(providers, e.providers...)
	}
	return providers
}

// entries reads a call of wire.Build or wire.NewSet. wire wants the concrete
// type of a binding to come from the same call, or from the given arguments.
func (r *Reader) entries(f *source.File, call *ast.CallExpr, arguments []*Provider) (entries []entry) {
	before := r.refusals
	for _, arg := range call.Args {
		entries = append(entries, entry{arg, r.providers(f, arg)})
	}
	if r.refusals > before {
		return nil
	}
	all := append(flatten(entries), arguments...)
	for _, p := range all {
		if p.Kind == Binding && !slices.ContainsFunc(all, func(q *Provider) bool { return types.Identical(q.Out, p.In[0]) }) {
			r.refuse(p.Pos, "list its provider beside the wire.Bind", "%s is bound to %s, which this set does not provide",
				source.TypeText(p.Out), source.TypeText(p.In[0]))
		}
	}
	return entries
}

// variable reads the initial value of a package variable, used at pos.
func (r *Reader) variable(pos token.Pos, v *types.Var) []*Provider {
	f := r.prog.FileOf(v)
	if f == nil || f.Package.Info == nil || slices.Contains(r.reading, v) {
		return r.refuse(pos, "", "cannot tell what %s provides", v.Name())
	}
	if condition := f.Condition(Tag); condition != "" {
		return r.refuse(v.Pos(), "declare it in a file that is always built, and let the functions that it lists differ by build",
			"provider set %s depends on the build (%s), and only one build can be read", v.Name(), condition)
	}
	r.reading = append(r.reading, v)
	defer func() { r.reading = r.reading[:len(r.reading)-1] }()
	for n := range ast.Preorder(f.AST) {
		spec, ok := n.(*ast.ValueSpec)
		if !ok || len(spec.Values) != len(spec.Names) {
			continue
		}
		if i := slices.IndexFunc(spec.Names, func(id *ast.Ident) bool { return id.Pos() == v.Pos() }); i >= 0 {
			if !r.compiles(f, spec) {
				return nil
			}
			providers := r.providers(f, spec.Values[i])
			for _, p := range providers {
				p.Set = cmp.Or(p.Set, v)
			}
			return providers
		}
	}
	return r.refuse(v.Pos(), "write var "+v.Name()+" = wire.NewSet(…)", "%s has no initial value to read", v.Name())
}
