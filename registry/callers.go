package registry

import (
	"slices"

	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// This file is the first part of a stop. Servers and workers finish their work while
// the container is whole: its children still serve, and lazy singletons are still built.

// endCallers ends the instances that have run methods or can call into the container,
// with all that depends on them. It leaves those that something else still needs.
func (s *shutdown) endCallers() {
	r, t := s.realm, s.realm.tree
	t.mu.Lock()
	active := r.runs.anyLocked() || len(s.steps.calls) > 0
	t.mu.Unlock()
	if !active || !s.steps.await(s.refreshIsOverLocked) {
		return
	}
	s.endCallersBut(func() []*node { return append(r.scopedLocked(), unbuiltLocked(r.plan())...) })
	if !s.callersRemain() {
		return
	}
	// Scopes and lazy singletons need some of the callers, and those need the children.
	s.endCallersBut(r.scopedLocked)
	s.closeScopes()
	s.awaitDrain()
	s.endCallersBut(func() []*node { return nil })
}

func isCallerLocked(i *instance) bool {
	return i.runnerLocked() != nil || i.node.Load().Data.Roles&plan.CanLookUp != 0
}

// callersLocked returns, dependents first, the callers that are needed neither by roots
// nor by what outlasts this part of the stop in any case.
func (s *shutdown) callersLocked(roots []*node) []*instance {
	r, c := s.realm, s.steps.calls
	p := r.plan()
	roots = slices.Concat(roots, p.Interceptors, p.Listeners, nodesWith(p, wiring.Registrar), r.claimedLocked(), r.belowLocked())
	free, _ := c.neededLocked(roots).split(c.withDependents(r.stopOrderLocked(c), isCallerLocked))
	return free
}

// belowLocked lists the components of r's descendants, with those of the older plans
// that their scopes, lookups and retired instances still use.
func (r *realm) belowLocked() (nodes []*node) {
	nodes = slices.DeleteFunc(nodesOf(r.tree.epochs.retiredLocked()), func(n *node) bool { return realmOf(n) == r || !realmOf(n).within(r) })
	for _, child := range r.descendLocked(nil)[1:] {
		p := child.plan()
		if p == nil {
			continue
		}
		nodes = append(append(nodes, p.Graph.Nodes...), child.scopedLocked()...)
		for _, older := range child.lookups.olderPlansLocked() {
			nodes = append(nodes, nodesWith(older, transient)...)
		}
	}
	return nodes
}

// endCallersBut ends the callers that the result of roots, which is called with the lock
// held, does not need.
func (s *shutdown) endCallersBut(roots func() []*node) {
	r, t := s.realm, s.realm.tree
	t.mu.Lock()
	list := s.callersLocked(slices.Concat(roots(), nodesOf(r.aggregates.appendLocked(nil)), t.epochs.stillHeldLocked(), s.unfinishedLocked()))
	barLocked(r.plan(), list)
	t.mu.Unlock()
	s.steps.destroy(list)
}

// callersRemain reports whether the realm has children, and something that may still
// call them.
func (s *shutdown) callersRemain() bool {
	r, t := s.realm, s.realm.tree
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(r.children.allLocked()) == 0 {
		return false
	}
	return len(s.callersLocked(nil))+len(t.epochs.retiredLocked()) > 0 || !r.scopes.noneLocked()
}

// unbuiltLocked lists the components of p that a lookup could yet build.
func unbuiltLocked(p *plan.Plan) (nodes []*node) {
	for _, n := range p.Graph.Nodes {
		if n.Flags&wiring.Scoped == 0 && slotOf(n).head.Load() == nil {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// barLocked keeps lookups from building the instances of list again, or any singleton
// that depends on them.
func barLocked(p *plan.Plan, list []*instance) {
	for _, i := range list {
		slotOf(i.node.Load()).barred = true
	}
	for _, n := range p.Graph.Order {
		if s := slotOf(n); s.head.Load() == nil && slices.ContainsFunc(n.Edges, func(e edge) bool { return e.Strong() && slotOf(e.To).barred }) {
			s.barred = true
		}
	}
}

// endScopeOpeners ends what may have opened the realm's scopes and is still there
// because scopes could need it: replaced servers, and run methods that can look up.
func (s *shutdown) endScopeOpeners() {
	r, t, c := s.realm, s.realm.tree, s.steps.calls
	t.mu.Lock()
	if !r.runs.anyLocked() && !t.epochs.endsRunnerLocked() {
		t.mu.Unlock()
		return
	}
	roots := slices.Concat(r.scopedLocked(), r.belowLocked(), s.unfinishedLocked())
	hasRunner := func(i *instance) bool { return i.runnerLocked() != nil }
	servers, _ := c.neededLocked(roots).split(c.withDependents(t.epochs.retiredLocked(), hasRunner))
	t.mu.Unlock()
	if len(servers) > 0 {
		s.destroyRetired(func(i *instance) bool { return slices.Contains(servers, i) })
	}
	t.mu.Lock()
	runners := s.scopeOpenersLocked()
	t.mu.Unlock()
	for _, run := range runners {
		s.steps.endRunner(run)
	}
}

// scopeOpenersLocked returns the run methods that can look up, and that may end now. A
// server that is still there runs on until it is destroyed, and so must all that it uses.
func (s *shutdown) scopeOpenersLocked() (runners []*runner) {
	r, c := s.realm, s.steps.calls
	var openers []*instance
	var used []*node
	for _, i := range append(r.tree.epochs.retiredLocked(), r.stopOrderLocked(c)...) {
		n := i.node.Load()
		if i.runnerLocked() == nil || i.extra.destroyed {
			continue
		}
		listens := !i.extra.resources.Empty()
		if listens || len(plan.More(n).Serve) > 0 {
			c.eachDependency(n, func(held *node, _ bool) { used = append(used, held) })
		}
		if !listens && realmOf(n) == r && n.Data.Roles&plan.CanLookUp != 0 {
			openers = append(openers, i)
		}
	}
	openers, _ = c.neededLocked(used).split(openers)
	for _, i := range openers {
		runners = append(runners, i.runnerLocked())
	}
	return runners
}
