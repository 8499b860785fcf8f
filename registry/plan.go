package registry

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/stereotype"
)

// A plan is a realm's resolved graph with its bound configuration. It never
// changes once it is installed: a reload or a registration makes a new one,
// whose nodes take over the old one's slots.
type plan struct {
	realm  *realm
	parent *plan
	inputs inputs
	graph  *graph
	views  []*view // one for each of graph.Spaces
	born   uint64
	older  atomic.Pointer[plan] // set while a commit is under way

	// interceptors and listeners include those of the ancestors.
	interceptors, listeners []*node
	swaps                   []swap
	roots                   []*node // the subgraph under test
	// demanded are not eager, but an eager component needs them directly.
	demanded          []*node
	faults            []fault
	warnings, secrets []string
	roles             roles // of any node
	noFindings        findings
	// irregular says that reversing the order of creation may not be a safe
	// order of destruction.
	irregular bool
	hasScoped bool

	metadata []atomic.Pointer[stereotype.Metadata] // by ID, if the plan is watched

	indexOnce  sync.Once
	bySlot     map[*slot]*node
	dependents map[*slot][]*node
}

// inputs are what a plan is made from, besides the realm's declarations.
type inputs struct {
	config *conf.Tree
	edits  map[string]edits // by the path of the space; copied before any change
}

// A component is what the container keeps with a node.
type component struct {
	def  *gen.Component
	slot *slot
	plan *plan
	*findings
	rank  int32 // with underpins: the first in the chains that rests on it
	roles roles
}

// findings are what a plan has to note about few of its components. The others
// share an empty one, which keeps nodes small.
type findings struct {
	settings []*conf.Bound // one for each of def.More.Settings
	fault    error         // why it cannot be built
}

// findingsOf returns n's findings, to be changed.
func (p *plan) findingsOf(n *node) *findings {
	if n.Data.findings == &p.noFindings {
		n.Data.findings = &findings{}
	}
	return n.Data.findings
}

// A fault is a mistake in a plan.
type fault struct {
	node *node // nil if no one component is to blame
	err  error
}

// A view is one container of a plan.
type view struct {
	plan      *plan
	space     *space
	config    *conf.Tree
	container *Container
	// absent explains the declared components that are not in the space.
	absent  []absence
	methods methodIndex
	cache   typeCache
}

// newPlan resolves r's graph. It changes nothing, so a plan can be dropped.
func (r *realm) newPlan(in inputs, parent, previous *plan) *plan {
	var swaps []swap
	var misses []fault
	if len(r.options.Replacements) > 0 {
		swaps, misses = r.resolve(in, parent, nil, nil).findSwaps()
	}
	p := r.resolve(in, parent, previous, swaps)
	p.faults = append(p.faults, misses...)
	p.bindSettings()
	p.castChains()
	p.findWanted()
	p.castCosts()
	p.forgetLostBranches()
	if p.watched() {
		p.metadata = make([]atomic.Pointer[stereotype.Metadata], len(p.graph.Nodes))
	}
	return p
}

func (r *realm) resolve(in inputs, parent, previous *plan, swaps []swap) *plan {
	p := &plan{realm: r, parent: parent, inputs: in, swaps: swaps}
	var above *space
	if parent != nil {
		above = parent.viewOf(r.parent.branch).space
	}
	p.graph = wiring.New[any, component](p, r.path, above)
	declared := r.declaredNodes()
	p.graph.Place(declared, &placer{plan: p, declared: declared})
	p.assignSlots(previous)
	for _, n := range p.graph.Nodes {
		n.Data.plan, n.Data.findings, n.Data.roles = p, &p.noFindings, rolesOf(n)
		if p.isReplaced(n) {
			n.Data.roles &^= singletonsOnly | fillsChild
		}
		p.roles |= n.Data.roles
	}
	p.irregular = len(p.views) > 1
	for _, problem := range p.graph.Resolve() {
		hints := p.views[problem.Node.Space.Index].absenceHints(problem)
		if len(hints) == 0 && p.suggestsStale(problem) {
			hints = []string{"if the source has changed, the generated files are stale: run fitscan"}
		}
		err := problemError(problem, hints...)
		p.fault(problem.Node, err)
		if problem.Kind == wiring.Cycle {
			for _, n := range problem.Others {
				p.findingsOf(n).fault = err
			}
		}
	}
	return p
}

// suggestsStale reports whether fitscan would have found the problem: an
// interface has lost its implementer, and the program has changed nothing.
func (p *plan) suggestsStale(problem *problem) bool {
	if problem.Kind != wiring.NotFound || problem.Want.Name != "" || p.parent != nil || len(p.inputs.edits) > 0 {
		return false
	}
	shape, _ := p.Shape(problem.Want.Type)
	return shape == wiring.Interface
}

