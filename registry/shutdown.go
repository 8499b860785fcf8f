package registry

import (
	"context"
	"fmt"
	"slices"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/deadline"
	"github.com/fitscan/fit/registry/internal/ownership"
)

// A shutdown is one stop of a realm. It belongs to the goroutine that runs it, but for
// tx, which does not change.
type shutdown struct {
	stopTerms
	steps   supervisor
	realm   *realm
	attempt *attempt
	served  bool // the realm's start had finished
	// awaitsRefreshes says that it waits for the open transaction tx, which may be nil,
	// and for the destruction of what earlier ones have replaced.
	awaitsRefreshes bool
	tx              *transaction
	// spared are the singletons that it has taken out of sight and left to the late
	// teardown, because a constructor that needs them has not returned.
	spared []*instance
	// inUse is what that constructor may need; nil unless there is one.
	inUse          slotSet
	transientNeeds slotSet // worked out at its first use
	closingScopes  bool    // closeScopes has been called
}

// beginLocked is the first moment of the stop.
func (s *shutdown) beginLocked(r *realm, stop *attempt) {
	t := r.tree
	s.realm, s.attempt, s.awaitsRefreshes = r, stop, s.served && s.outsideHooks
	r.unlistLocked()
	r.runs.endLocked()
	t.routes.expireLocked()
	r.stage.pinLocked(&t.epochs)
	tx := t.refreshes.openLocked()
	if tx != nil && tx.origin.within(r) {
		tx.cancel(ErrStopped)
	}
	if s.awaitsRefreshes {
		s.tx = tx
	}
}

func (s *shutdown) run(ctx context.Context, goroutine uint64) (err error) {
	r, t := s.realm, s.realm.tree
	if s.limit == nil {
		s.limit = deadline.Whole(ctx)
	}
	s.steps = supervise(ctx, s.limit, r, goroutine)
	s.steps.spares = s.spares
	defer func() { err = s.finish() }()

	s.announce(lifecycle.Stopping, s.cause)
	s.awaitCalls()
	t.mu.Lock()
	s.steps.calls = r.callsLocked()
	t.mu.Unlock()
	if s.served {
		s.tellObservers()
		s.stopChildren(func(child *realm) bool { return !child.listedLocked() }) // which nothing calls
		s.endCallers()
	}
	s.stopChildren(func(*realm) bool { return true })
	s.endTheRest()
	return nil
}

func (s *shutdown) announce(state lifecycle.State, err error) {
	if r := s.realm; r.watched() {
		s.steps.do(func() string { return "a listener" }, func() error { r.announce(s.steps.ctx, state, err); return nil })
	}
}

// awaitCalls waits for the service calls that came into the realm from outside. Its own
// may be waiting for the stop to cancel them.
func (s *shutdown) awaitCalls() {
	r, t := s.realm, s.realm.tree
	ctx, cancel := r.bounded(s.steps.ctx) // a call may be the one that asked for the stop
	defer cancel()
	if !t.await(ctx.Done(), func() bool { return !t.routes.calledFromOutsideLocked(r) }) {
		s.steps.add(fmt.Errorf("the stop gave up waiting for service calls in flight: %w", ctx.Err()))
	}
}

// tellObservers calls OnStopping. A refresh that has committed calls OnStarted first.
func (s *shutdown) tellObservers() {
	s.steps.await(func() bool { return s.refreshIsOverLocked() || !s.tx.hasCommittedLocked() })
	for _, i := range slices.Backward(observers(s.realm.plan(), ownership.OnStopping)) {
		s.steps.do(func() string { return "OnStopping of " + i.node.Load().String() }, func() error { return i.tellStopping(s.steps.ctx) })
	}
}

