package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/deadline"
)

// late is about what is still being built when a stop can wait no longer. That is
// destroyed when it finishes, and its dependencies after it, in a late teardown. It is
// guarded by tree.mu.
type late struct {
	stop  *shutdown // the realm's, from when it gives up until its late teardown ends
	below []*realm  // the stopped descendants whose late teardown has not ended
}

var errLateChild = errors.New("a child container has been building it since before that stopped")

func (l *late) pendingLocked() bool { return l.stop != nil }

func (l *late) hasBelowLocked() bool { return len(l.below) > 0 }

// markLateLocked makes r's ancestors wait for its late teardown.
func (r *realm) markLateLocked(s *shutdown) {
	if r.late.stop != nil {
		return
	}
	r.late.stop = s
	for _, above := range r.lineage()[1:] {
		above.late.below = append(above.late.below, r)
	}
}

func (s *shutdown) refreshIsOverLocked() bool {
	return s.tx == nil || s.realm.tree.refreshes.openLocked() != s.tx
}

// quietLocked reports whether no singleton is being built on the realm.
func (s *shutdown) quietLocked() bool {
	return s.realm.singletons.idleLocked() && s.refreshIsOverLocked()
}

// awaitBuilds reports whether the singletons that are being built on the realm have been
// finished in time. A late descendant has had its time, and gets only the grace.
func (s *shutdown) awaitBuilds() bool {
	r, t := s.realm, s.realm.tree
	t.mu.Lock()
	quiet, below := s.quietLocked(), r.late.hasBelowLocked()
	t.mu.Unlock()
	if !quiet && (s.abandonsBuilds || !s.steps.await(s.quietLocked)) {
		return false
	}
	if !below || r.plan() == nil {
		return true
	}
	ctx, cancel := context.WithTimeout(context.Background(), deadline.Grace)
	defer cancel()
	return t.await(ctx.Done(), func() bool {
		list, _ := r.singletons.newestFirstLocked()
		return !slices.ContainsFunc(list, s.steps.calls.neededLocked(s.unfinishedLocked()).has)
	})
}

// claimedLocked lists the singletons that are being built on r: its own, those of its
// late descendants, and those of a refresh that outlasts its stop.
func (r *realm) claimedLocked() (nodes []*node) {
	for _, member := range append([]*realm{r}, r.late.below...) {
		p := member.plan()
		if p == nil {
			continue
		}
		for _, n := range p.Graph.Order {
			if slotOf(n).claim != nil {
				nodes = append(nodes, n)
			}
		}
		if s := member.late.stop; s != nil && !s.refreshIsOverLocked() {
			nodes = append(nodes, s.tx.claimedLocked(member)...)
		}
	}
	return nodes
}

// unfinishedLocked lists the components whose dependencies must outlast the stop.
func (s *shutdown) unfinishedLocked() []*node {
	r := s.realm
	nodes, stops := r.claimedLocked(), []*shutdown{s}
	for _, below := range r.late.below {
		list, _ := below.singletons.newestFirstLocked()
		nodes, stops = append(nodes, nodesOf(list)...), append(stops, below.late.stop)
		if p := below.plan(); p != nil && (!below.lookups.idleLocked() || !below.scopes.noneLocked()) {
			nodes = append(nodes, p.Graph.Nodes...)
		}
	}
	if at := slices.IndexFunc(stops, func(s *shutdown) bool { return !s.refreshIsOverLocked() }); at >= 0 {
		nodes = append(nodes, nodesOf(stops[at].tx.made)...)
	}
	return nodes
}

// leaveToLate notes that the stop ends with a late teardown.
func (s *shutdown) leaveToLate(report bool) {
	r := s.realm
	r.tree.mu.Lock()
	r.markLateLocked(s)
	r.tree.mu.Unlock()
	if report {
		s.steps.add(fmt.Errorf("the stop gave up%s: %w", r.waitingFor(), cmp.Or(s.steps.ctx.Err(), errLateChild)))
	}
}

// waitingFor names the singletons that are being built, for a message.
func (r *realm) waitingFor() string {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	var names []string
	for _, n := range r.claimedLocked() {
		names = append(names, n.String())
	}
	if len(names) == 0 {
		return ""
	}
	return " waiting for " + strings.Join(names[:min(len(names), 8)], ", ")
}

// finishLate destroys what the stop had to leave, once nothing is being built on it.
func (s *shutdown) finishLate() {
	r, t := s.realm, s.realm.tree
	var list []*instance
	t.await(nil, func() bool {
		r.lookups.haltLocked()
		inUse := !r.lookups.haltedAreOverLocked() || s.inUse != nil && !r.scopes.noneLocked()
		if inUse || !s.quietLocked() || r.late.hasBelowLocked() {
			return false
		}
		list = dependentsFirst(append(r.stopOrderLocked(s.steps.calls), s.spared...), s.steps.calls)
		return true
	})
	ctx, cancel := r.fresh(s.steps.ctx)
	defer cancel()
	last := shutdown{realm: r, steps: supervise(ctx, deadline.EachStep(ctx), r, goroutineID()), awaitsRefreshes: true}
	last.destroyRetired(func(*instance) bool { return true })
	last.steps.destroy(append(r.singletons.takeParked(), list...))
	last.steps.finish()
	r.logError(ctx, "a component that finished late could not be destroyed", last.steps.result())

	t.mu.Lock()
	r.late.stop = nil
	for _, above := range r.lineage()[1:] {
		above.late.below = slices.DeleteFunc(above.late.below, func(other *realm) bool { return other == r })
	}
	t.mu.Unlock()
	r.stage.unpin(ctx, &t.epochs)
}
