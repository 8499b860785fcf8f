package project

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/internal/warn"
)

// suggestions indexes declarations by syntax alone, since what nothing marks is
// never type-checked. It serves hints only, and is built at the first error.
type suggestions struct {
	seen      map[string]bool
	providers map[string][]provider // by the name of the type that they give
	byMethod  map[string][]*provider
}

// A provider is a function, or a type, that might be made a component.
type provider struct {
	pkg     *load.Package
	file    *load.File
	name    *ast.Ident
	result  ast.Expr // nil for a type
	methods map[string]*ast.FuncType
	marked  bool
}

func (s *scanner) indexForHints(p *load.Package) {
	x := s.suggestions
	if x.seen[p.Path] {
		return
	}
	x.seen[p.Path] = true
	methods := map[string]map[string]*ast.FuncType{}
	var declared []*provider
	for _, f := range p.Files {
		at := func(name *ast.Ident, result ast.Expr) provider {
			return provider{pkg: p, file: f, name: name, result: result, marked: collect.DeclaresComponent(s.source(f).at[name.Pos()])}
		}
		for _, decl := range f.Syntax().Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				if decl.Recv != nil && len(decl.Recv.List) > 0 {
					owner := marks.BaseName(decl.Recv.List[0].Type).Name
					if methods[owner] == nil {
						methods[owner] = map[string]*ast.FuncType{}
					}
					methods[owner][decl.Name.Name] = decl.Type
				} else if results := decl.Type.Results; results != nil && len(results.List) > 0 && s.source(f).at[decl.Name.Pos()].Get("decorate") == nil {
					name := marks.BaseName(results.List[0].Type).Name
					x.providers[name] = append(x.providers[name], at(decl.Name, results.List[0].Type))
				}
			case *ast.GenDecl:
				for _, spec := range decl.Specs {
					if spec, ok := spec.(*ast.TypeSpec); ok {
						t := at(spec.Name, nil)
						if _, isStruct := spec.Type.(*ast.StructType); isStruct || t.marked {
							x.providers[spec.Name.Name] = append(x.providers[spec.Name.Name], t)
						}
						declared = append(declared, &t)
					}
				}
			}
		}
	}
	for _, t := range declared {
		t.methods = methods[t.name.Name]
		for m := range t.methods {
			x.byMethod[m] = append(x.byMethod[m], t)
		}
	}
}

// Suggest implements resolve.World.
func (p *pass) Suggest(rootPath string, want types.Type) []string {
	if p.suggestions == nil {
		p.suggestions = &suggestions{seen: map[string]bool{}, providers: map[string][]provider{}, byMethod: map[string][]*provider{}}
		everywhere, _ := p.everywhere() // an error only leaves fewer hints
		for _, pkg := range append(p.packages(), everywhere...) {
			p.indexForHints(pkg)
		}
	}
	var found []provider
	if base := typeset.Base(want); base != nil && base.Obj().Pkg() != nil {
		if home, err := p.loader.Import(base.Obj().Pkg().Path()); err == nil && home.Module.Path != "std" {
			p.indexForHints(home)
		}
		for _, c := range p.suggestions.providers[base.Obj().Name()] {
			if p.gives(c, base.Obj().Pkg().Path(), typeset.IsPointer(want)) {
				found = append(found, c)
			}
		}
	}
	if iface, ok := want.Underlying().(*types.Interface); ok && iface.NumMethods() > 0 {
		for _, t := range p.suggestions.byMethod[iface.Method(0).Name()] {
			if t.mayImplement(iface) {
				found = append(found, *t)
			}
		}
	}
	return p.word(found, p.rootAt[rootPath], want)
}

// mayImplement reports whether t has a method for each of iface's, with as many
// parameters and results.
func (t *provider) mayImplement(iface *types.Interface) bool {
	for m := range iface.Methods() {
		have, want := t.methods[m.Name()], m.Signature()
		if have == nil || have.Params.NumFields() != want.Params().Len() || have.Results.NumFields() != want.Results().Len() {
			return false
		}
	}
	return true
}

// generated reports whether a tool wrote f, and so would erase a directive in it.
func generated(f *load.File) bool {
	header, _ := parser.ParseFile(token.NewFileSet(), "", f.Source(), parser.PackageClauseOnly|parser.ParseComments)
	return header != nil && ast.IsGenerated(header)
}

// gives reports whether c is or returns the type of its name in the package at path.
func (p *pass) gives(c provider, path string, pointer bool) bool {
	if c.result == nil {
		return c.pkg.Path == path && (pointer || c.marked)
	}
	e := c.result
	star, isPointer := e.(*ast.StarExpr)
	if isPointer {
		e = star.X
	}
	home := c.pkg
	if sel, ok := e.(*ast.SelectorExpr); ok {
		home, _ = p.loader.ImportNamed(c.pkg, c.file, marks.BaseName(sel.X).Name) // nil if the import is broken
	}
	return isPointer == pointer && home != nil && home.Path == path
}

// word turns the best of found into hints: components that r does not scan, or
// else functions that would fit, or else types.
func (p *pass) word(found []provider, r *root, want types.Type) []string {
	const most = 3
	var unscanned, functions, structs []string
	mock := func(c provider) bool { return warn.NamedLikeMock(c.pkg.Name, c.name.Name) }
	if slices.ContainsFunc(found, func(c provider) bool { return !mock(c) }) {
		found = slices.DeleteFunc(found, mock)
	}
	for _, c := range found {
		editable := c.pkg.Module.Own && !generated(c.file)
		name := fmt.Sprintf("%s.%s (%s)", c.pkg.Name, c.name.Name, p.list.Position(c.name.Pos()))
		scanned, advice := r.all[c.pkg.Path] != nil, "mark it //fit:component"
		if !editable {
			advice = "call it from a function that you mark //fit:component"
		} else if !scanned {
			advice += ", and scan " + c.pkg.Path
		}
		registered := slices.ContainsFunc(p.suggestions.providers[c.name.Name], func(o provider) bool { return o.marked && o.pkg == c.pkg })
		switch {
		case c.pkg.Name == "main" && !scanned, c.marked && scanned:
		case c.marked:
			unscanned = append(unscanned, fmt.Sprintf("%s is a component, but its package is not scanned; add %s to the //fit:%s directive (%s)",
				name, c.pkg.Path, r.marks[0].Verb, p.list.Position(r.pos())))
		case c.result != nil && (editable || strings.HasPrefix(c.name.Name, "New") || strings.HasPrefix(c.name.Name, "Open")):
			functions = append(functions, name+" would fit; "+advice)
		case c.result != nil || !c.pkg.Module.Own || registered, !editable && types.IsInterface(want):
		case !editable:
			structs = append(structs, name+" is generated code; return it from a function that you mark //fit:component")
		case types.IsInterface(want):
			structs = append(structs, name+" has methods of those names; "+advice)
		default:
			structs = append(structs, name+" is not a component; "+advice)
		}
	}
	for _, hints := range [][]string{unscanned, functions, structs} {
		if len(hints) > 0 {
			return hints[:min(len(hints), most)]
		}
	}
	return nil
}
