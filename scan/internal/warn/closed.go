package warn

import (
	"go/ast"
	"maps"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// closing has the methods that end an object's life and could be destroy hooks,
// the most thorough first. It lacks Close() error, which the container calls.
var closing = []string{
	"Shutdown(context.Context) error", "Shutdown(context.Context)", "Shutdown() error", "Shutdown()",
	"Close(context.Context) error", "Close(context.Context)", "Close()",
}

// neverClosed warns of a component that has a closing method which neither the
// container nor the program calls.
func (c *checker) neverClosed(comp *collect.Component) {
	if comp.Kind != model.Constructed && comp.Kind != model.Zero || comp.Generic != nil || comp.Flags&(wiring.Prototype|wiring.NoClose) != 0 {
		return
	}
	for _, key := range closing {
		if !c.hasMethod(comp.Type.Key, key) {
			continue
		}
		name, _, _ := strings.Cut(key, "(")
		borrowed := slices.ContainsFunc(comp.Needs, func(n model.Need) bool { return c.lends(n, comp, key) })
		if borrowed || c.tearsDown(comp) || c.calledByHand(comp, name) {
			return
		}
		c.list.At(comp.Pos, "%s has the method %s, which is never called", comp.Name, key).Warn(annotations.NeverClosed).
			Hint("add //fit:destroy %s here; by itself, the container calls only Close() error", name)
		return
	}
	c.closedOutOfReach(comp)
}

// hasMethod reports whether the type has a method with that name and signature.
func (c *checker) hasMethod(typeKey, methodKey string) bool {
	return typeKey != "" && slices.ContainsFunc(c.Types.Methods(typeKey), func(m typeset.Method) bool { return m.Key == methodKey })
}

// lends reports whether comp's method may only be that of a dependency, which comp
// embeds or offers again. Calling it is then up to that dependency.
func (c *checker) lends(need model.Need, comp *collect.Component, methodKey string) bool {
	if !c.hasMethod(need.Type.Key, methodKey) {
		return false
	}
	base := typeset.Base(c.Types.Type(comp.Type.Key))
	if base == nil || c.Types.Fits(need.Type.Key, comp.Type.Key) {
		return true
	}
	for m := range base.Methods() {
		if strings.HasPrefix(methodKey, m.Name()+"(") {
			return false
		}
	}
	return true
}

// tearsDown reports whether comp says for itself how it is to be destroyed.
func (c *checker) tearsDown(comp *collect.Component) bool {
	return len(comp.Destroy) > 0 || c.hasMethod(comp.Type.Key, "PreDestroy(context.Context) error") ||
		comp.Func != nil && (slices.Contains(comp.Func.Results, model.Cleanup) || slices.Contains(comp.Func.Results, model.Close)) ||
		slices.ContainsFunc(comp.Needs, func(n model.Need) bool { return strings.HasSuffix(n.Type.Key, "/lifecycle.Teardown") })
}

// calledByHand reports whether the source selects the method from anything that,
// going by names, may hold comp.
func (c *checker) calledByHand(comp *collect.Component, method string) bool {
	names := c.typeNames(comp)
	exported := c.exportedHolders(names)
	for _, p := range c.Packages {
		if !p.Own || !slices.ContainsFunc(p.Files, func(f *File) bool { return f.mayHold("." + method) }) {
			continue
		}
		holders := p.holders(names, exported)
		for _, f := range p.Files {
			if !f.mayHold("." + method) {
				continue
			}
			for selector := range nodes[*ast.SelectorExpr](f.withBodies()) {
				if selector.Sel.Name == method && (holders[marks.BaseName(selector.X).Name] || mentions(selector.X, names)) {
					return true
				}
			}
		}
	}
	return false
}

// typeNames returns the identifiers under which the source can get hold of comp:
// those of its type, its constructor, and the interfaces that it is taken as.
func (c *checker) typeNames(comp *collect.Component) map[string]bool {
	names := map[string]bool{}
	add := func(key string) {
		if base := typeset.Base(typeset.Core(c.Types.Type(key))); base != nil {
			names[base.Obj().Name()] = true
		}
	}
	if add(comp.Type.Key); comp.Constructor() != nil && comp.Constructor().Name() != "New" {
		names[comp.Constructor().Name()] = true
	}
	for _, other := range c.declared {
		for _, need := range other.Needs {
			if other.Generic == nil && need.Type.Key != "" && c.Types.Fits(comp.Type.Key, c.Types.Add(typeset.Core(c.Types.Type(need.Type.Key))).Key) {
				add(need.Type.Key)
			}
		}
	}
	return names
}

// exportedHolders returns the names of the exported fields, in any of the user's
// packages, whose declaration mentions one of typeNames.
func (c *checker) exportedHolders(typeNames map[string]bool) map[string]bool {
	holders := map[string]bool{}
	for _, p := range c.Packages {
		if p.Own {
			p.addFields(holders, typeNames)
		}
	}
	maps.DeleteFunc(holders, func(name string, _ bool) bool { return !ast.IsExported(name) })
	return holders
}

// addFields adds the names of p's fields and parameters whose declaration mentions one of typeNames.
func (p *Package) addFields(holders, typeNames map[string]bool) {
	for _, f := range p.Files {
		if !slices.ContainsFunc(slices.Collect(maps.Keys(typeNames)), f.mayHold) {
			continue
		}
		for field := range nodes[*ast.Field](f.outline()) {
			for _, name := range field.Names {
				if name.Name != "_" && mentions(field.Type, typeNames) {
					holders[name.Name] = true
				}
			}
		}
	}
}

// holders adds to the exported ones the names of p's fields, parameters and variables
// whose declaration mentions one of typeNames, or that are set from such a one.
func (p *Package) holders(typeNames, exported map[string]bool) map[string]bool {
	holders := maps.Clone(exported)
	p.addFields(holders, typeNames)
	holds := func(e ast.Expr) bool { return e != nil && (mentions(e, typeNames) || holders[marks.BaseName(e).Name]) }
	add := func(e ast.Expr) {
		if e != nil && marks.BaseName(e).Name != "_" {
			holders[marks.BaseName(e).Name] = true
		}
	}
	for _, f := range p.Files {
		for n := range ast.Preorder(f.withBodies()) {
			switch n := n.(type) {
			case *ast.AssignStmt:
				if slices.ContainsFunc(n.Rhs, holds) {
					add(n.Lhs[0])
				}
			case *ast.ValueSpec:
				if holds(n.Type) || slices.ContainsFunc(n.Values, holds) {
					add(n.Names[0])
				}
			case *ast.RangeStmt:
				if holds(n.X) {
					add(n.Value)
				}
			}
		}
	}
	return holders
}
