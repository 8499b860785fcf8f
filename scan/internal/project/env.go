package project

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/internal/marks"
)

// This file makes a pass a collect.Env and a resolve.World.

// fileOf returns the file that declares obj, or nil in the standard library.
func (p *pass) fileOf(obj types.Object) *load.File {
	pkg := p.prog.Package(obj.Pkg())
	if pkg == nil || pkg.Module.Path == "std" {
		return nil
	}
	return p.fileAt(pkg, obj.Pos())
}

func (p *pass) fileAt(pkg *load.Package, pos token.Pos) *load.File {
	file := p.prog.Fset.File(pos)
	if file != nil && p.files[file] == nil {
		if i := slices.IndexFunc(pkg.Files, func(f *load.File) bool { return f.Path == file.Name() }); i >= 0 {
			p.files[file] = pkg.Files[i]
		}
	}
	return p.files[file]
}

func (p *pass) Marks(obj types.Object) *marks.Decl {
	if f := p.fileOf(obj); f != nil {
		return p.source(f).at[obj.Pos()]
	}
	return nil
}

func (p *pass) Constraint(obj types.Object) string {
	if f := p.fileOf(obj); f != nil && f.Constraint != nil {
		return f.Constraint.String()
	}
	return ""
}

func (p *pass) Standard(pkg *types.Package) bool {
	loaded := p.prog.Package(pkg)
	return loaded == nil || loaded.Module.Path == "std"
}

func (p *pass) Importable(from string, pkg *types.Package) bool { return !p.imports(pkg.Path(), from) }

func (p *pass) Imports(from, to string) bool { return p.imports(from, to) }

func (p *pass) Origin(obj types.Object) string {
	at := p.prog.Fset.PositionFor(obj.Pos(), false)
	pkg := p.prog.Package(obj.Pkg())
	if pkg.Module.Path == "std" { // its files change with the Go version
		return pkg.Path
	}
	folder := strings.TrimPrefix(strings.TrimPrefix(pkg.Path, pkg.Module.Path)+"/", "/")
	return folder + filepath.Base(at.Filename)
}

func (p *pass) Deepen(t *types.Named) {
	if obj := t.Obj(); obj.Pkg() != nil && p.prog.Depth(obj) < load.Deep {
		p.ask(p.prog.Package(obj.Pkg()), obj.Name(), load.Deep)
	}
}

func (p *pass) Explain(obj types.Object, node ast.Node) bool {
	var errs []load.Error
	if node != nil {
		errs = p.prog.ErrorsIn(node)
	}
	if obj != nil && len(errs) == 0 {
		errs = p.prog.Why(obj)
	}
	for _, e := range errs {
		p.collector.Report.At(p.list.Convert(e.Pos), "%s", e.Msg)
	}
	return len(errs) > 0
}

// declared returns the checked object of that name, or nil. It asks for one
// that exists but is not checked yet.
func (p *pass) declared(pkg *load.Package, name string) types.Object {
	if _, ok := pkg.Lookup(name); !ok {
		return nil
	}
	if checked := p.prog.Types(pkg); checked != nil {
		if obj := checked.Scope().Lookup(name); obj != nil && p.prog.Depth(obj) >= load.Deep {
			return obj
		}
	}
	p.ask(pkg, name, load.Deep)
	return nil
}

func (p *pass) Function(pkg *types.Package, name string) *types.Func {
	if loaded := p.prog.Package(pkg); loaded != nil {
		f, _ := p.declared(loaded, name).(*types.Func)
		return f
	}
	return nil
}

func (p *pass) Lookup(pkg *types.Package, file *ast.File, qualifier, name string) (types.Object, error) {
	from := p.prog.Package(pkg)
	target, err := p.find(from, p.fileAt(from, file.Package), qualifier, name)
	if target == nil {
		return nil, err
	}
	obj := p.declared(target, name)
	if obj == nil {
		obj = p.injectorFunc(target, name)
	}
	if obj == nil && p.again {
		return nil, collect.ErrOutOfSight
	}
	return obj, nil
}

