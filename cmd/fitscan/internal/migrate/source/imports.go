package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Import returns the name under which new code in f refers to a package, which
// is empty for a dot import. If f must import it first, fresh turns the
// package's name into one that is free.
func (f *File) Import(importPath, name string, fresh func(string) string) string {
	if known, ok := f.imports[importPath]; ok {
		return known
	}
	if f.imports == nil {
		f.imports = map[string]string{}
	}
	if spec := f.importOf(importPath); spec == nil {
		name = fresh(name)
	} else if spec.Name != nil {
		name = strings.TrimPrefix(spec.Name.Name, ".")
	}
	f.imports[importPath] = name
	return name
}

// Imports reports whether f imports a package by some name.
func (f *File) Imports(importPath string) bool { return f.importOf(importPath) != nil }

// ImportsForEffect reports whether f has a blank import of a package.
func (f *File) ImportsForEffect(importPath string) bool {
	return slices.ContainsFunc(f.AST.Imports, func(spec *ast.ImportSpec) bool {
		return pathOf(spec) == importPath && (isBlank(spec) || slices.Contains(f.blanked, spec))
	})
}

func isBlank(spec *ast.ImportSpec) bool { return spec.Name != nil && spec.Name.Name == "_" }

// LostImports returns the imports that the edits so far remove.
func (f *File) LostImports() []*ast.ImportSpec {
	if !f.Edited() {
		return nil
	}
	unused := f.unusedImports()
	return slices.DeleteFunc(slices.Clone(f.AST.Imports), func(spec *ast.ImportSpec) bool {
		return !unused[spec] || slices.Contains(f.blanked, spec)
	})
}

// KeepForEffect turns one of the lost imports into a blank import.
func (f *File) KeepForEffect(spec *ast.ImportSpec) {
	f.blanked = append(f.blanked, spec)
	f.Replace(spec.Pos(), spec.Path.Pos(), "_ ")
}

// DropImport removes f's blank import of a package, if it has one.
func (f *File) DropImport(importPath string) {
	if f.ImportsForEffect(importPath) {
		f.dropped = append(f.dropped, importPath)
	}
}

// ImportNames returns the names that f's imports declare, or will.
func (f *File) ImportNames() []string {
	names := slices.Collect(maps.Values(f.imports))
	for _, spec := range f.AST.Imports {
		names = append(names, f.nameOf(spec))
	}
	return names
}

// KeptImports returns the import paths that f has after the edits so far, by name.
func (f *File) KeptImports() map[string]string {
	paths, unused := map[string]string{}, f.unusedImports()
	for _, spec := range f.AST.Imports {
		if !unused[spec] {
			paths[f.nameOf(spec)] = pathOf(spec)
		}
	}
	for importPath, name := range f.imports {
		paths[name] = importPath
	}
	maps.DeleteFunc(paths, func(name, _ string) bool { return name == "_" || !token.IsIdentifier(name) })
	return paths
}

func (f *File) nameOf(spec *ast.ImportSpec) string {
	switch {
	case spec.Name != nil:
		return spec.Name.Name
	case f.Package != nil && f.Package.meta.Imports[pathOf(spec)] != nil:
		return f.Package.meta.Imports[pathOf(spec)].Name
	}
	return path.Base(pathOf(spec))
}

func (f *File) importOf(importPath string) *ast.ImportSpec {
	for _, spec := range f.AST.Imports {
		if pathOf(spec) == importPath && !isBlank(spec) {
			return spec
		}
	}
	return nil
}

func pathOf(spec *ast.ImportSpec) string {
	p, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
	return p
}

// References calls visit for each name within n that refers to something
// declared at the top of a package, with its qualifier if it has one.
func (f *File) References(n ast.Node, visit func(name ast.Expr, obj types.Object)) {
	uses := f.Package.Info.Uses
	ast.Inspect(n, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			x, _ := n.X.(*ast.Ident)
			if _, qualified := uses[x].(*types.PkgName); qualified && uses[n.Sel] != nil {
				visit(n, uses[n.Sel])
				return false
			}
		case *ast.Ident:
			if obj := uses[n]; obj != nil && obj.Pkg() != nil && obj.Parent() == obj.Pkg().Scope() {
				visit(n, obj)
			}
		}
		return true
	})
}

