package migrate

import (
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strconv"
	"unicode"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
)

// collectNames finds the names that are in use in r's package, by its tests and
// other builds too.
func (r *root) collectNames(unbuilt []*source.File) {
	r.declared, r.taken = map[string]bool{}, map[string]bool{}
	for _, f := range slices.Concat(r.pkg.Files, unbuilt) {
		if filepath.Dir(f.Path) == r.pkg.Dir && !isWireOutput(f) {
			for _, name := range f.ImportNames() {
				r.taken[name] = true
			}
			for _, name := range topNames(f.AST) {
				r.declared[name], r.taken[name] = true, true
			}
		}
	}
}

func topNames(f *ast.File) (names []string) {
	for _, d := range f.Decls {
		switch d := d.(type) {
		case *ast.FuncDecl:
			if d.Recv == nil {
				names = append(names, d.Name.Name)
			}
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					names = append(names, spec.Name.Name)
				case *ast.ValueSpec:
					for _, id := range spec.Names {
						names = append(names, id.Name)
					}
				}
			}
		}
	}
	return names
}

// fresh takes the first of the names that is free, or else numbers the first.
func fresh(taken map[string]bool, names ...string) string {
	free := func(name string) bool {
		return !taken[name] && token.IsIdentifier(name) && types.Universe.Lookup(name) == nil
	}
	for n := 2; !slices.ContainsFunc(names, free); n++ {
		names = append(names, names[0]+strconv.Itoa(n))
	}
	name := names[slices.IndexFunc(names, free)]
	taken[name] = true
	return name
}

// typeObject returns the declared type that t is, points to or holds, or nil.
func typeObject(t types.Type) *types.TypeName {
	switch t := t.(type) {
	case interface{ Obj() *types.TypeName }:
		return t.Obj()
	case interface{ Elem() types.Type }:
		return typeObject(t.Elem())
	case *types.Basic:
		obj, _ := types.Universe.Lookup(t.Name()).(*types.TypeName)
		return obj
	}
	return nil
}

func typeName(t types.Type) string {
	obj := typeObject(t)
	if obj == nil {
		return "value"
	}
	switch t.(type) {
	case *types.Slice:
		return obj.Name() + "s"
	case *types.Map:
		return obj.Name() + "Map"
	}
	return obj.Name()
}

func title(name string) string {
	runes := []rune(name)
	if len(runes) > 0 {
		runes[0] = unicode.ToUpper(runes[0])
	}
	return string(runes)
}

// lower turns DB into db, and HTTPServer into httpServer.
func lower(name string) string {
	runes := []rune(name)
	for i, c := range runes {
		if !unicode.IsUpper(c) || i > 0 && i+1 < len(runes) && unicode.IsLower(runes[i+1]) {
			break
		}
		runes[i] = unicode.ToLower(c)
	}
	return string(runes)
}
