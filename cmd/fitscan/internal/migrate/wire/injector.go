package wire

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
)

// An Injector is a function whose body wire writes.
type Injector struct {
	File *source.File
	Decl *ast.FuncDecl
	Func *types.Func
	// Out is what it returns, perhaps with a Cleanup, and with an error if it may Fail.
	Out           types.Type
	Cleanup, Fail bool
	// Arguments has a provider for each parameter.
	Arguments []*Provider
	// Steps lists the providers that Out needs, in the order in which wire uses them.
	Steps []*Provider

	providers typeutil.Map // *Provider by type
}

// Source returns the step that makes the value for a t, past any bindings.
func (in *Injector) Source(t types.Type) *Provider {
	p := in.Provider(t)
	for p.Kind == Binding {
		p = in.Provider(p.In[0])
	}
	return p
}

// Provider returns what provides t, which may be a binding, or nil.
func (in *Injector) Provider(t types.Type) *Provider {
	p, _ := in.providers.At(t).(*Provider)
	return p
}

// Injectors returns the injectors of p that can be read, and reports the others.
func (r *Reader) Injectors(p *source.Package) []*Injector {
	if p.Info == nil {
		return nil
	}
	var injectors []*Injector
	for _, f := range p.Files {
		for _, d := range f.AST.Decls {
			decl, ok := d.(*ast.FuncDecl)
			if !ok {
				continue
			}
			if in := r.injector(f, decl); in != nil {
				injectors = append(injectors, in)
			}
		}
	}
	return injectors
}

// buildCall returns decl's call of wire.Build, or nil.
func buildCall(f *source.File, decl *ast.FuncDecl) *ast.CallExpr {
	if f.Imports(Path) {
		for n := range ast.Preorder(decl) {
			if name, call := callee(f, n); name == "Build" {
				return call
			}
		}
	}
	return nil
}

// IsStub reports whether decl would be an injector, if its file had the tag.
func IsStub(f *source.File, decl *ast.FuncDecl) bool {
	build := buildCall(f, decl)
	return build != nil && !f.Requires(Tag) &&
		!slices.ContainsFunc(decl.Body.List, func(stmt ast.Stmt) bool { return !isScaffolding(stmt, build) })
}

// injector returns nil if decl is no injector, or cannot be read.
func (r *Reader) injector(f *source.File, decl *ast.FuncDecl) *Injector {
	build, name := buildCall(f, decl), decl.Name.Name
	if build == nil || !f.Requires(Tag) {
		return nil
	}
	before := r.refusals
	fn, ok := f.Package.Info.Defs[decl.Name].(*types.Func)
	if !r.compiles(f, decl) || !ok {
		return nil
	}
	in := &Injector{File: f, Decl: decl, Func: fn}
	if in.Out, in.Cleanup, in.Fail, ok = results(fn.Signature()); !ok {
		r.refuse(decl.Name.Pos(), resultsHint, "%s does not have the results of an injector", name)
	}
	if decl.Recv != nil || decl.Type.TypeParams != nil {
		r.refuse(decl.Name.Pos(), "make it a plain function", "injector %s is a method or generic", name)
	}
	for _, stmt := range decl.Body.List {
		if !isScaffolding(stmt, build) {
			r.refuse(stmt.Pos(), "move it to the caller", "injector %s does more than call wire.Build and return", name)
		}
	}
	for v := range fn.Signature().Params().Variables() {
		in.Arguments = append(in.Arguments, &Provider{Kind: Argument, Pos: v.Pos(), Out: v.Type()})
	}
	entries := r.entries(f, build, in.Arguments)
	// Each check relies on those before it.
	for _, check := range []func(*Injector, []entry){r.index, r.checkCycles, r.solve, r.checkUsed} {
		if r.refusals == before {
			check(in, entries)
		}
	}
	if r.refusals > before {
		return nil
	}
	return in
}

// isScaffolding reports whether stmt is build, panic(build), or a return.
func isScaffolding(stmt ast.Stmt, build *ast.CallExpr) bool {
	switch stmt := stmt.(type) {
	case *ast.ReturnStmt, *ast.EmptyStmt:
		return true
	case *ast.ExprStmt:
		call, ok := stmt.X.(*ast.CallExpr)
		return ok && (call == build || types.ExprString(call.Fun) == "panic" && call.Args[0] == build)
	}
	return false
}