// unusedImports returns the imports that were dropped, or whose every use is
// edited away.
func (f *File) unusedImports() map[ast.Spec]bool {
	kept, lost := map[ast.Spec]bool{}, map[ast.Spec]bool{}
	for _, spec := range f.AST.Imports {
		if slices.Contains(f.dropped, pathOf(spec)) {
			lost[spec] = true
		}
	}
	if f.Package == nil || f.Package.Info == nil {
		return lost
	}
	info := f.Package.Info
	note := func(pos token.Pos, matches func(*ast.ImportSpec) bool) {
		if i := slices.IndexFunc(f.AST.Imports, matches); i >= 0 && f.Removed(pos) {
			lost[f.AST.Imports[i]] = true
		} else if i >= 0 {
			kept[f.AST.Imports[i]] = true
		}
	}
	for n := range ast.Preorder(f.AST) {
		id, _ := n.(*ast.Ident)
		if name, ok := info.Uses[id].(*types.PkgName); ok {
			note(n.Pos(), func(spec *ast.ImportSpec) bool { return info.PkgNameOf(spec) == name })
		}
	}
	f.References(f.AST, func(name ast.Expr, obj types.Object) {
		if _, bare := name.(*ast.Ident); bare {
			note(name.Pos(), func(spec *ast.ImportSpec) bool {
				return spec.Name != nil && spec.Name.Name == "." && pathOf(spec) == obj.Pkg().Path()
			})
		}
	})
	for importPath := range f.imports {
		kept[f.importOf(importPath)] = true
	}
	maps.DeleteFunc(lost, func(spec ast.Spec, _ bool) bool { return kept[spec] })
	return lost
}

// fixImports adds the imports that new code needs, and removes the unused.
func (f *File) fixImports() {
	var standard, other string
	for _, importPath := range slices.Sorted(maps.Keys(f.imports)) {
		line := strconv.Quote(importPath) + "\n"
		if name := f.imports[importPath]; name != path.Base(importPath) {
			line = name + " " + line
		}
		switch {
		case f.Imports(importPath):
		case f.isStandard(importPath):
			standard += "\t" + line
		default:
			other += "\t" + line
		}
	}
	unused := map[ast.Spec]bool{}
	for _, spec := range f.LostImports() {
		unused[spec] = true
	}
	after := f.AST.Name.End()
	for _, d := range f.AST.Decls {
		decl, ok := d.(*ast.GenDecl)
		if !ok || decl.Tok != token.IMPORT {
			break
		}
		left := slices.DeleteFunc(slices.Clone(decl.Specs), func(s ast.Spec) bool { return unused[s] })
		if len(left) == 0 && len(decl.Specs) > 0 {
			f.Remove(decl.Doc, decl)
			continue
		}
		for _, spec := range decl.Specs {
			if unused[spec] {
				f.Remove(spec.(*ast.ImportSpec).Doc, spec)
			}
		}
		if len(left) > 0 && decl.Lparen.IsValid() && f.Text(decl.Rparen-1, decl.Rparen) == "\n" && standard+other != "" {
			f.extend(decl, left, standard, other)
			standard, other = "", ""
		}
	}
	if standard != "" && other != "" {
		standard += "\n"
	}
	if standard+other != "" {
		after = f.LineEnd(after)
		f.Replace(after, after, "\n\nimport (\n"+standard+other+")")
	}
}

// extend adds lines to an import block: the standard library's at its top, and
// the others at its end.
func (f *File) extend(decl *ast.GenDecl, left []ast.Spec, standard, other string) {
	if standard != "" {
		if f.isStandard(pathOf(left[0].(*ast.ImportSpec))) {
			standard = strings.TrimSuffix(standard, "\n")
		}
		top := f.LineEnd(decl.Lparen)
		f.Replace(top, top, "\n"+standard)
	}
	if other != "" && f.isStandard(pathOf(left[len(left)-1].(*ast.ImportSpec))) {
		other = "\n" + other
	}
	f.Replace(decl.Rparen, decl.Rparen, other)
}

// LineEnd returns the end of the line that pos is on.
func (f *File) LineEnd(pos token.Pos) token.Pos {
	rest, _, _ := strings.Cut(f.src[f.offset(pos):], "\n")
	return pos + token.Pos(len(rest))
}

func (f *File) isStandard(importPath string) bool {
	first, _, _ := strings.Cut(importPath, "/")
	own, _, _ := strings.Cut(f.Package.Path, "/")
	return !strings.Contains(first, ".") && first != own
}
