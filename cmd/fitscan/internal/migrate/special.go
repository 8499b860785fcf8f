package migrate

import (
	"go/ast"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/scan"
)

// method returns the signature of t's exported method with that name, or nil.
func method(t types.Type, name string) *types.Signature {
	found, _, _ := types.LookupFieldOrMethod(t, false, nil, name)
	if fn, ok := found.(*types.Func); ok {
		return fn.Signature()
	}
	return nil
}

// hasHook reports whether t has a method that looks like one which the container
// calls unasked, with this many parameters of which the first is a context.
func hasHook(t types.Type, name string, params int) bool {
	sig := method(t, name)
	return sig != nil && sig.Params().Len() == params && scan.IsContext(sig.Params().At(0).Type())
}

func hasInstanceHook(t types.Type) bool {
	return hasHook(t, "PostConstruct", 1) || hasHook(t, "PreDestroy", 1)
}

// specialTypes returns a test for the types that are plain values to wire, but
// that fit supplies itself or calls hooks on.
func (m *migration) specialTypes() func(types.Type) bool {
	// The container finds these two hooks behind an interface too.
	var hooked []types.Type
	for _, pkg := range m.prog.Checked() {
		for _, name := range pkg.Scope().Names() {
			if t, ok := pkg.Scope().Lookup(name).(*types.TypeName); ok && hasInstanceHook(types.NewPointer(t.Type())) {
				hooked = append(hooked, types.NewPointer(t.Type()))
			}
		}
	}
	return func(t types.Type) bool {
		text := strings.TrimPrefix(types.Unalias(t).String(), "*")
		return scan.IsContext(t) || strings.HasPrefix(text, registryPath+".") || strings.HasPrefix(text, fitPath+"/lifecycle.") ||
			hasInstanceHook(t) || hasHook(t, "OnInitialized", 1) || hasHook(t, "OnStarted", 1) || hasHook(t, "OnStopping", 1) ||
			hasHook(t, "OnEvent", 2) || hasHook(t, "Init", 2) && hasHook(t, "Release", 2) || method(t, "Intercepts") != nil ||
			types.IsInterface(t) && slices.ContainsFunc(hooked, func(h types.Type) bool { return types.AssignableTo(h, t) })
	}
}

// checkEarlyCalls reports injectors that run before their package has joined its
// registry. It does that in the init function of fit_gen.go, and the go command
// has files initialized in the order of their names.
func (m *migration) checkEarlyCalls(r *root) {
	if !slices.ContainsFunc(r.parts, func(p *part) bool { return p.form == written || p.form == marked && p.Func.Pkg() == r.pkg.Types }) {
		return // it has nothing to register
	}
	bodies := map[types.Object]ast.Node{}
	var queue []ast.Node
	for _, f := range r.pkg.Files {
		for _, d := range f.AST.Decls {
			fn, ok := d.(*ast.FuncDecl)
			switch {
			case !ok:
				queue = append(queue, d)
			case fn.Body == nil:
			case fn.Name.Name != "init" || fn.Recv != nil:
				bodies[r.pkg.Info.Defs[fn.Name]] = fn.Body
			case filepath.Base(f.Path) < "fit_gen/": // the first name after fit_gen.*
				queue = append(queue, fn.Body)
			}
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		ast.Inspect(queue[0], func(n ast.Node) bool {
			call, ok := n.(*ast.CallExpr)
			if !ok {
				_, later := n.(*ast.FuncLit)
				return !later
			}
			var callee types.Object
			switch fun := ast.Unparen(call.Fun).(type) {
			case *ast.FuncLit:
				queue = append(queue, fun.Body)
			case *ast.Ident:
				callee = r.pkg.Info.Uses[fun]
			case *ast.SelectorExpr:
				callee = r.pkg.Info.Uses[fun.Sel]
			}
			if slices.ContainsFunc(r.injectors, func(in *wire.Injector) bool { return in.Func == callee }) {
				m.problems.Errorf(call.Pos(), "call it from main, on first use with sync.OnceValue, or from an init function in a file that sorts after fit_gen.go",
					"injector %s is called while its package is initialized, before its components are registered", callee.Name())
			} else if body := bodies[callee]; body != nil && callee != nil {
				delete(bodies, callee)
				queue = append(queue, body)
			}
			return true
		})
	}
}
