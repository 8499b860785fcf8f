package registry

import (
	"context"
	"sync/atomic"

	"github.com/fitscan/fit/registry/internal/plan"
)

// A counter counts lookups in and out without a lock, until it is closed.
type counter struct{ state atomic.Int32 }

const counterClosed = 1 << 30

// enter counts a lookup in. It reports false if c is closed; the lookup must leave
// even then.
func (c *counter) enter() bool { return c.state.Add(1)&counterClosed == 0 }

// leave counts a lookup out, and reports whether it was the last of a closed counter.
func (c *counter) leave() bool { return c.state.Add(-1) == counterClosed }

func (c *counter) close() { c.state.Or(counterClosed) }

func (c *counter) idle() bool { return c.state.Load()&^counterClosed == 0 }

// lookups tracks the lookups in a realm that may run constructors, so that neither a
// refresh nor a stop destroys what those use. A scope counts its own.
type lookups struct {
	tree *tree
	open atomic.Pointer[batch] // which new lookups join; replaced under tree.mu
	// closed are the earlier batches that still have lookups, under tree.mu.
	closed ring[batch]
}

// A batch is the lookups that began between two refreshes or steps of a stop.
type batch struct {
	counter
	link ring[batch]
	pin  pin        // of a closed batch
	plan *plan.Plan // that the lookups of a closed batch use
	// halt ends when a stop cancels the builds of these lookups.
	halt   context.Context
	cancel context.CancelCauseFunc
}

func (l *lookups) init(t *tree) {
	l.tree = t
	l.renew()
}

func (l *lookups) renew() (last *batch) {
	b := &batch{}
	b.halt, b.cancel = context.WithCancelCause(context.Background())
	return l.open.Swap(b)
}

// enter counts a lookup in. The caller checks afterwards that its epoch is current.
func (l *lookups) enter() *batch {
	for {
		b := l.open.Load()
		if b.enter() {
			return b
		}
		l.leave(b)
	}
}

func (l *lookups) leave(b *batch) {
	if !b.leave() {
		return
	}
	l.tree.mu.Lock()
	b.link.remove()
	due := l.tree.epochs.unpinLocked(&b.pin)
	l.tree.mu.Unlock()
	if due {
		l.tree.epochs.drainBriefly(context.Background())
	}
}

// halt returns the context by which a stop cancels the builds that begin now.
func (l *lookups) halt() context.Context { return l.open.Load().halt }

// pinLocked makes the lookups under way keep the instances of an epoch alive. p is
// the realm's plan in that epoch.
func (l *lookups) pinLocked(epoch uint64, p *plan.Plan) {
	if !l.open.Load().idle() {
		l.closeLocked(epoch).plan = p
	}
}

func (l *lookups) closeLocked(epoch uint64) *batch {
	b := l.renew()
	if b.close(); !b.idle() {
		l.closed.push(&b.link, b)
		l.tree.epochs.pinLocked(&b.pin, epoch)
	}
	return b
}

// haltLocked cancels the builds of the lookups under way, in scopes too. Later ones are
// not affected.
func (l *lookups) haltLocked() {
	l.closeLocked(l.tree.epochs.current()).cancel(ErrStopped)
	for b := range l.closed.all() {
		b.cancel(ErrStopped)
	}
}

// haltedAreOverLocked reports whether the lookups that haltLocked found have ended.
func (l *lookups) haltedAreOverLocked() bool { return l.closed.first() == nil }

// olderPlansLocked lists the plans of earlier epochs that lookups still use.
func (l *lookups) olderPlansLocked() (plans []*plan.Plan) {
	for b := range l.closed.all() {
		if b.plan != nil {
			plans = append(plans, b.plan)
		}
	}
	return plans
}

// idleLocked reports whether no lookup is under way.
func (l *lookups) idleLocked() bool { return l.closed.first() == nil && l.open.Load().idle() }
