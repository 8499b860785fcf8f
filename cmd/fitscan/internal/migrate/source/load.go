// Package source loads a Go project with its types, and edits its files as
// text, so that what an edit does not touch stays as it was.
package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/packages"
)

// A Program is the user's own packages, and what they import.
type Program struct {
	Fset *token.FileSet
	// Own lists the packages of the main modules by import path.
	Own []*Package

	byPath map[string]*Package
}

// A Package is a Go package. One that no user of the library imports has only
// its metadata, and its Files if it is Own.
type Package struct {
	Path, Name, Dir string
	Module          *packages.Module
	Own             bool
	Files           []*File
	Imports         []*Package
	// HasEffect says that it has an init function, a call such as
	// var _ = register(), or a blank import.
	HasEffect bool
	Types     *types.Package
	// Info and Errors are set if the package leads to the library.
	Info   *types.Info
	Errors []types.Error

	meta  *packages.Package
	user  bool
	check func()
}

// Load lists the main modules at dir, and type-checks those of their packages
// that import the library, directly or not. Nothing is compiled, and of other
// packages only the declarations are checked.
func Load(ctx context.Context, dir, library string, tags, env []string) (*Program, error) {
	patterns, err := mainModules(ctx, dir, env)
	if err != nil {
		return nil, err
	}
	listed, err := packages.Load(&packages.Config{
		Context: ctx, Dir: dir, Env: env, BuildFlags: []string{"-tags=" + strings.Join(tags, ",")},
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule,
	}, patterns...)
	if err != nil {
		return nil, fmt.Errorf("cannot list the packages: %w", err)
	}
	prog := &Program{Fset: token.NewFileSet(), byPath: map[string]*Package{}}
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for meta := range packages.Postorder(listed) {
		if meta.PkgPath == library && len(meta.GoFiles) == 0 && len(meta.Errors) > 0 {
			return nil, fmt.Errorf("cannot load %s: %s", library, meta.Errors[0].Msg)
		}
		p := &Package{Path: meta.PkgPath, Name: meta.Name, Dir: meta.Dir, Module: meta.Module, meta: meta}
		p.Own = p.Module != nil && p.Module.Main
		for path, imported := range meta.Imports {
			p.user = p.user || path == library || prog.byPath[imported.PkgPath] != nil && prog.byPath[imported.PkgPath].user
		}
		// A package waits only for those before it, even in an import cycle.
		imports := map[string]*Package{}
		for _, path := range slices.Sorted(maps.Keys(meta.Imports)) {
			if dep := prog.byPath[meta.Imports[path].PkgPath]; dep != nil {
				imports[path], p.Imports = dep, append(p.Imports, dep)
			}
		}
		p.check = sync.OnceFunc(func() {
			checkAll(p.Imports)
			slots <- struct{}{}
			defer func() { <-slots }()
			if ctx.Err() == nil {
				prog.check(p, imports)
			}
		})
		if prog.byPath[p.Path] = p; p.Own {
			prog.Own = append(prog.Own, p)
		}
	}
	if len(prog.Own) == 0 {
		return nil, fmt.Errorf("%s is in no Go module that has packages", dir)
	}
	slices.SortFunc(prog.Own, func(a, b *Package) int { return strings.Compare(a.Path, b.Path) })
	for _, p := range prog.Own {
		if err := prog.parse(p); err != nil {
			return nil, err
		}
	}
	checkAll(slices.DeleteFunc(slices.Clone(prog.Own), func(p *Package) bool { return !p.user }))
	return prog, ctx.Err()
}

// mainModules returns patterns for the packages of the main modules at dir. The go
// command's own pattern for that, work, needs Go 1.25.
func mainModules(ctx context.Context, dir string, env []string) (patterns []string, err error) {
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}")
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(slices.Clip(env), "PWD="+dir) // so that the answer keeps the symbolic links in dir
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("cannot list the modules: %s", cmp.Or(strings.TrimSpace(stderr.String()), err.Error()))
	}
	for line := range strings.Lines(string(out)) {
		if module := strings.TrimRight(line, "\r\n"); module != "" {
			patterns = append(patterns, filepath.Join(module, "..."))
		}
	}
	if len(patterns) == 0 {
		return nil, fmt.Errorf("%s is in no Go module", dir)
	}
	return patterns, nil
}