// find returns the package in which to look for a name that a directive in f uses.
func (p *pass) find(from *load.Package, f *load.File, qualifier, name string) (*load.Package, error) {
	if qualifier == "" {
		if _, ok := from.Lookup(name); ok || p.injectorNamed(from, name) != nil {
			return from, nil
		}
		for _, spec := range f.Syntax().Imports {
			if path, _ := strconv.Unquote(spec.Path.Value); spec.Name != nil && spec.Name.Name == "." {
				if dep, err := p.build.Import(path); err == nil && dep.Names()[name] {
					return dep, nil
				}
			}
		}
		return nil, nil
	}
	if strings.Contains(qualifier, "/") {
		return p.build.Import(strings.TrimPrefix(qualifier, collect.PathPrefix))
	}
	if dep, err := p.build.ImportNamed(from, f, qualifier); dep != nil || err != nil {
		return dep, err
	}
	if qualifier == from.Name {
		return from, nil
	}
	var paths []string
	for _, scanned := range p.named(qualifier) {
		paths = append(paths, scanned.Path)
	}
	if len(paths) > 1 {
		return nil, fmt.Errorf("%s could be %s", qualifier, strings.Join(paths, " or "))
	}
	dep, err := p.build.Import(append(paths, qualifier)[0])
	if err != nil {
		return nil, fmt.Errorf("there is no package %s", qualifier)
	}
	return dep, nil
}

// named returns the scanned packages that have the given name.
func (s *scanner) named(name string) []*load.Package {
	if s.byName == nil {
		s.byName = map[string][]*load.Package{}
		for _, p := range s.packages() {
			s.byName[p.Name] = append(s.byName[p.Name], p)
		}
	}
	return s.byName[name]
}

func (p *pass) PackageName(path string) (string, error) {
	pkg, err := p.build.Import(path)
	if err != nil {
		return "", err
	}
	return pkg.Name, nil
}

func (p *pass) Template(pos token.Pos, name string) (string, []byte, error) {
	path := filepath.Join(filepath.Dir(p.prog.Fset.File(pos).Name()), filepath.FromSlash(name))
	text, err := p.disk.ReadFile(path)
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		err = fmt.Errorf("%s: %w", p.list.File(path), pathErr.Err)
	}
	return path, text, err
}

// outputHeader starts the files that Define adds.
const outputHeader = load.Header + "\n"

// isOutput reports whether f is a file that Define added.
func isOutput(f *load.File) bool {
	return bytes.HasPrefix(f.Source(), []byte(outputHeader)) && load.GeneratedName(filepath.Base(f.Path))
}

func (p *pass) Define(host, file string, source []byte, function string) (*types.Func, []string) {
	if p.again { // the template may have seen stubs
		return nil, nil
	}
	pkg, err := p.build.Import(host)
	if err != nil {
		r := p.roots[slices.IndexFunc(p.roots, func(r *root) bool { return r.outPath == host })]
		pkg = p.build.AddPackage(host, r.outName, r.outDir, r.pkg.Module)
	}
	source = append([]byte(outputHeader+"package "+pkg.Name+"\n"), source...)
	i := slices.IndexFunc(pkg.Files, func(f *load.File) bool { return filepath.Base(f.Path) == file && bytes.Equal(f.Source(), source) })
	if i < 0 {
		for _, decl := range p.build.AddFile(pkg, file, source).Syntax().Decls {
			for _, name := range declaredNames(decl) {
				p.ask(pkg, name, load.Deep)
			}
		}
		p.again = true
		return nil, nil
	}
	var errs []string
	for _, d := range p.source(pkg.Files[i]).diagnostics {
		errs = append(errs, d.Message)
	}
	for _, decl := range pkg.Files[i].Syntax().Decls {
		for _, e := range p.prog.ErrorsIn(decl) {
			errs = append(errs, e.Msg)
		}
	}
	f, _ := p.declared(pkg, function).(*types.Func)
	return f, errs
}

// declaredNames returns the functions and types that decl declares.
func declaredNames(decl ast.Decl) []string {
	var names []string
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Recv == nil {
			names = append(names, decl.Name.Name)
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			if spec, ok := spec.(*ast.TypeSpec); ok {
				names = append(names, spec.Name.Name)
			}
		}
	}
	return names
}
