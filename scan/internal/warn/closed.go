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
	if comp.Kind != model.Constructed && comp.Kind != model.Zero || comp.Flags&wiring.NoClose != 0 {
		return
	}
	if comp.Generic != nil {
		if comp = c.instanceOf(comp); comp == nil {
			return
		}
	}
	if comp.Flags&wiring.Prototype != 0 {
		c.unclosedPrototype(comp)
		return
	}
	for _, key := range closing {
		if !c.hasMethod(comp.Type.Key, key) {
			continue
		}
		name, _, _ := strings.Cut(key, "(")
		borrowed := slices.ContainsFunc(comp.Needs, func(n model.Need) bool { return c.lends(n, comp, key) })
		if borrowed || c.tearsDown(comp) || c.isTakenOver(comp) || c.calledByHand(comp, name) {
			return
		}
		c.list.At(comp.Pos, "%s has the method %s, which is never called", comp.Name, key).Warn(annotations.NeverClosed).
			Hint("add //fit:destroy %s here; by itself, fit calls only Close() error", name)
		return
	}
	if comp.Instance == "" {
		c.closedOutOfReach(comp)
	}
}

// instanceOf returns a generic component with the types of its first instance, or nil
// if it has none.
func (c *checker) instanceOf(generic *collect.Component) *collect.Component {
	for _, g := range c.Graphs {
		for _, n := range g.Nodes {
			if n.Component.Instance != "" && n.Component.Pos == generic.Pos {
				instance := *generic
				instance.Component = n.Component
				return &instance
			}
		}
	}
	return nil
}

// unclosedPrototype warns of a prototype with a closing method, if a component holds
// one and never calls that. One that is looked up is left to its caller.
func (c *checker) unclosedPrototype(comp *collect.Component) {
	methods := append([]string{"Close() error"}, closing...)
	closes := func(typeKey string) int {
		return slices.IndexFunc(methods, func(key string) bool { return c.hasMethod(typeKey, key) })
	}
	index := closes(comp.Type.Key)
	if index < 0 || c.tearsDown(comp) { // the collector warns of a prototype's destroy hook
		return
	}
	name, _, _ := strings.Cut(methods[index], "(")
	for _, g := range c.Graphs {
		for _, n := range g.Nodes {
			holder := c.declared[n.Component]
			if holder == nil || !n.Flags.Shared() || closes(holder.Type.Key) >= 0 || c.tearsDown(holder) {
				continue
			}
			for i, l := range n.Links {
				need := holder.Needs[i]
				if len(l.Targets) != 1 || g.Nodes[l.Targets[0]].Component != comp.Component || !c.Types.Fits(comp.Type.Key, need.Type.Key) {
					continue
				}
				if !c.calledByHand(comp, name) && !slices.ContainsFunc(comp.Needs, func(n model.Need) bool { return c.lends(n, comp, methods[index]) }) {
					c.list.At(comp.Pos, "%s has the method %s, which is never called", comp.Name, methods[index]).Warn(annotations.NeverClosed).
						Note(need.Pos, "%s (%s) holds one, and fit never destroys a prototype", n.Name, need.Pos).
						Hint("to have each destroyed after its holder, write //fit:aggregate and //fit:destroy %s in place of //fit:prototype", name)
				}
				return
			}
		}
	}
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

// isTakenOver reports whether a component with a teardown passes comp on while it is
// constructed. Its teardown may then end comp too, as a tracer's ends its exporter.
func (c *checker) isTakenOver(comp *collect.Component) bool {
	for _, holder := range c.declared {
		fn := holder.Constructor()
		if holder.Component == comp.Component || fn == nil || holder.Generic != nil || !c.tearsDown(holder) && !c.hasMethod(holder.Type.Key, "Close() error") {
			continue
		}
		parameters := map[string]bool{}
		for _, need := range holder.Needs {
			if !need.Field && !need.Setter && c.mayMeet(comp, need) {
				parameters[need.Label] = true
			}
		}
		home := c.byPath[fn.Pkg().Path()]
		if len(parameters) == 0 || home == nil {
			continue
		}
		file, decl := home.declaration(fn)
		if decl == nil {
			continue
		}
		for call := range nodes[*ast.CallExpr](file.body(decl)) {
			if slices.ContainsFunc(call.Args, func(arg ast.Expr) bool {
				id, ok := arg.(*ast.Ident)
				return ok && parameters[id.Name]
			}) {
				return true
			}
		}
	}
	return false
}

// mayMeet reports whether comp has the type that need asks for, alone or in a collection.
func (c *checker) mayMeet(comp *collect.Component, need model.Need) bool {
	return need.Type.Key != "" && c.Types.Fits(comp.Type.Key, c.Types.Add(typeset.Core(c.Types.Type(need.Type.Key))).Key)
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
			if other.Generic == nil && c.mayMeet(comp, need) {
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
