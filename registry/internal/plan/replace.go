package plan

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// A swap is a Replace option and the component that it found.
type swap struct {
	fake *setup.Value
	// def and name identify the component. def is nil if the fake stands in for
	// an ancestor's component, or was given only the type of one that is not active.
	def  *gen.Component
	name string
	real *Node // in the plan that has the fake
}

// replacedSuffix ends the name of a real component whose fake has taken its own.
const replacedSuffix = " (replaced)"

// findSwaps asks a plan without fakes what each of them is to replace.
func (p *Plan) findSwaps() (swaps []swap, misses []mistake) {
	root, options := p.Views[0], p.catalog.Options
	for i := range options.Replacements {
		fake := &options.Replacements[i]
		if slices.ContainsFunc(options.Replacements[i+1:], func(o setup.Value) bool { return o.Type == fake.Type && o.Name == fake.Name }) {
			continue // the later wins
		}
		l, problem := p.find(Need{Type: fake.Type, Name: fake.Name})
		inactive := slices.IndexFunc(root.absent, func(a absence) bool {
			return a.name == fake.Name && a.typ != nil && typekey.Fits(a.typ, fake.Type)
		})
		switch {
		case l.Node != nil && p.Graph.Holds(l.Node.Subject()):
			swaps = append(swaps, swap{fake: fake, def: l.Node.Subject().Data.Def, name: l.Node.Subject().Name})
		case problem != nil && inactive >= 0:
			swaps = append(swaps, swap{fake: fake, def: root.absent[inactive].def, name: fake.Name})
		case problem == nil || len(root.absenceHints(problem)) > 0:
			swaps = append(swaps, swap{fake: fake})
		default:
			misses = append(misses, mistake{err: fmt.Errorf("cannot replace %s: %w", typekey.Describe(fake.Type), problemError(problem, p.bracketHints(fake)...))})
		}
	}
	return swaps, misses
}

// bracketHints names the needed interfaces that a fake implements. If Replace is called
// without brackets, Go infers the fake's own type, which no component has.
func (p *Plan) bracketHints(fake *setup.Value) (hints []string) {
	for _, n := range p.Graph.Nodes {
		for _, d := range n.Needs {
			if d.Type == nil || d.Type == fake.Type || !typekey.Fits(fake.Type, d.Type) || typekey.Type(d.Type).NumMethod() == 0 {
				continue
			}
			if hint := fmt.Sprintf("name the type to replace in brackets: registry.Replace[%s](…)", typekey.Describe(d.Type)); !slices.Contains(hints, hint) {
				hints = append(hints, hint)
			}
		}
	}
	return hints
}

// find matches a need in the first of the plan's containers that has an answer,
// with any tag if none is untagged, and among local components if no other matches.
func (p *Plan) find(d Need) (l Link, problem *Problem) {
	for _, flags := range []wiring.NeedFlags{0, wiring.AnyTag, wiring.AnyPackage, wiring.AnyPackage | wiring.AnyTag} {
		for _, v := range p.Views {
			d.Flags = flags
			found, miss := v.Space.Match(&d, nil)
			if miss == nil || miss.Kind != wiring.NotFound {
				return found, miss
			} else if problem == nil {
				problem = miss
			}
		}
	}
	return Link{}, problem
}

// swapIn hands n's identity to its fakes, if it has any. n stays in the graph:
// requests are decided as if it were there, and it serves those that no fake can meet.
func (pl *placer) swapIn(n *Node) {
	for i := range pl.plan.swaps {
		swap := &pl.plan.swaps[i]
		if swap.def != n.Data.Def || swap.name != n.Name || swap.real != nil {
			continue
		}
		const identity = wiring.Named | wiring.Preferred | wiring.Default | wiring.Export | wiring.Private | wiring.Local | wiring.Derived
		fake := define(&Node{}, pl.plan.catalog.ready[swap.fake], n.Package, 0)
		fake.Name, fake.Flags = n.Name, n.Flags&identity|wiring.Ready
		fake.Traits = &traits{Aliases: n.Aliases(), Tags: n.Tags(), Order: n.Order()}
		valueType := fake.Type
		if swap.fake.Value != nil {
			valueType = typekey.For(reflect.TypeOf(swap.fake.Value))
		}
		swap.real = n
		wiring.Substitute(n, fake, valueType)
		if n.Type == fake.Type {
			n.Flags &^= wiring.Registrar
		}
	}
	if n.Replaced() {
		n.Name, n.Flags = n.Name+replacedSuffix, n.Flags|wiring.Named
		old := cmp.Or(n.Traits, &traits{})
		n.Traits = &traits{Tags: old.Tags, Order: old.Order, Code: old.Code}
	}
}

