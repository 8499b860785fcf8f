package project

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"
)

// Values implements collect.Env.
func (p *pass) Values(pkg *types.Package) (values []types.Object) {
	loaded := p.prog.Package(pkg)
	for _, name := range slices.Sorted(maps.Keys(loaded.Names())) {
		decl, _ := loaded.Lookup(name)
		if _, isValue := decl.(*ast.ValueSpec); !isValue {
			continue
		}
		if obj := p.declared(loaded, name); obj != nil {
			values = append(values, obj)
		}
	}
	return values
}
