package warn

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// neverSet warns of a field that lacks its inject directive: the component has no
// constructor, the field is an interface or points to a component, and a method uses
// it although nothing can have set it.
func (c *checker) neverSet(p *Package, comp *collect.Component) {
	if comp.Kind != model.Zero || comp.SelectsFields() || comp.Prefix != "" || comp.Generic != nil {
		return
	}
	fields, ok := comp.Object().Type().Underlying().(*types.Struct)
	if !ok {
		return
	}
	for i := range fields.NumFields() {
		field := fields.Field(i)
		// A field with a struct tag may be set by a library.
		if field.Embedded() || fields.Tag(i) != "" || isMarked(comp, field.Name()) || !c.isProvided(field.Type(), comp) && !c.isInterface(field.Type()) {
			continue
		}
		within := []*Package{p}
		if field.Exported() {
			within = c.Packages
		}
		if p.reachesThrough(comp.Object().Name(), field.Name()) && !slices.ContainsFunc(within, func(p *Package) bool { return p.tends(comp.Object().Name(), field.Name()) }) {
			c.list.Errorf(field.Pos(), "%s uses its field %s, which nothing sets", comp.Name, field.Name()).Warn(annotations.NeverSet).
				Hint("to have fit put a %s there, mark the field //fit:inject", typeset.Text(field.Type()))
		}
	}
}

// isMarked reports whether the container sets the field of comp.
func isMarked(comp *collect.Component, field string) bool {
	return slices.Contains(comp.Fields, field) ||
		slices.ContainsFunc(comp.Members, func(m model.Member) bool { return m.Name == field }) ||
		slices.ContainsFunc(comp.Settings, func(s model.Setting) bool { return s.Field == field })
}

// isProvided reports whether t is a pointer, and the type of a component other than asker.
func (c *checker) isProvided(t types.Type, asker *collect.Component) bool {
	if !typeset.IsPointer(t) {
		return false
	}
	key := typeset.Key(t)
	for _, other := range c.declared {
		if other != asker && other.Type.Key == key {
			return true
		}
	}
	return false
}

// isInterface reports whether t is an interface. A type that only an unmarked field
// mentions is not checked, so its declaration is consulted too.
func (c *checker) isInterface(t types.Type) bool {
	named, _ := types.Unalias(t).(*types.Named)
	if named == nil || named.Obj().Pkg() == nil || c.byPath[named.Obj().Pkg().Path()] == nil {
		return types.IsInterface(t) && !typeset.Invalid(typeset.Key(t))
	}
	for _, f := range c.byPath[named.Obj().Pkg().Path()].Files {
		if !f.holds(named.Obj().Pos()) {
			continue
		}
		for spec := range nodes[*ast.TypeSpec](f.outline()) {
			if spec.Name.Pos() == named.Obj().Pos() {
				_, ok := spec.Type.(*ast.InterfaceType)
				return ok
			}
		}
	}
	return false
}

// reachesThrough reports whether a method of the named type selects something from
// that field of its receiver, as in w.store.Add.
func (p *Package) reachesThrough(typeName, field string) bool {
	for _, f := range p.Files {
		if !f.mayHold("." + field + ".") {
			continue
		}
		for fn := range functions(f.withBodies()) {
			if fn.Recv.NumFields() == 0 || len(fn.Recv.List[0].Names) == 0 || !isOwn(fn.Recv.List[0].Type, typeName) {
				continue
			}
			for selector := range nodes[*ast.SelectorExpr](fn) {
				if types.ExprString(selector.X) == fn.Recv.List[0].Names[0].Name+"."+field {
					return true
				}
			}
		}
	}
	return false
}

// tends reports whether code of p may set a field with that name in the named
// struct type, or is ready to find it nil.
func (p *Package) tends(typeName, field string) bool {
	isField := func(e ast.Expr) bool {
		selector, ok := ast.Unparen(e).(*ast.SelectorExpr)
		return ok && selector.Sel.Name == field
	}
	tending := func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.AssignStmt:
			return slices.ContainsFunc(n.Lhs, isField)
		case *ast.UnaryExpr:
			return n.Op == token.AND && isField(n.X)
		case *ast.BinaryExpr:
			return isField(n.X) || isField(n.Y)
		case *ast.CompositeLit:
			return n.Type != nil && marks.BaseName(n.Type).Name == typeName && sets(n, field)
		}
		return false
	}
	for _, f := range p.Files {
		if !f.mayHold(field) && !f.mayHold(typeName+"{") {
			continue
		}
		for n := range ast.Preorder(f.withBodies()) {
			if tending(n) {
				return true
			}
		}
	}
	return false
}