// IsReplaced reports whether a fake has taken the place of n.
func (p *Plan) IsReplaced(n *Node) bool { return n.Replaced() }

// StillBuilt words the warning that the replaced component n is being built,
// and says who asks for it by a type that its fake does not have. It returns ""
// if n was not replaced, or if its plan has given the warning before.
func StillBuilt(n *Node) string {
	if !n.Replaced() {
		return ""
	}
	if _, told := n.Data.Plan.toldStillBuilt.LoadOrStore(n, true); told {
		return ""
	}
	var askers []string
	for _, holder := range n.Data.Plan.Graph.Nodes {
		for _, e := range holder.Edges {
			if e.To.Subject() == n && e.Need >= 0 && holder.Subject() != n && holder.Data.Roles&Unwanted == 0 {
				askers = append(askers, holder.Name+" needs it as "+typekey.Describe(holder.Needs[e.Need].Type))
			}
		}
	}
	if len(askers) == 0 {
		askers = []string{"it is looked up"}
	}
	return fmt.Sprintf("the real %s is built although it was replaced: %s, and the fake is not of that type; give the fake the missing methods, or replace that type too",
		strings.TrimSuffix(n.Name, replacedSuffix), strings.Join(askers, ", "))
}

// findWanted marks the nodes that Start leaves alone. Among them are the wrappers
// that no component asks for, and the defaults that have stepped aside.
func (p *Plan) findWanted() {
	for _, n := range p.Graph.SteppedAside() {
		if n.Flags&wiring.Eager == 0 && len(p.catalog.Options.Roots) == 0 {
			n.Data.Roles |= Unwanted
		}
	}
	var wanted []*Node
	switch {
	case len(p.catalog.Options.Roots) > 0:
		for _, root := range p.catalog.Options.Roots {
			l, problem := p.find(Need{Type: root.Type})
			if problem != nil {
				p.report(nil, fault.At(root.Caller, problemError(problem, p.Views[0].lookupHints(problem, nil)...)))
			}
			p.roots = AppendLeaves(p.roots, l)
		}
		wanted = p.roots
	case len(p.swaps) > 0 || slices.ContainsFunc(p.Graph.Spaces, func(s *Space) bool { return len(s.Auxiliary) > 0 }):
		var reals []*Node
		for _, swap := range p.swaps {
			if swap.real != nil && swap.real.Space != nil {
				reals = append(reals, swap.real)
			}
		}
		for id, suspect := range p.Reach(reals, AnyEdge) {
			if n := p.Graph.Nodes[id]; !suspect && n.Flags&wiring.Decorator == 0 {
				wanted = append(wanted, n)
			}
		}
	default:
		return
	}
	for id, reached := range p.Reach(wanted, AnyEdge) {
		if !reached {
			p.Graph.Nodes[id].Data.Roles |= Unwanted
		}
	}
}

// eager reports whether n is built as soon as it is part of a started plan.
func eager(n *Node) bool {
	return n.Flags.Shared() && n.Data.Roles&Unwanted == 0 &&
		(n.Flags&wiring.Lazy == 0 || n.Data.Roles&(singletonsOnly|FillsChild) != 0 || slices.Contains(n.Data.Plan.roots, n))
}

// Fakes reports whether n is what a Replace option has put in a service's place.
func Fakes(n *Node, service any) bool {
	return slices.ContainsFunc(n.Data.Plan.swaps, func(s swap) bool {
		return s.fake.Type == service && s.real != nil && s.real.Flags&wiring.Proxy != 0 && s.real.Space == n.Space && s.name == n.Name
	})
}