func checkAll(list []*Package) {
	var wg sync.WaitGroup
	for _, p := range list {
		wg.Add(1)
		go func() {
			defer wg.Done()
			p.check()
		}()
	}
	wg.Wait()
}

func (prog *Program) parse(p *Package) error {
	for _, path := range p.meta.GoFiles {
		f, err := read(prog.Fset, path, p.Own || p.user)
		if err != nil {
			return err
		}
		f.Package, p.Files = p, append(p.Files, f)
		p.HasEffect = p.HasEffect || hasEffect(f.AST)
	}
	return nil
}

func hasEffect(file *ast.File) bool {
	for _, d := range file.Decls {
		switch d := d.(type) {
		case *ast.FuncDecl:
			if d.Recv == nil && d.Name.Name == "init" {
				return true
			}
		case *ast.GenDecl:
			if slices.ContainsFunc(d.Specs, isForEffect) {
				return true
			}
		}
	}
	return false
}

func isForEffect(spec ast.Spec) bool {
	switch spec := spec.(type) {
	case *ast.ImportSpec:
		return isBlank(spec) && pathOf(spec) != "embed" && pathOf(spec) != "unsafe"
	case *ast.ValueSpec:
		if spec.Names[0].Name == "_" && spec.Type == nil && len(spec.Values) > 0 {
			_, isCall := spec.Values[0].(*ast.CallExpr)
			return isCall
		}
	}
	return false
}

type importer map[string]*Package

func (m importer) Import(path string) (*types.Package, error) {
	if p := m[path]; p != nil && p.Types != nil {
		return p.Types, nil
	}
	return nil, errors.New("no module provides it; run go mod tidy")
}

func (prog *Program) check(p *Package, imports importer) {
	if p.Path == "unsafe" {
		p.Types = types.Unsafe
		return
	}
	if !p.Own && prog.parse(p) != nil || len(p.Files) == 0 {
		return // its importers report it
	}
	cfg := types.Config{Importer: imports, FakeImportC: true, IgnoreFuncBodies: !p.Own || !p.user, Error: func(err error) {
		if e, ok := err.(types.Error); ok && p.user {
			p.Errors = append(p.Errors, e)
		}
	}}
	if p.user {
		p.Info = &types.Info{
			Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{},
			Uses: map[*ast.Ident]types.Object{}, Implicits: map[ast.Node]types.Object{},
		}
	}
	var syntax []*ast.File
	for _, f := range p.Files {
		syntax = append(syntax, f.AST)
	}
	p.Types, _ = cfg.Check(p.Path, prog.Fset, syntax, p.Info) // cfg.Error has seen the errors
	if !p.Own && !p.user {
		p.Files = nil
	}
}

// PackageOf returns the package that declares obj, or nil if obj is nil.
func (prog *Program) PackageOf(obj types.Object) *Package {
	if obj == nil || obj.Pkg() == nil {
		return nil
	}
	return prog.byPath[obj.Pkg().Path()]
}

// Imported returns the package that spec imports, or nil if it is not loaded.
func (prog *Program) Imported(spec *ast.ImportSpec) *Package { return prog.byPath[pathOf(spec)] }

// FileOf returns the file that declares obj, or nil if its syntax was not kept.
func (prog *Program) FileOf(obj types.Object) *File {
	p := prog.PackageOf(obj)
	if p == nil {
		return nil
	}
	for _, f := range p.Files {
		if f.AST.FileStart <= obj.Pos() && obj.Pos() <= f.AST.FileEnd {
			return f
		}
	}
	return nil
}

// HasComment reports whether a comment in p starts with prefix.
func (p *Package) HasComment(prefix string) bool {
	for _, f := range p.Files {
		for _, group := range f.AST.Comments {
			if slices.ContainsFunc(group.List, func(c *ast.Comment) bool { return strings.HasPrefix(c.Text, prefix) }) {
				return true
			}
		}
	}
	return false
}
