package load

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/folder"
)

// A Depth says how much of a declaration must be true to the source.
type Depth int

const (
	// Shallow is identity only. A defined type may be a stub: an empty struct
	// without methods that keeps its type parameters. Aliases are followed.
	Shallow Depth = iota
	// Deep is, for a type, its underlying structure, its embedded types and its
	// whole method set; the types that fields and methods mention are Shallow.
	// For a function, method or variable, the types in its signature are Deep,
	// through pointers, slices, maps, channels, type arguments and constraints.
	Deep
	// Full is everything reachable, through fields and methods too.
	Full
)

// A Root is where Check starts: a declaration, or else an expression.
type Root struct {
	Package *Package
	// Name is a package-level name or "Type.Method"; the type of a method is
	// always Deep. A name that does not exist is skipped.
	Name string
	// Expr is a type or value as File, one of Package.Files, would write it. It
	// may be part of File's syntax, such as the type of a field or of var _,
	// or come from parser.ParseExpr.
	File  *File
	Expr  ast.Expr
	Depth Depth
}

// Check type-checks the declarations that the roots reach. Errors in the source
// do not fail it; they are in the Program. Each call makes new types, which are
// not identical to those of other Programs, so pass all roots again to add some.
func (l *Loader) Check(roots []Root) (prog *Program, err error) {
	if err := l.start(); err != nil {
		return nil, err
	}
	defer l.disk.Time("type-check")()
	defer func() {
		if cause := recover(); cause != nil {
			prog, err = nil, fmt.Errorf("the type checker failed: %v", cause)
		}
	}()
	prog = &Program{
		Fset: l.Fset(), l: l, reach: newReach(l),
		types: map[*Package]*types.Package{}, packages: map[*types.Package]*Package{},
	}
	for _, root := range roots {
		if l.cfg.Full {
			prog.reach.pkgs[root.Package] = true
		} else {
			prog.reach.root(root)
		}
	}
	prog.reach.run()
	for _, p := range slices.SortedFunc(maps.Keys(prog.reach.pkgs), func(a, b *Package) int { return strings.Compare(a.Path, b.Path) }) {
		if _, done := prog.types[p]; !done && l.cfg.Context.Err() == nil {
			prog.check(p)
		}
	}
	if err := l.cfg.Context.Err(); err != nil {
		return nil, err
	}
	// The standard library has no errors, unless it is newer than this checker.
	if hint := l.disk.RebuildHint(); hint != "" {
		for _, e := range prog.Errors {
			if folder.Within(l.world.std.Dir, e.Pos.Filename) {
				return nil, fmt.Errorf("%w; %s", e, hint)
			}
		}
	}
	return prog, nil
}

type importer func(path string) (*types.Package, error)

func (f importer) Import(path string) (*types.Package, error) { return f(path) }

// check type-checks p, and through the importer whatever it needs first.
func (prog *Program) check(p *Package) *types.Package {
	prog.types[p] = nil // in progress
	config := types.Config{
		IgnoreFuncBodies: true,
		FakeImportC:      true,
		Sizes:            types.SizesFor("gc", prog.l.build.goarch),
		Error: func(err error) {
			var e types.Error
			if errors.As(err, &e) && !strings.HasPrefix(e.Msg, "\t") {
				prog.Errors = append(prog.Errors, Error{Pos: prog.Fset.Position(e.Pos), Msg: e.Msg, pos: e.Pos})
			}
		},
		Importer: importer(func(path string) (*types.Package, error) {
			if path == "unsafe" {
				return types.Unsafe, nil
			}
			dep, err := prog.l.importFrom(p, path)
			if err != nil {
				return nil, err
			}
			checked, started := prog.types[dep]
			if !started {
				return prog.check(dep), nil
			}
			if checked == nil {
				return nil, errors.New("import cycle")
			}
			return checked, nil
		}),
	}
	var files []*ast.File
	if prog.l.cfg.Full {
		files = prog.whole(p)
	} else {
		files = prog.slice(p)
	}
	checked := types.NewPackage(p.Path, p.Name)
	_ = types.NewChecker(&config, prog.Fset, checked, nil).Files(files) // config.Error has them all
	prog.types[p], prog.packages[checked] = checked, p
	return checked
}

// slice returns p's files with only the declarations and imports reached. They
// share nodes with the files' syntax, so positions and identifiers are the same.
func (prog *Program) slice(p *Package) []*ast.File {
	decls := map[*File][]ast.Decl{}
	for _, d := range p.decls().all {
		if depth, ok := prog.reach.depth[d]; ok {
			decls[d.file] = append(decls[d.file], d.at(depth))
		}
	}
	var files []*ast.File
	for _, f := range p.Files {
		prog.Errors = append(prog.Errors, f.Errors()...)
		used := prog.reach.imports[f]
		if decls[f] == nil && used == nil {
			continue
		}
		syntax := f.Syntax()
		group := &ast.GenDecl{Tok: token.IMPORT, Rparen: syntax.Name.End()} // it needs an end even if it stays empty
		for _, spec := range syntax.Imports {
			if used == nil || used.kept[spec] == "" {
				continue
			}
			named := *spec
			if spec.Name == nil && !builtIn(importPath(spec)) { // so that a failed import has its name too
				named.Name = &ast.Ident{NamePos: spec.Pos(), Name: used.kept[spec]}
			}
			group.Specs = append(group.Specs, &named)
		}
		files = append(files, &ast.File{
			Package: syntax.Package, Name: syntax.Name, FileStart: syntax.FileStart, FileEnd: syntax.FileEnd,
			Decls: append([]ast.Decl{group}, decls[f]...),
		})
	}
	return files
}

// at returns the declaration as the checker is to see it at a depth.
func (d *decl) at(depth Depth) ast.Decl {
	switch n := d.node.(type) {
	case *ast.TypeSpec:
		if depth == Shallow && !n.Assign.IsValid() {
			n = &ast.TypeSpec{Name: n.Name, TypeParams: n.TypeParams, Type: &ast.StructType{Struct: n.Type.Pos(), Fields: &ast.FieldList{}}}
		}
		return &ast.GenDecl{TokPos: d.group.TokPos, Tok: token.TYPE, Specs: []ast.Spec{n}}
	case *ast.ValueSpec:
		if n.Type != nil {
			n = &ast.ValueSpec{Names: n.Names, Type: n.Type}
		}
		return &ast.GenDecl{TokPos: d.group.TokPos, Tok: token.VAR, Specs: []ast.Spec{n}}
	}
	return d.node.(ast.Decl)
}

// whole parses p's files afresh, with neither stripping nor slicing. A private
// FileSet gives each the base of its Syntax, so that positions agree.
func (prog *Program) whole(p *Package) []*ast.File {
	files := make([]*ast.File, len(p.Files))
	errs := make([][]Error, len(p.Files))
	parallel(len(files), func(i int) {
		f := p.Files[i]
		twin := &File{Path: f.Path, fset: token.NewFileSet()}
		if base := int(f.Syntax().FileStart); base > 1 {
			twin.fset.AddFile("", 1, base-2)
		}
		files[i], errs[i] = twin.parse(f.src)
	})
	prog.Errors = append(prog.Errors, slices.Concat(errs...)...)
	return files
}
