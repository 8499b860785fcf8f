package plan

import (
	"slices"

	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/wiring"
)

// A placer decides which components a plan has, from the configuration, the
// registrations and the options.
type placer struct {
	plan     *Plan
	declared []*Node
	// classes holds the declared nodes as they were before any was admitted. It
	// is filled in when configuration needs it.
	classes  []Node
	supplied map[*setup.Value]bool
	read     map[*View]keySet // the valueKeys of the views that have needed them
}

// view returns the view of s, which it makes when it first sees the space.
func (pl *placer) view(s *Space) *View {
	if views := pl.plan.Views; s.Index < len(views) {
		return views[s.Index]
	}
	return pl.addView(s)
}

func (pl *placer) addView(s *Space) *View {
	p := pl.plan
	v := &View{Plan: p, Space: s, Config: p.Inputs.Config}
	switch {
	case s.Owner != nil:
		if outer := p.Views[s.Parent.Index].Config; outer != nil {
			v.Config = outer.Under([]string{s.Owner.Name}, nil)
		}
	case p.Parent != nil:
		if outer := p.host.Config; outer != nil {
			v.Config = outer.Under([]string{p.catalog.Name}, p.Inputs.Config)
		}
	}
	if v.Config != nil && pl.classes == nil {
		for _, n := range pl.declared {
			pl.classes = append(pl.classes, *n)
		}
	}
	p.Views = append(p.Views, v)
	return v
}

// Admit implements [wiring.Placer].
func (pl *placer) Admit(s *Space, n *Node) bool {
	v := pl.view(s)
	if v.Config == nil && n.Data.Def.More == nil && n.Flags&(wiring.External|wiring.Inactive) == 0 && len(pl.plan.Inputs.edits)+len(pl.plan.swaps) == 0 {
		return true // nothing can object to it
	}
	why := pl.objection(v, n)
	if why != "" {
		a := absence{name: n.Name, why: why, def: n.Data.Def, pkg: n.Package}
		if n.Flags.IsComponent() {
			a.typ = n.Type
		}
		v.absent = append(v.absent, a)
	}
	pl.swapIn(n)
	return why == ""
}

// objection says why n is not active, or is empty if it is.
func (pl *placer) objection(v *View, n *Node) string {
	edits := pl.plan.Inputs.edits[v.Space.Path]
	if edits.hides(n.Name) {
		return "was removed or overridden by a registration"
	}
	if n.Flags&wiring.External != 0 && n.Flags.Shared() && !pl.supply(n) {
		return notSupplied
	}
	if n.Data.Def.More != nil {
		if why := pl.selectors(v, n); why != "" {
			return why
		}
	}
	active := n.Flags&wiring.Inactive == 0
	if v.Config != nil && v.Config.Has(n.Name) {
		active = pl.configure(v, n, active)
	}
	if on, switched := edits.switched[n.Name]; switched {
		active = on
	}
	if !active {
		return v.inactive(n)
	}
	return ""
}

// supply gives an external node the value that was supplied for it, if any was.
func (pl *placer) supply(n *Node) bool {
	c := pl.plan.catalog
	value := SuppliedFor(c.Supplies, n)
	if value == nil {
		return false
	}
	if pl.supplied == nil {
		pl.supplied = map[*setup.Value]bool{}
	}
	for i := range c.Supplies {
		if Suits(&c.Supplies[i], n) {
			pl.supplied[&c.Supplies[i]] = true
		}
	}
	n.Data.Def = c.ready[value]
	n.Flags, n.Data.Roles = n.Flags&^wiring.External|wiring.Ready, n.Data.Roles&^(scanned|format2)
	return true
}

// Suits reports whether the supplied value v is meant for the external n.
func Suits(v *setup.Value, n *Node) bool {
	return v.Type == n.Type && (v.Name == "" || v.Name == n.Name || slices.Contains(n.Aliases(), v.Name))
}

// SuppliedFor returns the last value that suits n, preferring one given by name.
func SuppliedFor(values []setup.Value, n *Node) *setup.Value {
	var found *setup.Value
	for i := range values {
		if v := &values[i]; Suits(v, n) && (found == nil || found.Name == "" || v.Name != "") {
			found = v
		}
	}
	return found
}

// admitRegistered reports whether n, which the program has registered or supplied,
// is active in v.
func (pl *placer) admitRegistered(v *View, n *Node, reg Edit) bool {
	active, why := true, "was switched off"
	if reg.Class && v.Config != nil && v.Config.Has(n.Name) && !pl.configure(v, n, true) {
		active, why = false, v.inactive(n)
	}
	if on, switched := pl.plan.Inputs.edits[v.Space.Path].switched[n.Name]; switched {
		active = on
	}
	switch {
	case !active:
		v.absent = append(v.absent, absence{name: n.Name, why: why, typ: n.Type})
	case reg.Target != "":
		return pl.link(v.Space, n, reg.Target)
	default:
		pl.swapIn(n)
	}
	return active
}

// inactive words the absence of a component that its block can turn on.
func (v *View) inactive(n *Node) string {
	return "is not active: set " + v.Config.Key(n.Name, "active") + " to true"
}

// Extra implements [wiring.Placer].
func (pl *placer) Extra(s *Space) []*Node {
	v, c := pl.view(s), pl.plan.catalog
	var nodes []*Node
	offer := func(reg Edit) {
		if n := define(&Node{}, reg.Def, "", 0); pl.admitRegistered(v, n, reg) {
			nodes = append(nodes, n)
		}
	}
	for i := range c.Supplies {
		value := &c.Supplies[i]
		later := func(o setup.Value) bool { return o.Type == value.Type && o.Name == value.Name }
		if s.Owner == nil && !pl.supplied[value] && !slices.ContainsFunc(c.Supplies[i+1:], later) &&
			!pl.plan.Inputs.edits[s.Path].hides(c.ready[value].Name) {
			offer(Edit{Def: c.ready[value]})
		}
	}
	for _, reg := range pl.plan.Inputs.edits[s.Path].added {
		offer(reg)
	}
	if v.Config != nil {
		nodes = append(nodes, pl.defined(v)...)
	}
	for _, swap := range pl.plan.swaps {
		if s.Owner == nil && swap.def == nil {
			nodes = append(nodes, define(&Node{}, c.ready[swap.fake], "", 0))
		}
	}
	return nodes
}
