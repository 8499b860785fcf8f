package warn

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/typeset"
)

// closedOutOfReach warns of a closing method that the instance has, and the
// component's type has not: that is an interface, or a value where the method
// takes a pointer.
func (c *checker) closedOutOfReach(comp *collect.Component) {
	fn, t := comp.Constructor(), c.Types.Type(comp.Type.Key)
	if fn == nil || typeset.IsPointer(t) || c.hasMethod(comp.Type.Key, "Close() error") || c.tearsDown(comp) {
		return
	}
	warn := func(method string) report.Entry {
		return c.list.At(comp.Pos, "%s has the method %s, which is never called", comp.Name, method).Warn(annotations.NeverClosed)
	}
	if !types.IsInterface(t) {
		for _, key := range append([]string{"Close() error"}, closing...) {
			if name, _, _ := strings.Cut(key, "("); c.hasMethod(c.Types.Flip(comp.Type.Key), key) && !c.calledByHand(comp, name) {
				warn(key).Hint("it takes a pointer; have %s return *%s", fn.Name(), comp.Type.Text)
				return
			}
		}
		return
	}
	home := c.home(comp.Component)
	file, decl := home.declaration(fn)
	if decl == nil {
		return
	}
	byOwner := home.closingMethods()
	if len(byOwner) == 0 {
		return
	}
	for _, literal := range returnedLiterals(file.body(decl)) {
		owner := marks.BaseName(literal).Name
		if key := byOwner[owner]; key != "" && isOwn(literal, owner) && !home.selects(key[:strings.Index(key, "(")]) {
			warn(key).Hint("%s hides it; return a cleanup function from %s that calls it", comp.Type.Text, fn.Name())
			return
		}
	}
}

// closingMethods gives one of closing for each type of p that declares one, and no
// Close() error. It goes by syntax, since a type behind an interface is not checked.
func (p *Package) closingMethods() map[string]string {
	byOwner, closers := map[string]string{}, map[string]bool{}
	for _, f := range p.Files {
		if !f.mayHold("Close(") && !f.mayHold("Shutdown(") {
			continue
		}
		for fn := range functions(f.outline()) {
			if fn.Recv.NumFields() == 0 {
				continue
			}
			owner, key := marks.BaseName(fn.Recv.List[0].Type).Name, strings.TrimSpace(fn.Name.Name+"("+fieldTypes(fn.Type.Params)+") "+fieldTypes(fn.Type.Results))
			if closers[owner] = closers[owner] || key == "Close() error"; slices.Contains(closing, key) {
				byOwner[owner] = key
			}
		}
	}
	maps.DeleteFunc(byOwner, func(owner, _ string) bool { return closers[owner] })
	return byOwner
}

// fieldTypes spells the types of a list of parameters or results, which may be nil.
func fieldTypes(list *ast.FieldList) string {
	var texts []string
	if list != nil {
		for _, field := range list.List {
			texts = append(texts, types.ExprString(field.Type))
		}
	}
	return strings.Join(texts, ", ")
}

// selects reports whether any code of p selects a member with that name.
func (p *Package) selects(name string) bool {
	return slices.ContainsFunc(p.Files, func(f *File) bool { return f.mayHold("."+name) && mentionsMember(f.withBodies(), name) })
}

func mentionsMember(root ast.Node, name string) bool {
	for selector := range nodes[*ast.SelectorExpr](root) {
		if selector.Sel.Name == name {
			return true
		}
	}
	return false
}