// assignSlots gives each node the slot that it had before, or a new one.
func (p *plan) assignSlots(previous *plan) {
	if previous == nil {
		slots := make([]slot, len(p.graph.Nodes))
		for i, n := range p.graph.Nodes {
			n.Data.slot = &slots[i]
		}
		return
	}
	type identity struct {
		def        *gen.Component
		path, name string
	}
	slots := make(map[identity]*slot, len(previous.graph.Nodes))
	for _, n := range previous.graph.Nodes {
		slots[identity{n.Data.def, n.Space.Path, n.Name}] = n.Data.slot
	}
	for _, n := range p.graph.Nodes {
		if n.Data.slot = slots[identity{n.Data.def, n.Space.Path, n.Name}]; n.Data.slot == nil {
			n.Data.slot = &slot{}
		}
	}
}

func (p *plan) fault(n *node, err error) {
	p.faults = append(p.faults, fault{n, err})
	if n != nil {
		p.findingsOf(n).fault = join(n.Data.fault, err)
	}
}

// check returns the faults that keep the plan from serving.
func (p *plan) check() error {
	var errs []error
	for _, f := range p.faults {
		if f.node == nil || f.node.Data.roles&unwanted == 0 {
			errs = append(errs, f.err)
		}
	}
	return join(errs...)
}

// viewOf returns the container at the path branch, or nil if p has none.
func (p *plan) viewOf(branch string) *view {
	if branch == "" {
		return p.views[0]
	}
	for _, v := range p.views[1:] {
		if v.space.Path == branch {
			return v
		}
	}
	return nil
}

func viewOf(n *node) *view { return n.Data.plan.views[n.Space.Index] }

// home returns the container that n is given and that its needs are seen from.
func home(n *node) *view {
	if n.Inner != nil {
		return n.Data.plan.views[n.Inner.Index]
	}
	return viewOf(n)
}

// walk visits the nodes of p that roots reach by the edges that pass follow. It
// goes on from a node if visit returns true, which it must do only once.
func (p *plan) walk(roots []*node, follow func(edge) bool, visit func(*node) bool) {
	for stack := slices.Clone(roots); len(stack) > 0; {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !p.graph.Holds(n) || !visit(n) {
			continue
		}
		for _, e := range n.Edges {
			if follow(e) {
				stack = append(stack, e.To)
			}
		}
	}
}

// reach marks, by ID, roots and all the nodes of p that they lead to.
func (p *plan) reach(roots []*node, follow func(edge) bool) []bool {
	marks := make([]bool, len(p.graph.Nodes))
	p.walk(roots, follow, func(n *node) bool {
		first := !marks[n.ID]
		marks[n.ID] = true
		return first
	})
	return marks
}

func anyEdge(edge) bool { return true }

// nodeOf returns the node that has a slot in p or its ancestors, or nil.
func (p *plan) nodeOf(s *slot) *node {
	for ; p != nil; p = p.parent {
		p.indexOnce.Do(p.index)
		if n := p.bySlot[s]; n != nil {
			return n
		}
	}
	return nil
}

// dependentsOf lists the nodes of p that a change of the slot can spread to.
func (p *plan) dependentsOf(s *slot) []*node {
	p.indexOnce.Do(p.index)
	return p.dependents[s]
}

func (p *plan) index() {
	p.bySlot = make(map[*slot]*node, len(p.graph.Nodes))
	p.dependents = make(map[*slot][]*node, len(p.graph.Nodes))
	for _, n := range p.graph.Nodes {
		p.bySlot[n.Data.slot] = n
		for _, e := range n.Edges {
			if spreads(n, e) {
				p.dependents[e.To.Data.slot] = append(p.dependents[e.To.Data.slot], n)
			}
		}
	}
}

// install makes p the realm's plan from the epoch born on. tree.mu is held. It
// returns the instances of the components that are no longer there.
func (p *plan) install(born uint64) (removed []*instance) {
	r := p.realm
	old := r.plan.Load()
	if old != nil {
		for _, n := range old.graph.Nodes {
			n.Data.slot.node = nil
		}
	}
	for _, n := range p.graph.Nodes {
		n.Data.slot.node = n
	}
	r.live = slices.DeleteFunc(r.live, func(s *slot) bool {
		if i := s.head.Load(); i != nil && s.node == nil {
			removed = append(removed, i)
		} else if i != nil {
			i.node.Store(s.node)
		}
		return s.node == nil
	})
	p.born, r.inputs = born, p.inputs
	r.live = slices.Grow(r.live, max(0, len(p.graph.Nodes)-len(r.live)))
	r.reordered = old != nil
	p.older.Store(old)
	r.plan.Store(p)
	return removed
}
