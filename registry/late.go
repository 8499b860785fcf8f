package registry

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/fault"
)

// This file is about what is still being built when a stop can wait no longer.
// It is destroyed when it finishes, and its dependencies after it.

// quiet reports whether nothing is being built on the realm. tree.mu is held.
func (s *shutdown) quiet() bool {
	r := s.realm
	return r.claims == 0 && (s.tx == nil || r.tree.tx != s.tx)
}

var errStraggles = errors.New("a child container has been building it since before that stopped")

// outlastedByStragglers reports whether a descendant that has stopped is still
// building on the realm's instances. It has had its time, and gets only the
// grace. tree.mu is held.
func (s *shutdown) outlastedByStragglers() bool {
	r := s.realm
	free := func() bool {
		if len(r.stragglers) == 0 || r.plan() == nil {
			return true
		}
		_, needed := r.partition(r.stopOrder(), s.unfinished())
		return len(needed) == 0
	}
	if free() {
		return false
	}
	ctx, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	return !r.tree.await(ctx.Done(), free)
}

// straggle makes the realm's ancestors wait for its late teardown. tree.mu is
// held.
func (s *shutdown) straggle() {
	s.realm.overdue = s
	for above := s.realm.parent; above != nil; above = above.realm.parent {
		above.realm.stragglers = append(above.realm.stragglers, s.realm)
	}
}

// claimed lists the singletons that are being built on r: its own, those of its
// stragglers, and those of a refresh that outlasts its stop. tree.mu is held.
func (r *realm) claimed() []*node {
	var nodes []*node
	for _, member := range append([]*realm{r}, r.stragglers...) {
		var tx *transaction
		p := member.plan()
		if s := member.overdue; s != nil && s.tx != nil && s.tx == r.tree.tx && s.tx.plans[member] != nil {
			tx, p = s.tx, s.tx.plans[member]
		}
		if p == nil {
			continue
		}
		for _, n := range p.Graph.Order {
			if s := slotOf(n); s.claim != nil || tx != nil && tx.shadows[s] != nil && tx.shadows[s].claim != nil {
				nodes = append(nodes, n)
			}
		}
	}
	return nodes
}

// unfinished lists the components whose dependencies must outlast the stop.
// tree.mu is held.
func (s *shutdown) unfinished() []*node {
	nodes := s.realm.claimed()
	stops := []*shutdown{s}
	for _, straggler := range s.realm.stragglers {
		stops = append(stops, straggler.overdue)
		for _, i := range straggler.stopOrder() {
			nodes = append(nodes, i.node.Load())
		}
	}
	if tx := s.realm.tree.tx; tx != nil && slices.ContainsFunc(stops, func(s *shutdown) bool { return s.tx == tx }) {
		for _, i := range tx.made {
			nodes = append(nodes, i.node.Load())
		}
	}
	return nodes
}

func (r *realm) waitingFor() string {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	var names []string
	for _, n := range r.claimed() {
		names = append(names, n.String())
	}
	if len(names) == 0 {
		return ""
	}
	return " waiting for " + strings.Join(names[:min(len(names), 8)], ", ")
}

// stopLate destroys what the stop had to leave, once it is no longer being built.
func (s *shutdown) stopLate() {
	r, t := s.realm, s.realm.tree
	defer close(r.late.done)
	t.mu.Lock()
	t.await(nil, func() bool { return s.quiet() && len(r.stragglers) == 0 })
	list := r.stopOrder()
	t.mu.Unlock()
	ctx, cancel := r.fresh(s.ctx)
	defer cancel()
	late := shutdown{supervisor: supervise(ctx, r), realm: r, awaitsOthers: true}
	late.destroyRetired()
	late.destroy(append(r.takeParked(), list...))
	late.supervisor.finish()
	r.logError(ctx, "a component that finished late could not be destroyed", fault.Join(late.errs...))

	t.mu.Lock()
	r.overdue = nil
	for above := r.parent; above != nil; above = above.realm.parent {
		above.realm.stragglers = slices.DeleteFunc(above.realm.stragglers, func(other *realm) bool { return other == r })
	}
	t.unpin(ctx, &s.pin)
}
