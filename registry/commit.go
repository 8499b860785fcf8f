package registry

import (
	"context"
	"fmt"
	"slices"

	"github.com/fitscan/fit/registry/internal/deadline"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/ownership"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// A commit is what a transaction has changed.
type commit struct {
	changes    []string              // the names of the components, sorted
	superseded map[*realm]*plan.Plan // the plans that were replaced
	installed  []*instance           // the new singletons, dependencies first
	replaced   []*instance           // the old singletons, dependents first
	generation *generation           // those, with all else that is retired
	// pin keeps the old instances alive until they have been told.
	pin pin
}

// commitLocked swaps in everything that the transaction has made. Nothing is being
// built. Until the epoch advances, readers pass over the new.
func (tx *transaction) commitLocked() {
	t, c := tx.tree, &commit{}
	born := t.epochs.current() + 1
	var retired []*instance // dependencies first
	for _, i := range tx.made {
		r := realmOf(i.node.Load())
		if r.stage.stopping() {
			retired = append(retired, i)
			continue
		}
		c.installed = append(c.installed, i)
		if old := r.singletons.replaceLocked(i, born); old != nil {
			c.replaced = append(c.replaced, old)
			if old.extra != nil && old.extra.filled != nil && !isNil(i.raw) {
				i.extra.filled, old.extra.filled = old.extra.filled, nil
			}
		}
	}
	for _, r := range tx.realms {
		if p := tx.plans[r]; p != r.plan() && !r.stage.stopping() {
			if c.superseded == nil {
				c.superseded = map[*realm]*plan.Plan{}
			}
			c.superseded[r] = r.plan()
			c.replaced = append(c.replaced, r.editions.installLocked(p, born)...)
		}
	}
	t.routes.expireLocked()
	t.epochs.pinLocked(&c.pin, born-1)
	t.epochs.advanceLocked(tx.realms)

	for r := range c.superseded {
		r.editions.dropOlder()
	}
	for _, w := range tx.rewrapped {
		if !realmOf(w.kept.node.Load()).stage.stopping() {
			w.kept.extra.wrapping, w.copy.extra.wrapping = w.copy.extra.wrapping, w.kept.extra.wrapping
		}
		retired = append(retired, w.copy)
	}
	retired = slices.Concat(c.replaced, retired, tx.takeStaleAggregatesLocked())
	for _, a := range tx.annexes {
		retired = append(retired, a.mergeLocked()...)
	}
	slices.Reverse(retired)
	c.generation = t.epochs.retireLocked(dependentsFirst(retired, nil))
	c.changes = tx.names(c)
	slices.Reverse(c.replaced)
	tx.commit = c
	tx.closeLocked()
}

// names lists the components that the commit has rebuilt, dropped or set live.
func (tx *transaction) names(c *commit) (names []string) {
	for _, i := range slices.Concat(c.installed, c.replaced) {
		names = append(names, plan.FullName(i.node.Load()))
	}
	for _, u := range tx.applied {
		names = append(names, plan.FullName(u.now))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// closeLocked ends the transaction for those who build within it or wait for it.
func (tx *transaction) closeLocked() {
	tx.over = true
	for _, at := range tx.staged {
		at.Store(nil)
	}
	tx.tree.refreshes.holdBackLocked(false)
	tx.tree.wakeLocked()
}

// afterCommit tells the components what has happened, and passes the run methods from
// the old instances to the new. It returns an error only if a reload must be undone.
func (tx *transaction) afterCommit() (err error) {
	t, c := tx.tree, tx.commit
	defer func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.epochs.unpinLocked(&c.pin) // the caller drains
		tx.handOverRunsLocked(err == nil)
	}()
	t.moveFollowers()
	tx.tellUpdated()
	tx.warn()
	ctx := context.WithoutCancel(tx.ctx)
	for _, i := range c.replaced {
		if i.has(ownership.OnStopping) {
			stopCtx, cancel := tx.origin.fresh(ctx)
			tx.origin.logError(ctx, "a replaced instance failed in OnStopping", i.tellStopping(stopCtx))
			cancel()
		}
	}
	for _, i := range c.installed {
		if i.has(ownership.OnStarted) && err == nil {
			if err = i.tellStarted(i.context()); tx.fallback == nil {
				tx.origin.logError(ctx, "a rebuilt instance failed in OnStarted", err)
				err = nil
			}
		}
	}
	for _, i := range c.installed {
		if i.extra != nil && err == nil {
			i.extra.resources.TakeOver()
		}
	}
	return err
}

// warn logs the warnings of the new plans, and the invoked functions that took
// something that is now replaced, or that have become active too late.
func (tx *transaction) warn() {
	c := tx.commit
	for _, r := range tx.realms {
		p := tx.plans[r]
		was := c.superseded[r]
		if was != nil {
			r.logWarnings(tx.ctx, p, was)
		}
		for _, n := range p.Invoked() {
			if was != nil && !slices.ContainsFunc(was.Invoked(), func(o *node) bool { return o.Name == n.Name }) {
				r.logger().WarnContext(tx.ctx, fmt.Sprintf("%s has become active, but is invoked only at the start; "+
					"restart the program, or make it a component", n))
				continue
			}
			for _, e := range n.Edges {
				isReplaced := func(i *instance) bool { return slotOf(i.node.Load()) == slotOf(e.To) }
				if e.Kind&(wiring.ByProvider|wiring.ByRef) == 0 && slices.ContainsFunc(c.replaced, isReplaced) {
					r.logger().WarnContext(tx.ctx, fmt.Sprintf("%s was replaced, but %s, which took it, is invoked only at the start; "+
						"let it take a registry.Ref, or make it a component", e.To.Name, n))
				}
			}
		}
	}
}

// abort undoes the setter calls and destroys what the transaction has made. If a setter
// has shown any of that to a scope or a lookup, or a lookup is still building on it, it is
// destroyed when they have ended.
func (tx *transaction) abort() error {
	t := tx.tree
	t.mu.Lock()
	tx.closeLocked()
	epoch := t.epochs.current()
	made := slices.Clone(tx.made)
	for _, a := range tx.annexes {
		made = a.own.closeLocked(made)
	}
	for _, w := range tx.rewrapped {
		made = append(made, w.copy)
	}
	t.mu.Unlock()
	slices.Reverse(made)
	made = dependentsFirst(made, nil)
	ctx, cancel := tx.origin.fresh(tx.ctx)
	defer cancel()
	s := supervise(ctx, deadline.EachStep(ctx), t.root, goroutineID())
	defer s.finish()
	s.add(tx.undoUpdates(&builder{tree: t, ctx: ctx, frame: frame{epoch: epoch}}))
	for _, r := range slices.Backward(tx.realms) {
		s.destroy(r.singletons.takeParked())
	}
	if !tx.exposed && tx.requests.Load() == 0 || !tx.retireIfInUse(made) {
		s.destroy(made)
	}
	return fault.Join(s.errs...)
}

// retireIfInUse queues the instances behind the scopes, lookups and calls that are
// under way, and reports false if there are none.
func (tx *transaction) retireIfInUse(made []*instance) bool {
	t := tx.tree
	t.mu.Lock()
	defer t.mu.Unlock()
	t.routes.expireLocked()
	t.epochs.advanceLocked(tx.realms)
	inUse := t.epochs.pinnedLocked(t.epochs.current())
	if inUse {
		t.epochs.retireLocked(made)
	}
	return inUse
}
