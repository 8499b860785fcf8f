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

// qualified returns how the file refers to a name of another package.
func (w pen) qualified(path, pkgName, name string) string {
	if qualifier := w.qualifier(path, pkgName); qualifier != "" {
		return qualifier + "." + name
	}
	return name
}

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

func (w pen) registry(name string) string { return w.qualified(registryPath, "registry", name) }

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
		"package %s needs a declaration for this provider, but cannot name %s.%s", w.pkg.Name, obj.Pkg().Name(), obj.Name())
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
	return w.qualified(obj.Pkg().Path(), obj.Pkg().Name(), obj.Name())
}

func (w pen) typ(t types.Type) string {
	w.check(t)
	return types.TypeString(t, func(p *types.Package) string { return w.qualifier(p.Path(), p.Name()) })
}

// canName reports whether the root may spell t.
func (w pen) canName(t types.Type) bool {
	w.problems = &source.Problems{Fset: w.problems.Fset}
	w.check(t)
	return !w.problems.Failed()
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

// componentType spells the type under which fit knows p.
func (w pen) componentType(p *part) string {
	if p.boxed {
		return p.box
	}
	return w.typ(p.Out)
}

// zero spells the zero value of t, whose own spelling is given.
func zero(t types.Type, spelled string) string {
	switch u := t.Underlying().(type) {
	case *types.Struct, *types.Array:
		return spelled + "{}"
	case *types.Basic:
		switch {
		case u.Info()&types.IsBoolean != 0:
			return "false"
		case u.Info()&types.IsString != 0:
			return `""`
		case u.Info()&types.IsNumeric != 0:
			return "0"
		}
	}
	return "nil"
}

// expression copies expr from the file in which it is written.
func (w pen) expression(from *source.File, expr ast.Expr) string {
	var b strings.Builder
	at := expr.Pos()
	from.References(expr, func(name ast.Expr, obj types.Object) {
		b.WriteString(from.Text(at, name.Pos()) + w.object(obj))
		at = name.End()
	})
	for n := range ast.Preorder(expr) {
		id, _ := n.(*ast.Ident)
		if obj := from.Package.Info.Uses[id]; obj != nil && obj.Parent() == nil && !obj.Exported() {
			w.sees(obj) // a field or a method
		}
	}
	return b.String() + from.Text(at, expr.End())
}
