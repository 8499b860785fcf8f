// Package plan works out what a container is to hold, without building anything.
// From a [Catalog] and [Inputs] it makes a [Plan]: the active components, the
// answer to each of their needs, their checked settings, and every mistake.
//
// A plan never changes once [New] has returned, so any goroutine may read it
// without a lock. A reload or a registration makes another.
package plan

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/stereotype"
)

// A Plan is the resolved graph and the bound configuration of one root or loaded
// container, together with the child containers of its registrars.
type Plan struct {
	// Parent is the plan of the container that loaded this one, or nil.
	Parent *Plan
	// Inputs are what the plan was made from, and the basis of the next one.
	Inputs Inputs
	Graph  *Graph
	// Views has one element for each of Graph.Spaces.
	Views []*View
	// Interceptors and Listeners are in the order of their chains, and include
	// those of the ancestors.
	Interceptors, Listeners []*Node
	// Demanded lists the components that are not eager, but that an eager one
	// needs directly.
	Demanded []*Node
	// Warnings are about configuration that has no effect, and Notes about such as is
	// probably meant for a plugin.
	Warnings, Notes []string
	// Secrets are the secret settings of the plan and its ancestors.
	Secrets fault.Secrets
	// NeedsSorting says that the reverse of the order of creation may not be a safe
	// order of destruction, as when a Provider builds a dependency after its holder.
	NeedsSorting bool
	// HasScoped says that a scope may build something.
	HasScoped bool

	catalog    *Catalog
	host       *View   // the container of Parent that loaded this one
	swaps      []swap  // the Replace options, with what each one found
	roots      []*Node // the subgraph under test, if only that is started
	mistakes   []mistake
	said       map[string]bool // the warnings so far, so that none is given twice
	roles      Roles           // the union of the roles of all nodes
	resolved   bool            // the graph is complete, and other goroutines may search it
	noFindings findings        // shared by the nodes that have none

	// These are worked out at their first use.
	metadata   []atomic.Pointer[stereotype.Metadata] // by node ID; nil unless the plan is watched
	index      slotIndex
	footprints footprints
	// toldStillBuilt holds the nodes that [StillBuilt] has warned of.
	toldStillBuilt sync.Map
}

// A Holder is a container's route.Router, which also gives the current plan.
type Holder interface{ Plan() *Plan }

// A Component is what a plan knows about a node, besides its wiring.
type Component struct {
	Def  *gen.Component
	Slot Slot
	*findings
	Roles Roles
	// ChainRank is set with [SupportsChain]. It is the position, among the
	// interceptors and then the listeners, of the first that is or needs the node.
	ChainRank int32
}

// findings are what differs for few of a plan's components. The others share one,
// which keeps nodes small.
type findings struct {
	Plan *Plan
	// Settings has one element for each of the definition's settings.
	Settings []*conf.Bound
	// Fault says why the component cannot be built, and is nil if it can.
	Fault error
}

// findingsOf returns n's findings, to be changed.
func (p *Plan) findingsOf(n *Node) *findings {
	if n.Data.findings == &p.noFindings {
		n.Data.findings = &findings{Plan: p}
	}
	return n.Data.findings
}

// A View is one container of a plan: its own, or the child of a registrar.
type View struct {
	Plan  *Plan
	Space *Space
	// Config is the container's part of the configuration, and may be nil.
	Config *conf.Tree

	absent     []absence // the declared components that are not active in Space
	candidates candidates
	// searched holds the results of trying every node for an interface. It grows
	// only while the graph is being resolved, on one goroutine.
	searched map[typekey.ID][]*Node
}

// New makes a plan. host is the container that loaded this one, or nil.
// Components that were in the previous plan, which may be nil, keep their slots.
//
// New does not fail: [Plan.Check] returns the mistakes, since a plan that has
// some may still answer lookups, or be mended by a registration.
func New(c *Catalog, in Inputs, host *View, previous *Plan) *Plan {
	var swaps []swap
	var misses []mistake
	if len(c.Options.Replacements) > 0 {
		swaps, misses = resolve(c, in, host, nil).findSwaps()
	}
	p := resolve(c, in, host, swaps)
	p.mistakes = append(p.mistakes, misses...)
	p.assignSlots(previous)
	p.bindSettings()
	p.findChains()
	p.findWanted()
	p.findCosts()
	p.forgetLostBranches()
	if p.Watched() {
		p.metadata = make([]atomic.Pointer[stereotype.Metadata], len(p.Graph.Nodes))
	}
	return p
}

// resolve places the active components and links their needs.
func resolve(c *Catalog, in Inputs, host *View, swaps []swap) *Plan {
	p := &Plan{catalog: c, host: host, Inputs: in, swaps: swaps, Secrets: fault.Secrets{Replacement: conf.Mask}}
	p.noFindings.Plan = p
	var above *Space
	if host != nil {
		p.Parent, above = host.Plan, host.Space
		p.Secrets.Values = slices.Clip(p.Parent.Secrets.Values)
	}
	p.Graph = wiring.New[any, Component](p, c.Path, above)
	declared := c.declaredNodes()
	p.Graph.Place(declared, &placer{plan: p, declared: declared, read: map[*View]keySet{}})
	for _, n := range p.Graph.Nodes {
		n.Data.findings, n.Data.Roles = &p.noFindings, n.Data.Roles|p.rolesOf(n)
		if n.Replaced() {
			n.Data.Roles &^= singletonsOnly | FillsChild
		}
		p.roles |= n.Data.Roles
	}
	p.NeedsSorting = len(p.Views) > 1
	for _, problem := range p.Graph.Resolve() {
		p.reportProblem(problem)
	}
	p.resolved = true
	return p
}

// Watched reports whether anything follows the making of p's instances: an
// interceptor, a listener or a logger.
func (p *Plan) Watched() bool {
	o := p.catalog.Options
	return len(p.Interceptors)+len(p.Listeners)+len(o.Listeners) > 0 || o.Logger != nil
}

// ViewAt returns the child container of a registrar by its path, or nil if p has
// none there. The empty path gives the plan's own container.
func (p *Plan) ViewAt(branch string) *View {
	if branch == "" {
		return p.Views[0]
	}
	for _, v := range p.Views[1:] {
		if v.Space.Path == branch {
			return v
		}
	}
	return nil
}

// ViewOf returns the container that n is in.
func ViewOf(n *Node) *View { return n.Data.Plan.Views[n.Space.Index] }
