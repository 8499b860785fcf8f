package warn

import (
	"go/ast"
	"go/token"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/model"
)

// stalePicks warns of an interceptor that picks its targets by name, if one of those
// is the default name of no component. That is what is left when the target is renamed.
// Any other name may come from configuration.
func (c *checker) stalePicks(p *Package, comp *collect.Component) {
	if comp.Generic != nil || !c.hasMethod(comp.Type.Key, interceptorMethods[0]) || !slices.ContainsFunc(c.Graphs, func(g Graph) bool {
		return !g.Open && slices.ContainsFunc(g.Nodes, func(n *model.Node) bool { return n.Component == comp.Component })
	}) {
		return
	}
	for _, m := range c.Types.Methods(comp.Type.Key) {
		if m.Name() != "Intercepts" {
			continue
		}
		file, decl := p.declaration(m.Func)
		if decl == nil {
			return
		}
		for _, literal := range pickedNames(soleResult(file.body(decl))) {
			name, _ := strconv.Unquote(literal.Value) // a bad literal is a syntax error already
			pkg, _, qualified := strings.Cut(name, ".")
			if qualified && slices.ContainsFunc(c.Packages, func(p *Package) bool { return p.Name == pkg }) && !c.isName(name) {
				c.list.Errorf(literal.Pos(), "the interceptor %s has no effect on %s: no component has that name", comp.Name, name).Warn(annotations.NoEffect).
					Note(comp.Pos, "a default name follows its type or function, and changes with it").
					Hint("write a name that fitscan list prints")
			}
		}
	}
}

// pickedNames returns the strings in a condition such as m.Name == "a" || m.Name == "b".
func pickedNames(condition ast.Expr) []*ast.BasicLit {
	binary, ok := ast.Unparen(condition).(*ast.BinaryExpr)
	if !ok {
		return nil
	}
	if binary.Op == token.LOR {
		return append(pickedNames(binary.X), pickedNames(binary.Y)...)
	}
	field, _ := binary.X.(*ast.SelectorExpr)
	literal, _ := binary.Y.(*ast.BasicLit)
	if binary.Op != token.EQL || field == nil || field.Sel.Name != "Name" || literal == nil {
		return nil
	}
	return []*ast.BasicLit{literal}
}

// isName reports whether a component of any root or build has that name.
func (c *checker) isName(name string) bool {
	return slices.ContainsFunc(slices.Concat(c.Graphs, c.OtherBuilds), func(g Graph) bool {
		return slices.ContainsFunc(g.Nodes, func(n *model.Node) bool { return n.Name == name || n.Component.Name == name })
	})
}
