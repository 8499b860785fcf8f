package source

import (
	"go/ast"
	"go/types"
	"path/filepath"
	"slices"
)

// Mentions returns the identifiers in f that may refer to one of the names that
// p declares. It serves a file outside the build, which cannot be type-checked
// in full. Fields, methods and what f declares itself are ruled out.
func (prog *Program) Mentions(f *File, p *Package, names []string) (found []*ast.Ident) {
	bare := filepath.Dir(f.Path) == p.Dir && f.AST.Name.Name == p.Name
	qualifier := p.Name
	switch spec := f.importOf(p.Path); {
	case spec == nil && !bare || len(names) == 0:
		return nil
	case spec == nil:
		qualifier = ""
	case spec.Name != nil:
		qualifier = spec.Name.Name
		bare = qualifier == "."
	}
	// Checked alone and without its imports, f resolves only its own names.
	info := &types.Info{Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}
	cfg := types.Config{Importer: importer{}, Error: func(error) {}}
	_, _ = cfg.Check(f.Path, prog.Fset, []*ast.File{f.AST}, info) // errors are expected
	isOwn := func(id *ast.Ident) bool {
		_, isImport := info.Uses[id].(*types.PkgName)
		_, declares := info.Defs[id]
		return declares || info.Uses[id] != nil && !isImport
	}
	members := map[ast.Expr]bool{}
	for n := range ast.Preorder(f.AST) {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			members[n.Sel] = true
			if x, ok := n.X.(*ast.Ident); ok && x.Name == qualifier && !isOwn(x) {
				found = append(found, n.Sel)
			}
		case *ast.KeyValueExpr:
			members[n.Key] = true
		case *ast.Ident:
			if bare && !members[n] && !isOwn(n) {
				found = append(found, n)
			}
		}
	}
	return slices.DeleteFunc(found, func(id *ast.Ident) bool { return !slices.Contains(names, id.Name) })
}
