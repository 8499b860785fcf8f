package collect

import (
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/typeset"
)

// Alone checks a fully type-checked package without knowing any other's source.
// It also returns the files that count: neither tests nor what fitscan wrote.
func Alone(list *report.List, files []*ast.File, pkg *types.Package) (*Collector, *Package, []*ast.File) {
	env := &alone{pkg: pkg, decls: map[token.Pos]*marks.Decl{}}
	var decls []*marks.Decl
	var sources []*ast.File
	for _, f := range files {
		name := filepath.Base(list.Fset.PositionFor(f.Package, false).Filename)
		if strings.HasPrefix(name, "fit_gen.") && ast.IsGenerated(f) {
			continue
		}
		if strings.HasSuffix(name, "_test.go") {
			marks.RefuseTest(f, list)
			continue
		}
		sources = append(sources, f)
		for _, d := range marks.Read(f, list) {
			decls, env.decls[d.Name.Pos()] = append(decls, d), d
		}
	}
	c := New(env, list, map[token.Pos]bool{})
	c.oneAtATime = true
	p := c.Package(pkg, decls)
	// Another package may embed an exported type, and auto may build any type
	// that has a constructor.
	c.CheckUnused(p, func(name string) bool {
		return token.IsExported(name) || pkg.Scope().Lookup(ConstructorNames(name)[0]) != nil || Embedded(files, name)
	})
	return c, p, sources
}

// Embedded reports whether a struct in files embeds a type of that name.
func Embedded(files []*ast.File, name string) bool {
	found := false
	for _, f := range files {
		ast.Inspect(f, func(n ast.Node) bool {
			if s, ok := n.(*ast.StructType); ok {
				for _, field := range s.Fields.List {
					found = found || len(field.Names) == 0 && marks.BaseName(field.Type).Name == name
				}
			}
			return !found
		})
	}
	return found
}

// alone is the Env of a single package.
type alone struct {
	pkg   *types.Package
	decls map[token.Pos]*marks.Decl
}

func (a *alone) Marks(obj types.Object) *marks.Decl {
	if obj.Pkg() != a.pkg {
		return nil
	}
	return a.decls[obj.Pos()]
}

func (a *alone) Lookup(pkg *types.Package, file *ast.File, qualifier, name string) (types.Object, error) {
	if qualifier == "" || qualifier == pkg.Path() {
		if obj := pkg.Scope().Lookup(name); obj != nil {
			return obj, nil
		}
	}
	for _, spec := range file.Imports {
		path, _ := strconv.Unquote(spec.Path.Value)
		for _, dep := range pkg.Imports() {
			as := dep.Name()
			if spec.Name != nil {
				as = strings.Trim(spec.Name.Name, ".")
			}
			if obj := dep.Scope().Lookup(name); dep.Path() == path && (as == qualifier || path == qualifier) && (obj != nil || qualifier != "") {
				return obj, nil
			}
		}
	}
	if qualifier == "" {
		return nil, nil
	}
	return nil, ErrOutOfSight
}

func (a *alone) Site(path string) typeset.Site {
	return typeset.Site{Path: path, Declares: func(name string) bool { return a.pkg.Scope().Lookup(name) != nil }}
}

func (*alone) Deepen(*types.Named)                    {}
func (*alone) Explain(types.Object, ast.Node) bool    { return false }
func (*alone) Constraint(types.Object) string         { return "" }
func (*alone) Standard(*types.Package) bool           { return false }
func (*alone) Origin(types.Object) string             { return "" }
func (*alone) Importable(string, *types.Package) bool { return true }
