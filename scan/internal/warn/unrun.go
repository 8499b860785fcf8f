package warn

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// runNames has the usual names of a method that does a worker's or a server's work.
var runNames = strings.Fields("run Run serve Serve start Start")

// neverRun warns of a component whose main method lacks its run directive, so that
// the program starts and does nothing.
func (c *checker) neverRun(p *Package, comp *collect.Component) {
	if comp.Kind != model.Constructed && comp.Kind != model.Zero || comp.Generic != nil || len(comp.Run) > 0 || !comp.Flags.Shared() {
		return
	}
	var idle *types.Func
	for _, m := range c.Types.Methods(comp.Type.Key) {
		if !slices.Contains(runNames, m.Name()) || m.Pkg() != comp.Object().Pkg() {
			continue
		}
		if isHook(comp, m.Name()) || p.selects(m.Name()) {
			return
		}
		// An exported method may be there for tests, unless its context shows that it is the work.
		if idle == nil && canBeHook(m.Signature()) && (!m.Exported() || m.Signature().Params().Len() == 1) {
			idle = m.Func
		}
	}
	if idle == nil || idle.Exported() && (c.mayBeHandedOut(p, comp) || c.calledByHand(comp, idle.Name())) {
		return
	}
	at := c.list.Position(idle.Pos())
	c.list.At(comp.Pos, "%s has the method %s, which is never called", comp.Name, idle.Name()).Warn(annotations.NeverRun).
		Note(at, "%s (%s) has no directive", idle.Name(), at).Hint("mark it //fit:run, or //fit:initialize if it returns at once")
}

// canBeHook reports whether sig is ([context.Context]) [error].
func canBeHook(sig *types.Signature) bool {
	atMost := func(list *types.Tuple, key string) bool {
		return list.Len() == 0 || list.Len() == 1 && typeset.Key(list.At(0).Type()) == key
	}
	return atMost(sig.Params(), "context.Context") && atMost(sig.Results(), "error")
}

// mayBeHandedOut reports whether any code but its own could get hold of comp, and
// call its exported methods out of sight. Without a whole graph that is not known.
func (c *checker) mayBeHandedOut(p *Package, comp *collect.Component) bool {
	found := false
	for _, g := range slices.Concat(c.Graphs, c.OtherBuilds) {
		for index, n := range g.Nodes {
			if n.Component.Pos != comp.Pos {
				continue
			}
			if found = true; g.Open || n.Role != "" || n.Flags&(wiring.Lazy|wiring.Inactive) != 0 || g.takes(index) {
				return true
			}
		}
	}
	return !found || c.mayBeLookedUp(comp) || c.mayPassItselfOn(p, comp)
}

// takes reports whether a component of g needs the node with that index.
func (g Graph) takes(index int) bool {
	return slices.ContainsFunc(g.Nodes, func(n *model.Node) bool {
		return slices.ContainsFunc(n.Links, func(l model.Link) bool { return slices.Contains(l.Targets, index) })
	})
}

// mayBeLookedUp reports whether the source makes a lookup that could give comp: one
// of any type but a pointer to something of another name.
func (c *checker) mayBeLookedUp(comp *collect.Component) bool {
	names := c.typeNames(comp)
	for _, p := range c.Packages {
		for _, f := range p.Files {
			for name, wanted := range f.lookupTypes() {
				_, pointer := wanted.(*ast.StarExpr)
				if name != "Only" && (!pointer || mentions(wanted, names)) {
					return true
				}
			}
		}
	}
	return false
}

// mayPassItselfOn reports whether comp has code that runs at the start, and so could
// add it to a scheduler, say. A constructor that only returns a literal has none.
func (c *checker) mayPassItselfOn(p *Package, comp *collect.Component) bool {
	if len(comp.Initialize) > 0 || slices.ContainsFunc(comp.Members, func(m model.Member) bool { return m.Setter != nil }) ||
		slices.ContainsFunc(hooks, func(name string) bool { return c.hasMethod(comp.Type.Key, name+hookShape) }) {
		return true
	}
	if comp.Constructor() == nil {
		return false
	}
	file, decl := p.declaration(comp.Constructor())
	if decl == nil {
		return true
	}
	result := soleResult(file.body(decl))
	return result == nil || literalType(result) == nil
}
