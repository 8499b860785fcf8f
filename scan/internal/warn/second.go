package warn

import (
	"fmt"
	"go/ast"
	"go/types"
	"maps"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/model"
)

// singletonFactories lists the singletons that have a constructor, by its name.
func (c *checker) singletonFactories() map[string][]*collect.Component {
	transient := map[*model.Component]bool{} // by the defaults of a root
	for _, g := range c.Graphs {
		for _, n := range g.Nodes {
			if !n.Flags.Shared() {
				transient[n.Component] = true
			}
		}
	}
	factories := map[string][]*collect.Component{}
	for _, p := range c.Packages {
		for _, comp := range p.components() {
			if fn := comp.Constructor(); fn != nil && comp.Flags.Shared() && comp.Flags&wiring.Inactive == 0 && !transient[comp.Component] {
				factories[fn.Name()] = append(factories[fn.Name()], comp)
			}
		}
	}
	return factories
}

// secondInstances warns of each call that comp's constructor makes to that of a
// singleton, itself or in a function of its package that it calls. The container does
// not see the call, so it makes another instance.
func (c *checker) secondInstances(comp *collect.Component, factories map[string][]*collect.Component) {
	fn := comp.Constructor()
	if fn == nil || comp.Broken {
		return
	}
	home := c.byPath[fn.Pkg().Path()]
	if home == nil || !home.Own {
		return
	}
	file, decl := home.declaration(fn)
	if decl == nil {
		return
	}
	isFactory := func(name string) bool { return factories[name] != nil }
	isHelper := func(name string) bool {
		helper, ok := home.function(name)
		return ok && !isFactory(name) && helper.file.bodyMayCall(helper.decl, isFactory) && !home.builds(helper.decl)
	}
	if !file.bodyMayCall(decl, func(name string) bool { return isFactory(name) || isHelper(name) }) {
		return
	}
	body := file.body(decl)
	scope := functionScope{fn: fn, file: file.outline(), locals: localNames(body)}
	c.callsOfFactories(comp, fn.Name(), body, scope, factories)
	for call := range nodes[*ast.CallExpr](body) {
		if id, ok := call.Fun.(*ast.Ident); ok && !scope.locals[id.Name] && scope.parameter(id.Name) == nil && isHelper(id.Name) {
			helper, _ := home.function(id.Name)
			inner := functionScope{fn: fn, file: helper.file.outline(), locals: localNames(helper.file.body(helper.decl))}
			maps.Copy(inner.locals, localNames(helper.decl.Type))
			c.callsOfFactories(comp, fmt.Sprintf("%s, by way of %s,", fn.Name(), id.Name), helper.file.body(helper.decl), inner, factories)
		}
	}
}

// callsOfFactories warns of the calls in body, which runs when comp is built.
// caller names it for the message.
func (c *checker) callsOfFactories(comp *collect.Component, caller string, body *ast.BlockStmt, scope functionScope, factories map[string][]*collect.Component) {
	for call := range nodes[*ast.CallExpr](body) {
		name, _ := call.Fun.(*ast.Ident)
		if selector, ok := call.Fun.(*ast.SelectorExpr); ok {
			name = selector.Sel
		}
		if name == nil {
			continue
		}
		for _, other := range factories[name.Name] {
			// A sibling of the same type with other arguments, such as a replica's
			// pool, is a second instance on purpose. So is one that stands in for a
			// component which may be off.
			if other == comp || other.Type.Key == comp.Type.Key && len(call.Args) > 0 || len(other.When) > 0 && len(comp.When) > 0 ||
				!scope.denotes(call.Fun, other.Constructor()) {
				continue
			}
			c.list.Errorf(name.Pos(), "%s calls %s, and so makes a second instance of the singleton %s", caller, name.Name, other.Name).
				Warn(annotations.SecondInstance).
				Note(other.Pos, "fit neither shares, initializes nor destroys what this call returns").
				Hint("take a parameter of type %s instead", other.Type.Text)
			break // the others are the same method, inherited
		}
	}
}

// A functionScope resolves the names in the body of fn, as far as its signature
// and its file's imports allow.
type functionScope struct {
	fn     *types.Func
	file   *ast.File
	locals map[string]bool // declared in the body, and so of unknown meaning
}

// denotes reports whether e is sure to mean the function or method callee.
func (s functionScope) denotes(e ast.Expr, callee *types.Func) bool {
	if selector, ok := e.(*ast.SelectorExpr); ok && callee.Signature().Recv() == nil {
		id, ok := selector.X.(*ast.Ident)
		return ok && !s.locals[id.Name] && s.parameter(id.Name) == nil && id.Name == importName(s.file, callee.Pkg().Path(), callee.Pkg().Name())
	}
	obj := s.object(e)
	return obj != nil && obj.Pos() == callee.Pos()
}

// object returns what a name, or a chain of selectors from one, stands for, or nil.
func (s functionScope) object(e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if s.locals[e.Name] {
			return nil
		}
		if param := s.parameter(e.Name); param != nil {
			return param
		}
		return s.fn.Pkg().Scope().Lookup(e.Name)
	case *ast.SelectorExpr:
		if holder, ok := s.object(e.X).(*types.Var); ok {
			member, _, _ := types.LookupFieldOrMethod(holder.Type(), true, s.fn.Pkg(), e.Sel.Name)
			return member
		}
	}
	return nil
}

// parameter returns the receiver or parameter with that name, or nil.
func (s functionScope) parameter(name string) *types.Var {
	sig := s.fn.Signature()
	if recv := sig.Recv(); recv != nil && recv.Name() == name {
		return recv
	}
	for param := range sig.Params().Variables() {
		if param.Name() == name {
			return param
		}
	}
	return nil
}
