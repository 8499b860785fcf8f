package migrate

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
)

// A pen writes code for one file of a root, and reports what cannot be named there.
type pen struct {
	*root
	file     *source.File
	problems *source.Problems
	// pos is the declaration of wire's that is being translated.
	pos token.Pos
}

// qualifier returns the name by which the file knows a package, and imports it if need be.
func (w pen) qualifier(path, name string) string {
	if path == w.pkg.Path {
		return ""
	}
	return w.file.Import(path, name, func(name string) string {
		inFile := maps.Clone(w.declared)
		for _, taken := range w.file.ImportNames() {
			inFile[taken] = true
		}
		elements := strings.Split(path, "/")
		return fresh(inFile, name, strings.ReplaceAll(elements[max(0, len(elements)-2)], "-", "")+name)
	})
}

// sees reports whether the root may use obj, and complains if not.
func (w pen) sees(obj types.Object) bool {
	if obj.Pkg() == nil || obj.Pkg() == w.pkg.Types {
		return true
	}
	_, isMember := obj.(*types.Var)
	if obj.Exported() && (isMember && obj.Parent() == nil || canImport(w.pkg.Path, obj.Pkg().Path())) {
		return true
	}
	w.problems.Errorf(w.pos, "export it, outside any internal folder, or provide it through a function with exported types",
		"package %s needs a variable for this value, but cannot name %s.%s", w.pkg.Name, obj.Pkg().Name(), obj.Name())
	return false
}

// canImport applies Go's rule for internal folders.
func canImport(from, path string) bool {
	i := strings.LastIndex("/"+path+"/", "/internal/")
	return i < 0 || i > 0 && strings.HasPrefix(from+"/", path[:i])
}

// object spells a name that is declared at the top of a package.
func (w pen) object(obj types.Object) string {
	w.sees(obj)
	if qualifier := w.qualifier(obj.Pkg().Path(), obj.Pkg().Name()); qualifier != "" {
		return qualifier + "." + obj.Name()
	}
	return obj.Name()
}

func (w pen) typ(t types.Type) string {
	w.check(t)
	return types.TypeString(t, func(p *types.Package) string { return w.qualifier(p.Path(), p.Name()) })
}

// check complains of the names in t that the root may not use.
func (w pen) check(t types.Type) {
	switch t := t.(type) {
	case interface {
		Obj() *types.TypeName
		TypeArgs() *types.TypeList
	}:
		w.sees(t.Obj())
		for arg := range t.TypeArgs().Types() {
			w.check(arg)
		}
	case *types.Map:
		w.check(t.Key())
		w.check(t.Elem())
	case interface{ Elem() types.Type }:
		w.check(t.Elem())
	case *types.Signature:
		w.check(t.Params())
		w.check(t.Results())
	case *types.Tuple:
		for v := range t.Variables() {
			w.check(v.Type())
		}
	case *types.Struct:
		for v := range t.Fields() {
			w.sees(v)
			w.check(v.Type())
		}
	case *types.Interface:
		for m := range t.ExplicitMethods() {
			if !m.Exported() {
				w.sees(m)
			}
			w.check(m.Type())
		}
		for embedded := range t.EmbeddedTypes() {
			w.check(embedded)
		}
	}
}

// expression copies expr from the file in which it is written.
func (w pen) expression(from *source.File, expr ast.Expr) string {
	var b strings.Builder
	at := expr.Pos()
	from.References(expr, func(name ast.Expr, obj types.Object) {
		b.WriteString(from.Text(at, name.Pos()) + w.object(obj))
		at = name.End()
	})
	return b.String() + from.Text(at, expr.End())
}
