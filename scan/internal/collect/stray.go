package collect

import (
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

var (
	hookVerbs   = []string{"initialize", "destroy", "run", "health"}
	memberVerbs = append([]string{"inject", "value", "config"}, hookVerbs...)
)

// checkStray reports the directives that describe a component on a declaration
// that is none.
func (c *Collector) checkStray(d *marks.Decl) {
	if d.Damaged || DeclaresComponent(d) || d.Get("decorate", "invoke", "injector") != nil || d.Place == annotations.Package {
		return
	}
	if m := d.Get("use"); m != nil {
		c.Report.Errorf(m.Pos, "//fit:use stands on %s, which is not an injector", d.Name.Name).Hint("add //fit:injector, with the name of the function to write")
		return
	}
	for _, m := range d.Marks {
		onType := d.Place&(annotations.Type|annotations.Interface) != 0
		if slices.Contains(memberVerbs, m.Verb) && !onType || slices.Contains([]string{"around", "scan", "service", "extension"}, m.Verb) {
			continue
		}
		e := c.Report.Errorf(m.Pos, "//fit:%s stands on %s, which is not a component", m.Verb, d.Name.Name)
		if c.used[d.Name.Pos()] && d.Place == annotations.Func {
			e.Hint("%s is a constructor; move the directive to its type", d.Name.Name)
		} else if d.Get("service", "extension") == nil {
			e.Hint("add //fit:component")
			if at := e.Pos; d.Place&(annotations.Type|annotations.Func) != 0 {
				e.Fix = &model.Fix{Message: "add //fit:component", Pos: at, End: at, Text: "//fit:component\n" + strings.Repeat("\t", at.Column-1)}
			}
		}
		return
	}
}

// CheckUnused reports the marked members and constructors of p that no component
// has used. Call it when all components are collected and derived. mayBeUsed
// tells of a type or function that code out of sight could use.
func (c *Collector) CheckUnused(p *Package, mayBeUsed func(name string) bool) {
	excused := map[string]bool{}
	for _, d := range p.decls {
		if d.Damaged && d.Owner == "" {
			excused[d.Name.Name] = true
		}
	}
	for _, comp := range p.Components {
		if base := typeset.Base(comp.typ); comp.Broken && base != nil {
			excused[base.Obj().Name()] = true
		}
	}
	for _, d := range p.withoutReceiver {
		if !c.used[d.Name.Pos()] && !mayBeUsed(d.Owner) {
			excused[d.Owner] = true
			c.Report.Errorf(d.Get("component").Pos, "%s is a method of %s, which is not a component of this package", d.Name.Name, d.Owner).
				Hint("mark %s //fit:component, embed it in a component with //fit:inherit, or write a function that takes it as a parameter", d.Owner)
		}
	}
	for _, d := range p.decls {
		m := d.Get(memberVerbs...)
		if m == nil || c.used[d.Name.Pos()] || DeclaresComponent(d) || d.Damaged || excused[d.Owner] {
			continue
		}
		switch {
		case d.Place == annotations.Func && !mayBeUsed(d.Name.Name) && !constructs(d.Name.Name, excused):
			c.Report.Errorf(m.Pos, "//fit:%s stands on %s, which is neither a component nor the constructor of one", m.Verb, d.Name.Name).
				Hint("add //fit:component to it, or to the type that it builds")
		case d.Owner == "" || mayBeUsed(d.Owner):
		case d.Place == annotations.Getter:
			c.Report.Errorf(m.Pos, "//fit:inject stands on a method of %s, which is not a contract", d.Owner).Hint("mark %s //fit:contract", d.Owner)
		default:
			e := c.Report.Errorf(m.Pos, "//fit:%s on %s.%s has no effect: no component uses it", m.Verb, d.Owner, d.Name.Name)
			if owner, ok := p.Types.Scope().Lookup(d.Owner).(*types.TypeName); ok && DeclaresComponent(c.Env.Marks(owner)) {
				e.Hint("only the fields of the component itself and of the structs that it embeds count")
			} else {
				e.Hint("mark %s //fit:component, or embed it in a component", d.Owner)
				if slices.Contains(hookVerbs, m.Verb) {
					e.Hint("if a factory returns it as an interface that has the method, write //fit:%s %s on the factory", m.Verb, d.Name.Name)
				} else {
					e.Hint("if a factory returns it as an interface, have the factory take the value as a parameter")
				}
			}
		}
	}
}

// constructs reports whether the function could be the constructor of one of the types.
func constructs(function string, types map[string]bool) bool {
	for name := range types {
		if slices.Contains(ConstructorNames(name), function) {
			return true
		}
	}
	return false
}
