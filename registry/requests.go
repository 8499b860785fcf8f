package registry

import (
	"fmt"
	"maps"
	"slices"

	"github.com/fitscan/fit/registry/internal/deadline"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// This file is the part of a stop that ends requests: the open scopes and the lookups
// under way. They go on for as long as they can, but not beyond what they need.

// transient are the lifetimes of the components that are no singletons.
const transient = wiring.Prototype | wiring.Aggregate | wiring.Scoped

// scopedLocked lists the components that a scope of r may have built, or may yet build.
func (r *realm) scopedLocked() (nodes []*node) {
	p := r.plan()
	if r.scopes.noneLocked() {
		if p.HasScoped && p.NeedsSorting { // a hook may yet open one
			return nodesWith(p, wiring.Scoped|wiring.Aggregate)
		}
		return nil
	}
	plans := []*plan.Plan{p}
	for _, s := range r.scopes.allLocked() {
		if !slices.Contains(plans, s.view.Plan) {
			plans = append(plans, s.view.Plan)
		}
	}
	for _, p := range plans {
		nodes = append(nodes, nodesWith(p, transient)...)
	}
	return nodes
}

func nodesWith(p *plan.Plan, flags wiring.Flags) (nodes []*node) {
	for _, n := range p.Graph.Nodes {
		if n.Flags&flags != 0 {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// spares implements [supervisor.spares]. No new lookup can get i. But one that is under
// way may be running a constructor with it, and a scope or an aggregate that was made during
// the stop may hold it. spares ends those first.
func (s *shutdown) spares(i *instance) bool {
	r, t := s.realm, s.realm.tree
	if s.inUse == nil {
		t.mu.Lock()
		inScope, inLookup := !r.scopes.noneLocked(), !r.lookups.idleLocked()
		needed := (inScope || inLookup) && s.transientNeedsLocked().has(i)
		t.mu.Unlock()
		if needed && inLookup {
			s.awaitLookups()
		}
		if needed && inScope && !s.closingScopes {
			s.closeScopes()
		}
		s.destroyAggregatesOn(i)
	}
	if !s.inUse.has(i) {
		return false
	}
	s.spared = append(s.spared, i)
	return true
}

// destroyAggregatesOn destroys the aggregates of the realm's lookups that need i.
func (s *shutdown) destroyAggregatesOn(i *instance) {
	r, t := s.realm, s.realm.tree
	t.mu.Lock()
	list := slices.DeleteFunc(r.aggregates.appendLocked(nil), func(aggregate *instance) bool {
		return !s.steps.calls.neededLocked([]*node{aggregate.node.Load()}).has(i) || !r.aggregates.removeLocked(aggregate)
	})
	t.mu.Unlock()
	if len(list) > 0 {
		s.steps.destroy(dependentsFirst(list, nil))
	}
}

// transientNeedsLocked returns all that is needed by the components of the realm that
// are no singletons.
func (s *shutdown) transientNeedsLocked() slotSet {
	if s.transientNeeds == nil {
		roots := s.realm.scopedLocked()
		for _, p := range append(s.realm.lookups.olderPlansLocked(), s.realm.plan()) {
			roots = append(roots, nodesWith(p, transient)...)
		}
		s.transientNeeds = slotSet{}
		maps.Copy(s.transientNeeds, s.steps.calls.neededLocked(roots))
	}
	return s.transientNeeds
}

// awaitLookups cancels the builds of the lookups outside a scope, and waits for them. If
// they do not end, what they may need is left to the late teardown.
func (s *shutdown) awaitLookups() {
	r, t := s.realm, s.realm.tree
	t.mu.Lock()
	idle := r.lookups.idleLocked()
	if !idle {
		r.lookups.haltLocked()
	}
	t.mu.Unlock()
	if idle {
		return
	}
	if !s.abandonsBuilds {
		ctx, cancel := r.bounded(s.steps.ctx) // one of them may have called Stop
		defer cancel()
		limit := s.limit
		if _, ok := s.steps.ctx.Deadline(); !ok && s.steps.ctx.Err() == nil {
			limit = deadline.EachStep(ctx)
		}
		if limit.Await(func(giveUp <-chan struct{}) bool { return t.await(giveUp, r.lookups.haltedAreOverLocked) }) {
			return
		}
		s.steps.add(fmt.Errorf("the stop gave up waiting for the constructor of a prototype or an aggregate: %w", ctx.Err()))
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	s.inUse = s.transientNeedsLocked()
}

// closeScopes closes the realm's scopes, and allows no more. What may have opened them
// ends first: the servers that a refresh has replaced, and the run methods that can
// reach the container.
func (s *shutdown) closeScopes() {
	r, t := s.realm, s.realm.tree
	s.closingScopes = true
	s.endScopeOpeners()
	t.mu.Lock()
	r.scopes.refuseLocked()
	open := r.scopes.allLocked()
	if slices.ContainsFunc(open, func(s *scope) bool { return !s.lookups.idle() }) {
		r.lookups.haltLocked()
	}
	t.mu.Unlock()
	if len(open) == 0 {
		return
	}
	reported := len(s.steps.errs)
	for _, scope := range slices.Backward(open) {
		s.steps.do(func() string { return "closing a scope" }, func() error { return scope.close(s.steps.ctx, true) })
	}
	t.mu.Lock()
	stuck := len(s.steps.errs) > reported && slices.ContainsFunc(open, (*scope).isStuckLocked)
	t.mu.Unlock()
	if !stuck && !s.steps.await(r.scopes.noneLocked) && len(s.steps.errs) == reported {
		s.steps.hung("a scope that is being closed")
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if slices.ContainsFunc(open, (*scope).isStuckLocked) {
		s.inUse = s.transientNeedsLocked()
	}
}
