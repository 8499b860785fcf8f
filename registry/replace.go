package registry

import (
	"fmt"
	"slices"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/wiring"
)

// A swap is a Replace option and the component that it found.
type swap struct {
	fake *setup.Value
	// def and name identify the component. def is nil if the fake stands in for
	// an ancestor's component, or for one that is not active.
	def  *gen.Component
	name string
	real *node // in the plan that has the fake
}

// replaced is the type of a real component whose own type its fake has taken.
type replaced struct{}

// replacedSuffix ends the name of a real component whose fake has taken its own.
const replacedSuffix = " (replaced)"

// findSwaps asks a plan without fakes what each of them is to replace.
func (p *plan) findSwaps() (swaps []swap, misses []fault) {
	root, options := p.views[0], p.realm.options
	for i := range options.Replacements {
		fake := &options.Replacements[i]
		if slices.ContainsFunc(options.Replacements[i+1:], func(o setup.Value) bool { return o.Type == fake.Type && o.Name == fake.Name }) {
			continue // the later wins
		}
		l, problem := p.find(need{Type: fake.Type, Name: fake.Name})
		switch {
		case l.Node != nil && p.graph.Holds(l.Node):
			swaps = append(swaps, swap{fake: fake, def: l.Node.Data.def, name: l.Node.Name})
		case problem == nil || len(root.absenceHints(problem)) > 0:
			swaps = append(swaps, swap{fake: fake})
		default:
			misses = append(misses, fault{err: fmt.Errorf("cannot replace %s: %w", describe(fake.Type), problemError(problem))})
		}
	}
	return swaps, misses
}

// find matches a need in the first of the plan's containers that has an answer,
// with any tag if none is untagged.
func (p *plan) find(d need) (l link, problem *problem) {
	for _, flags := range []wiring.NeedFlags{0, wiring.AnyTag} {
		for _, v := range p.views {
			d.Flags = flags
			found, miss := v.space.Match(&d, nil)
			if miss == nil || miss.Kind != wiring.NotFound {
				return found, miss
			} else if problem == nil {
				problem = miss
			}
		}
	}
	return link{}, problem
}

// swapIn hands n's identity to its fake, if it has one. n stays in the graph,
// so that the plan can tell what only n needs, and for those who ask for its
// concrete type when an interface was replaced.
func (pl *placer) swapIn(n *node) {
	for i := range pl.plan.swaps {
		swap := &pl.plan.swaps[i]
		if swap.def != n.Data.def || swap.name != n.Name || swap.real != nil {
			continue
		}
		const identity = wiring.Named | wiring.Preferred | wiring.Default | wiring.Export | wiring.Private | wiring.Derived
		fake := define(&node{}, pl.plan.realm.readyDefinition(swap.fake), n.Package, 0)
		fake.Name, fake.Flags = n.Name, n.Flags&identity|wiring.Ready
		fake.Traits = &traits{Aliases: n.Aliases(), Tags: n.Tags(), Order: n.Order()}
		swap.real, pl.fakes = n, append(pl.fakes, fake)

		n.Name, n.Flags = n.Name+replacedSuffix, n.Flags|wiring.Named
		n.Traits = &traits{Tags: n.Tags(), Order: n.Order()}
		if n.Type == fake.Type {
			n.Type, n.Flags = keyOf[replaced](), n.Flags&^wiring.Registrar
		}
		return
	}
}

func (p *plan) isReplaced(n *node) bool {
	for _, swap := range p.swaps {
		if swap.real == n {
			return true
		}
	}
	return false
}

// findWanted marks the nodes that Start leaves alone.
func (p *plan) findWanted() {
	var wanted []*node
	switch {
	case len(p.realm.options.Roots) > 0:
		for _, root := range p.realm.options.Roots {
			l, problem := p.find(need{Type: root})
			if problem != nil {
				p.fault(nil, problemError(problem, p.views[0].absenceHints(problem)...))
			}
			p.roots = appendLeaves(p.roots, l)
		}
		wanted = p.roots
	case len(p.swaps) > 0:
		var reals []*node
		for _, swap := range p.swaps {
			if swap.real != nil {
				reals = append(reals, swap.real)
			}
		}
		for id, suspect := range p.reach(reals, anyEdge) {
			if !suspect {
				wanted = append(wanted, p.graph.Nodes[id])
			}
		}
	default:
		return
	}
	for id, reached := range p.reach(wanted, anyEdge) {
		if !reached {
			p.graph.Nodes[id].Data.roles |= unwanted
		}
	}
}

// appendLeaves adds every node that l leads to.
func appendLeaves(nodes []*node, l link) []*node {
	if l.Node != nil {
		return append(nodes, l.Node)
	}
	if l.Group != nil {
		for _, item := range l.Group.Items {
			nodes = appendLeaves(nodes, item)
		}
	}
	return nodes
}

// eager reports whether n is built as soon as it is part of a started plan.
func eager(n *node) bool {
	return n.Flags.Shared() && n.Data.roles&unwanted == 0 &&
		(n.Flags&wiring.Lazy == 0 || n.Data.roles&(singletonsOnly|fillsChild) != 0 || slices.Contains(n.Data.plan.roots, n))
}