// stopChildren stops the children that pass test, which is called with the lock held. The
// last loaded goes first, but each before those that it calls through a service.
func (s *shutdown) stopChildren(test func(*realm) bool) {
	t := s.realm.tree
	t.mu.Lock()
	left := slices.DeleteFunc(s.realm.children.allLocked(), func(child *realm) bool { return !test(child) })
	t.mu.Unlock()
	calledBy := func(callee, caller *realm) bool {
		for proxy, implementers := range s.steps.calls {
			if proxy.realm.within(caller) && slices.ContainsFunc(implementers, func(n *node) bool { return realmOf(n).within(callee) }) {
				return true
			}
		}
		return false
	}
	for slices.Reverse(left); len(left) > 0; {
		at := max(0, slices.IndexFunc(left, func(child *realm) bool {
			return !slices.ContainsFunc(left, func(other *realm) bool { return other != child && calledBy(child, other) && !calledBy(other, child) })
		}))
		s.steps.add(left[at].stopAs(s.steps.ctx, s.stopTerms))
		left = slices.Delete(left, at, at+1)
	}
}

// endTheRest cancels the builds under way, and destroys all that the realm still holds.
// Scopes stay open for as long as they can, so that a server's destroy hook can let its
// requests finish.
func (s *shutdown) endTheRest() {
	r, t := s.realm, s.realm.tree
	t.mu.Lock()
	r.singletons.sealLocked()
	t.mu.Unlock()
	late := !s.awaitBuilds()
	defer func() {
		if late || s.inUse != nil {
			s.leaveToLate(!s.abandonsBuilds && late)
		}
	}()
	if r.plan() == nil {
		return
	}
	if !late {
		s.steps.destroy(r.singletons.takeParked())
	}
	s.awaitDrain()

	t.mu.Lock()
	list := r.stopOrderLocked(s.steps.calls)
	if late {
		r.markLateLocked(s)
		list, _ = s.steps.calls.neededLocked(s.unfinishedLocked()).split(list)
	}
	aggregates := r.aggregates.closeLocked(nil)
	free, needed := s.steps.calls.neededLocked(append(r.scopedLocked(), nodesOf(t.epochs.retiredLocked())...)).split(list)
	// A child that is late may be building on what has been replaced since.
	blocked := r.late.hasBelowLocked() && late && len(t.epochs.retiredLocked()) > 0
	t.mu.Unlock()

	s.steps.destroy(dependentsFirst(aggregates, nil))
	s.steps.destroy(free)
	s.closeScopes()
	if !blocked {
		if s.inUse == nil {
			s.destroyRetired(func(*instance) bool { return true })
		}
		s.steps.destroy(needed)
	}
	if !late && s.inUse == nil { // those that need only what the ancestors hold
		s.awaitLookups()
	}
}

// awaitDrain waits for whoever destroys what a refresh has replaced.
func (s *shutdown) awaitDrain() { s.afterDrain(func() {}) }

// afterDrain is awaitDrain, and then calls f with the lock held, before another drain can begin.
func (s *shutdown) afterDrain(f func()) {
	t := s.realm.tree
	if s.awaitsRefreshes {
		if s.steps.await(func() bool {
			settled := t.epochs.settledLocked()
			if settled {
				f()
			}
			return settled
		}) {
			return
		}
		s.steps.hung("what a refresh replaced to be destroyed")
		s.awaitsRefreshes = false
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	f()
}

// destroyRetired destroys those of the realm's replaced instances that pass test, and
// that still wait their turn.
func (s *shutdown) destroyRetired(test func(*instance) bool) {
	r, t := s.realm, s.realm.tree
	var taken *generation
	s.afterDrain(func() {
		taken = t.epochs.takeLocked(func(i *instance) bool { return realmOf(i.node.Load()) == r && test(i) })
	})
	defer t.epochs.resume(s.steps.ctx, taken)
	s.steps.destroy(taken.instances)
}

func (s *shutdown) finish() error {
	r, t := s.realm, s.realm.tree
	t.mu.Lock()
	r.stage.enterLocked(lifecycle.Stopped)
	t.mu.Unlock()
	s.announce(lifecycle.Stopped, s.steps.result())
	s.steps.finish()
	err := s.steps.result()
	t.mu.Lock()
	if r.parent != nil {
		r.parent.realm.children.detachLocked(r)
	}
	late := r.late.pendingLocked()
	s.attempt.end(err)
	t.mu.Unlock()
	if late {
		go s.finishLate()
	} else {
		r.stage.unpin(s.steps.ctx, &t.epochs)
	}
	return err
}
