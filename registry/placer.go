package registry

import (
	"cmp"
	"slices"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/wiring"
)

// A placer decides which components a plan has, from the configuration, the
// registrations and the options.
type placer struct {
	plan     *plan
	declared []*node
	// classes holds the declared nodes as they were before any was admitted. It
	// is filled in when configuration needs it.
	classes  []node
	supplied map[*setup.Value]bool
	fakes    []*node
}

// An absence is a declared component that is not active.
type absence struct {
	name, why string
	typ       any
}

// view returns the view of s, which it makes when it first sees the space.
func (pl *placer) view(s *space) *view {
	p := pl.plan
	if s.Index < len(p.views) {
		return p.views[s.Index]
	}
	r := p.realm
	v := &view{plan: p, space: s, config: p.inputs.config, container: &r.container}
	switch {
	case s.Owner != nil:
		v.container = &Container{realm: r, branch: s.Path}
		if outer := p.views[s.Parent.Index].config; outer != nil {
			v.config = outer.Under([]string{s.Owner.Name}, nil)
		}
	case p.parent != nil:
		if outer := p.parent.viewOf(r.parent.branch).config; outer != nil {
			v.config = outer.Under([]string{r.name}, p.inputs.config)
		}
	}
	if v.config != nil && pl.classes == nil {
		for _, n := range pl.declared {
			pl.classes = append(pl.classes, *n)
		}
	}
	p.views = append(p.views, v)
	return v
}

// Admit implements [wiring.Placer].
func (pl *placer) Admit(s *space, n *node) bool {
	v := pl.view(s)
	if why := pl.objection(v, n); why != "" {
		v.absent = append(v.absent, absence{n.Name, why, n.Type})
		return false
	}
	pl.swapIn(n)
	return true
}

// objection says why n is not active, or is empty if it is.
func (pl *placer) objection(v *view, n *node) string {
	edits := pl.plan.inputs.edits[v.space.Path]
	if edits.hides(n.Name) {
		return "was removed or overridden by a registration"
	}
	if n.Flags&wiring.External != 0 && n.Flags.Shared() && !pl.supply(n) {
		return "is external: pass it with registry.Supply"
	}
	if n.Data.def.More != nil {
		if why := pl.selectors(v, n); why != "" {
			return why
		}
	}
	active := n.Flags&wiring.Inactive == 0
	if v.config != nil && v.config.Has(n.Name) {
		active = pl.configure(v, n, active)
	}
	if on, switched := edits.switched[n.Name]; switched {
		active = on
	}
	if !active {
		return "is not active: set " + v.config.Key(n.Name, "active") + " to true"
	}
	return ""
}

// supply gives an external node the value that was supplied for it, if any was.
func (pl *placer) supply(n *node) bool {
	r := pl.plan.realm
	value := suppliedFor(r.supplies, n)
	if value == nil {
		return false
	}
	if pl.supplied == nil {
		pl.supplied = map[*setup.Value]bool{}
	}
	for i := range r.supplies {
		if suits(&r.supplies[i], n) {
			pl.supplied[&r.supplies[i]] = true
		}
	}
	n.Data.def = r.readyDefinition(value)
	n.Flags = n.Flags&^wiring.External | wiring.Ready
	return true
}

func suits(v *setup.Value, n *node) bool {
	return v.Type == n.Type && (v.Name == "" || v.Name == n.Name || slices.Contains(n.Aliases(), v.Name))
}

// suppliedFor returns the last value that suits n, preferring one given by name.
func suppliedFor(values []setup.Value, n *node) *setup.Value {
	var found *setup.Value
	for i := range values {
		if v := &values[i]; suits(v, n) && (found == nil || found.Name == "" || v.Name != "") {
			found = v
		}
	}
	return found
}

// readyDefinition returns the one definition of a supplied value or a fake.
func (r *realm) readyDefinition(v *setup.Value) *gen.Component {
	if r.ready[v] == nil {
		if r.ready == nil {
			r.ready = map[*setup.Value]*gen.Component{}
		}
		r.ready[v] = readyComponent(v.Name, v.Type, v.Value)
	}
	return r.ready[v]
}

// Extra implements [wiring.Placer].
func (pl *placer) Extra(s *space) []*node {
	v, r := pl.view(s), pl.plan.realm
	var nodes []*node
	offer := func(def *gen.Component) {
		n := define(&node{}, def, "", 0)
		edits := pl.plan.inputs.edits[s.Path]
		if on, switched := edits.switched[n.Name]; switched && !on {
			v.absent = append(v.absent, absence{n.Name, "was switched off", n.Type})
			return
		}
		pl.swapIn(n)
		nodes = append(nodes, n)
	}
	for i := range r.supplies {
		value := &r.supplies[i]
		later := func(o setup.Value) bool { return o.Type == value.Type && o.Name == value.Name }
		if s.Owner == nil && !pl.supplied[value] && !slices.ContainsFunc(r.supplies[i+1:], later) &&
			!pl.plan.inputs.edits[s.Path].hides(r.readyDefinition(value).Name) {
			offer(r.readyDefinition(value))
		}
	}
	for _, def := range pl.plan.inputs.edits[s.Path].added {
		offer(def)
	}
	if v.config != nil {
		nodes = append(nodes, pl.defined(v)...)
	}
	for _, swap := range pl.plan.swaps {
		if s.Owner == nil && swap.def == nil {
			nodes = append(nodes, define(&node{}, r.readyDefinition(swap.fake), "", 0))
		}
	}
	nodes, pl.fakes = append(nodes, pl.fakes...), nil
	return nodes
}

// absenceHints explains a failed request by the components that are not active.
func (v *view) absenceHints(problem *problem) []string {
	var hints []string
	if problem.Kind != wiring.NotFound {
		return nil
	}
	for s := v.space; s != nil; s = s.Parent {
		for _, a := range s.Types.(*plan).views[s.Index].absent {
			if want := problem.Want; want.Name == a.name || want.Name == "" && fits(a.typ, want.Type) {
				hints = append(hints, cmp.Or(a.name, describe(a.typ))+" "+a.why)
			}
		}
	}
	return hints
}
