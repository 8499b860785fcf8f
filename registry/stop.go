package registry

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/deadline"
	"github.com/fitscan/fit/registry/internal/fault"
)

// Stop closes a scope, or stops a container. Run methods, destroy hooks, children and
// open scopes end in one order, dependents first. Constructors that are running are
// cancelled and waited for. Stop carries on past errors and panics, and returns them
// joined. A later call does nothing and returns nil.
//
// A container's Stop returns at most half a second after ctx has ended. Its error
// names each hook that it has left behind or skipped. Called from one of the
// container's own hooks or run methods, Stop begins the stop and does not wait.
func (c *Container) Stop(ctx context.Context) error {
	ctx = orBackground(ctx)
	if c.scope != nil {
		if c.left.Swap(true) {
			return nil
		}
		return c.scope.close(ctx, c == &c.scope.container)
	}
	if err := c.whole("Stop"); err != nil {
		return err
	}
	return c.realm.stop(ctx)
}

// stopTerms say how a realm is to be stopped. Its children are stopped on the same.
type stopTerms struct {
	cause error // the failure of its start, or nil
	// abandonsBuilds says that its start has given up waiting for a constructor, so the
	// stop does not wait for that again.
	abandonsBuilds bool
	// outsideHooks says that the stop is known not to run inside a hook, for which a
	// refresh might be waiting. Only then can it wait for the refresh.
	outsideHooks bool
	limit        *deadline.Limit // that of the parent's stop, or nil
}

func (r *realm) stop(ctx context.Context) error { return r.stopAs(ctx, stopTerms{}) }

func (r *realm) stopAs(ctx context.Context, terms stopTerms) error {
	t, goroutine := r.tree, goroutineID()
	closing := closingScope(ctx)
	reentered := t.caller(ctx, goroutine, r) != 0 || closing != nil && closing.container.realm.within(r) && closing.isEnding()
	terms.outsideHooks = terms.outsideHooks || reentered || t.caller(ctx, goroutine, t.root)&inHook == 0

	t.mu.Lock()
	s := &shutdown{stopTerms: terms, served: r.stage.current() == lifecycle.Serving}
	stop, first := r.stage.beginStopLocked()
	if first {
		s.beginLocked(r, stop)
	}
	var suspects []*scope
	if ctx.Done() == nil && terms.limit == nil {
		suspects = r.scopesThatMayCallStopLocked()
	}
	t.mu.Unlock()

	wait := func(ctx context.Context, goroutine uint64) error {
		if first {
			return s.run(ctx, goroutine)
		}
		return r.joinStop(ctx, stop, terms.limit)
	}
	switch {
	case reentered && first:
		go func() {
			ctx, cancel := r.fresh(ctx)
			defer cancel()
			s.limit = nil
			r.logError(ctx, "the stop failed", wait(ctx, goroutineID()))
		}()
		return nil
	case reentered:
		return nil
	case len(suspects) > 0:
		return r.waitUnlessCalledBy(ctx, suspects, wait)
	}
	return wait(ctx, goroutine)
}

func (r *realm) scopesThatMayCallStopLocked() (found []*scope) {
	for _, member := range r.descendLocked(nil) {
		found = append(found, slices.DeleteFunc(member.scopes.allLocked(), func(s *scope) bool { return !s.mayCallStopLocked() })...)
	}
	return found
}

// waitUnlessCalledBy serves a call of Stop that may come from a destroy hook of one of
// the scopes, without that hook's context. If the scope does not finish closing soon,
// the call is taken to be such a one, and returns while the stop goes on.
func (r *realm) waitUnlessCalledBy(ctx context.Context, suspects []*scope, wait func(ctx context.Context, goroutine uint64) error) error {
	result := make(chan error, 1)
	go func() { result <- wait(ctx, goroutineID()) }()
	select {
	case err := <-result:
		return err
	case <-time.After(selfWait):
	}
	if !slices.ContainsFunc(suspects, (*scope).isEnding) {
		return <-result
	}
	go func() { r.logError(ctx, "the stop failed", <-result) }()
	return nil
}

// joinStop waits for a stop that another call began. limit may be nil.
func (r *realm) joinStop(ctx context.Context, stop *attempt, limit *deadline.Limit) error {
	if limit == nil {
		limit = deadline.Whole(ctx)
	}
	var err error
	if !finished(stop.done) {
		if !limit.Wait(stop.done) {
			return fmt.Errorf("gave up waiting for the container to stop: %w", ctx.Err())
		}
		err = stop.err
	}
	if !limit.Await(func(giveUp <-chan struct{}) bool {
		return r.tree.await(giveUp, func() bool { return !r.late.pendingLocked() })
	}) {
		return fault.Join(err, fmt.Errorf("the stop gave up%s: %w", r.waitingFor(), ctx.Err()))
	}
	return err
}
