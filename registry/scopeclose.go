package registry

import (
	"context"
	"fmt"
	"slices"

	"github.com/fitscan/fit/registry/internal/deadline"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// closingKey is the key under which the context of a scope's destroy hooks holds it.
type closingKey struct{}

// closingScope returns the scope whose destroy hooks are running with ctx, or nil.
func closingScope(ctx context.Context) *scope {
	s, _ := ctx.Value(closingKey{}).(*scope)
	return s
}

// close destroys the scope's instances, after the scopes and the lookups within it.
// Unless force is set, it only counts one user out while there are others.
func (s *scope) close(ctx context.Context, force bool) error {
	r := s.container.realm
	t := r.tree
	t.mu.Lock()
	if s.users--; s.closed.Load() || s.users > 0 && !force {
		t.mu.Unlock()
		return nil
	}
	s.closed.Store(true)
	s.lookups.close()
	r.scopes.forgetKeyLocked(s)
	var few [4]*instance
	list := s.store.closeLocked(few[:0])
	if s.isFreeLocked() && !slices.ContainsFunc(list, (*instance).needsDestroying) {
		due := s.removeLocked()
		t.mu.Unlock()
		if due {
			t.epochs.drainBriefly(ctx)
		}
		return nil
	}
	s.mayCallStop = slices.ContainsFunc(list, func(i *instance) bool { return i.node.Load().Data.Roles&plan.CanLookUp != 0 })
	free := s.isFreeLocked()
	t.mu.Unlock()
	if free {
		return s.destroy(ctx, slices.Clone(list))
	}
	return s.closeInUse(ctx, slices.Clone(list))
}

// isFreeLocked reports whether no lookup and no inner scope uses the scope's instances.
func (s *scope) isFreeLocked() bool { return s.nested == 0 && s.lookups.idle() }

// closeInUse closes the inner scopes, and destroys list once the scope is free. If the
// caller cannot wait for that, it happens on another goroutine.
func (s *scope) closeInUse(ctx context.Context, list []*instance) (err error) {
	r, t := s.container.realm, s.container.realm.tree
	c := t.carrierOf(ctx)
	t.mu.Lock()
	open := s.guestsLocked()
	if int(s.nested) > len(open) {
		open = append(open, r.scopes.allLocked()...)
	}
	inOwnBuild := c != nil && c.claim != nil && c.claim.by != nil && c.scope != nil && c.scope.scope.within(s.host())
	t.mu.Unlock()
	for _, inner := range slices.Backward(open) {
		if inner.parent == s {
			err = fault.Join(err, inner.close(ctx, true))
		}
	}
	if !inOwnBuild && !closingScope(ctx).within(s) {
		waitCtx, cancel := r.bounded(ctx)
		defer cancel()
		if deadline.EachStep(waitCtx).Await(func(giveUp <-chan struct{}) bool { return t.await(giveUp, s.isFreeLocked) }) {
			return fault.Join(err, s.destroy(ctx, list))
		}
		err = fault.Join(err, fmt.Errorf("gave up waiting for a constructor or a hook that uses the scope: %w", waitCtx.Err()))
	}
	go func() {
		t.await(nil, s.isFreeLocked)
		ctx, cancel := r.fresh(ctx)
		defer cancel()
		r.logError(ctx, "a scope that was closed late could not be destroyed", s.destroy(ctx, list))
	}()
	return err
}

// within reports whether s, which may be nil, is outer or a scope within it.
func (s *scope) within(outer *scope) bool {
	for s != nil && s != outer {
		s = s.parent
	}
	return s != nil
}

func (s *scope) destroy(ctx context.Context, list []*instance) (err error) {
	t := s.container.realm.tree
	defer func() {
		t.mu.Lock()
		due := s.removeLocked()
		t.mu.Unlock()
		if due {
			t.epochs.drainBriefly(ctx)
		}
	}()
	if s.view.Plan.NeedsSorting {
		list = dependentsFirst(list, nil)
	}
	hookCtx := context.WithValue(ctx, closingKey{}, s)
	for _, i := range list {
		err = fault.Join(err, i.destroy(hookCtx))
	}
	return err
}

// removeLocked ends the scope. It reports whether retired instances are due now.
func (s *scope) removeLocked() (due bool) {
	s.link.remove()
	if s.mayCallStop = false; s.parent != nil {
		s.parent.nested--
	}
	return s.container.realm.tree.epochs.unpinLocked(&s.pin)
}

// isStuckLocked reports whether the scope is closed, but waits for a constructor.
func (s *scope) isStuckLocked() bool { return s.closed.Load() && !s.lookups.idle() }

// mayCallStopLocked reports whether the scope runs destroy hooks that could call Stop.
func (s *scope) mayCallStopLocked() bool { return s.mayCallStop }

// isEnding reports whether the scope is closed, and its instances are not all destroyed.
func (s *scope) isEnding() bool {
	t := s.container.realm.tree
	t.mu.Lock()
	defer t.mu.Unlock()
	return s.closed.Load() && s.link.listed()
}
