package keys

import (
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/fitscan/fit/scan/model"
)

// constructors reads packages as they are needed.
type constructors struct {
	dirs    map[string]string // by import path
	sources map[string]*source
}

// A source is the functions and constants of a package.
type source struct {
	fset *token.FileSet
	// funcs has nil for a name that several files declare, under constraints.
	funcs map[string]*ast.FuncDecl
	pkg   *types.Package
}

func newConstructors(m *model.Model) *constructors {
	c := &constructors{dirs: map[string]string{}, sources: map[string]*source{}}
	for _, p := range m.Packages {
		c.dirs[p.Path] = p.Dir
	}
	return c
}

// source type-checks the constants and types of a package, with no import but
// the units of package time. What fails to check is simply not known.
func (c *constructors) source(path string) *source {
	if s := c.sources[path]; s != nil {
		return s
	}
	s := &source{fset: token.NewFileSet(), funcs: map[string]*ast.FuncDecl{}}
	var files []*ast.File
	entries, _ := os.ReadDir(c.dirs[path])
	for _, e := range entries {
		if name := e.Name(); !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") || strings.ContainsAny(name[:1], "._") {
			continue
		}
		f, err := parser.ParseFile(s.fset, filepath.Join(c.dirs[path], e.Name()), nil, parser.SkipObjectResolution)
		if err != nil {
			continue
		}
		files = append(files, f)
		for _, decl := range f.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Recv == nil {
				if _, twice := s.funcs[fn.Name.Name]; twice {
					s.funcs[fn.Name.Name] = nil
				} else {
					s.funcs[fn.Name.Name] = fn
				}
			}
		}
	}
	dropAmbiguous(files)
	config := types.Config{Importer: timeOnly{}, IgnoreFuncBodies: true, FakeImportC: true, Error: func(error) {}}
	s.pkg, _ = config.Check(path, s.fset, files, nil)
	c.sources[path] = s
	return s
}

// dropAmbiguous hides the constants that are declared once for each platform.
func dropAmbiguous(files []*ast.File) {
	declared := map[string][]*ast.Ident{}
	for _, f := range files {
		for _, decl := range f.Decls {
			if gen, ok := decl.(*ast.GenDecl); ok && gen.Tok == token.CONST {
				for _, spec := range gen.Specs {
					for _, name := range spec.(*ast.ValueSpec).Names {
						declared[name.Name] = append(declared[name.Name], name)
					}
				}
			}
		}
	}
	for _, names := range declared {
		for i := 0; len(names) > 1 && i < len(names); i++ {
			names[i].Name = "_"
		}
	}
}

// timeOnly imports the units of package time, and nothing else.
type timeOnly struct{}

func (timeOnly) Import(path string) (*types.Package, error) {
	if path != "time" {
		return nil, os.ErrNotExist
	}
	pkg := types.NewPackage(path, path)
	duration := types.NewNamed(types.NewTypeName(token.NoPos, pkg, "Duration", nil), types.Typ[types.Int64], nil)
	pkg.Scope().Insert(duration.Obj())
	for name, unit := range map[string]time.Duration{
		"Nanosecond": time.Nanosecond, "Microsecond": time.Microsecond, "Millisecond": time.Millisecond,
		"Second": time.Second, "Minute": time.Minute, "Hour": time.Hour,
	} {
		pkg.Scope().Insert(types.NewConst(token.NoPos, pkg, name, duration, constant.MakeInt64(int64(unit))))
	}
	pkg.MarkComplete()
	return pkg, nil
}

// structOf returns the struct that a type expression stands for, or nil.
func (s *source) structOf(expr ast.Expr) *types.Struct {
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	if types.CheckExpr(s.fset, s.pkg, expr.Pos(), expr, info) != nil || info.Types[expr].Type == nil {
		return nil
	}
	found, _ := info.Types[expr].Type.Underlying().(*types.Struct)
	return found
}

// embedder returns the embedded field through which a struct has a name, or "".
func (s *source) embedder(expr ast.Expr, name string) string {
	if t := s.structOf(expr); t != nil {
		if _, path, _ := types.LookupFieldOrMethod(t, true, s.pkg, name); len(path) > 1 {
			return t.Field(path[0]).Name()
		}
	}
	return ""
}
