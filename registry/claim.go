package registry

import (
	"fmt"
	"slices"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// A keeper is where instances live: [singletons], a [transaction] or a [store].
//
// A builder claims an instance by putting it there unfinished. Others who want it then
// wait for that claim, so each instance is built once.
type keeper interface {
	// findLocked returns n as the keeper knows it, and its instance, which may be only
	// claimed, or nil.
	findLocked(n *node) (*node, *instance, error)
	// reserveLocked notes that i is being built, under claim.
	reserveLocked(i, claim *instance)
	// finishLocked ends the claim and keeps result, which is nil after a failure. It
	// reports false if it is too late, and the builder must destroy the result.
	finishLocked(i, result *instance) bool
}

// obtain returns n's instance from k, building it unless another builder does. With
// ownContext, the instance gets a context of its own, and otherwise that of its owner.
func (b *builder) obtain(n *node, k keeper, ownContext bool) (*instance, error) {
	t := b.tree
	for mayHoldBack := true; ; {
		t.mu.Lock()
		current, i, err := k.findLocked(n)
		switch {
		case err != nil || i != nil && i.by == nil:
			t.mu.Unlock()
			return i, err
		case i == nil && current.Data.Fault != nil:
			t.mu.Unlock()
			return nil, current.Data.Fault
		case b.activity.goroutine == 0 && needsGoroutineLocked(n, i):
			t.mu.Unlock()
			b.identify(goroutineID())
		case i != nil:
			w, err := t.waiters.joinLocked(b, i)
			t.mu.Unlock()
			if err == nil {
				err = w.wait(n)
			}
			if err != nil {
				return nil, err
			}
		case mayHoldBack && n.Flags.Shared() && t.refreshes.holdsBackLocked(b):
			t.mu.Unlock()
			t.awaitCommit(b.ctx)
			mayHoldBack = false
		case current.Data.Roles&plan.ConstructorOnly != 0 && current.Cycle() == nil && b.tx == nil:
			i = b.scope.newInstanceLocked(current)
			outside := b.frame
			enlisted := b.beginClaimLocked(i)
			k.reserveLocked(i, i)
			t.mu.Unlock()
			return b.buildPlain(i, k, &outside, enlisted)
		default:
			c := claim{keeper: k, outside: b.frame}
			b.claimLocked(&c, current, ownContext)
			t.mu.Unlock()
			return b.build(&c)
		}
	}
}

// needsGoroutineLocked reports whether a builder must know its goroutine to build n,
// or to wait for the claim. Only that shows a cycle of lookups that pass no context.
// Requests build scoped instances all the time, so only a component's first is watched.
func needsGoroutineLocked(n *node, claim *instance) bool {
	if claim != nil {
		return claim.by.activity.goroutine != 0
	}
	return n.Flags.Shared() || n.Data.Roles&plan.CanLookUp != 0 && !slotOf(n).wasMade
}

// identify notes the builder's goroutine. If that was building singletons already, a
// component has called the container without its context, and the builder continues
// that component's chain of claims.
func (b *builder) identify(goroutine uint64) {
	b.tree.mu.Lock()
	defer b.tree.mu.Unlock()
	b.activity.goroutine = goroutine
	if outer := b.tree.activities.innermostClaimLocked(goroutine); outer != nil {
		b.top = outer
	}
}

// enlistLocked makes the builder an activity, and reports false if it is one already.
// No refresh commits while it is, so it can rely on the epoch.
func (b *builder) enlistLocked(r *realm) bool {
	b.epoch = b.tree.epochs.current()
	if b.activity.link.listed() {
		return false
	}
	b.activity.kind, b.activity.realm, b.activity.builder = building, r, b
	b.tree.activities.addLocked(&b.activity)
	return true
}

// A claim is a builder's hold on one instance, or on all of a cycle.
type claim struct {
	keeper   keeper
	lead     *instance   // the instance that was asked for
	cycle    []*instance // every member, lead among them; nil if there is no cycle
	outside  frame       // to go back to
	enlisted bool        // the builder became an activity for this claim
}

// beginClaimLocked makes lead the builder's innermost claim. It reports whether the
// builder has become an activity for it.
func (b *builder) beginClaimLocked(lead *instance) (enlisted bool) {
	lead.by, lead.outer, b.top = b, b.top, lead
	if n := lead.node.Load(); n.Flags.Shared() {
		enlisted, b.scope, b.inSingleton = b.enlistLocked(realmOf(n)), nil, true
	}
	b.arguments, b.depth = nil, b.depth+1
	return enlisted
}

// endClaimLocked ends the claim on lead, and goes back to the frame outside it.
func (b *builder) endClaimLocked(lead *instance, outside *frame, enlisted bool, err error) {
	if b.frame = *outside; enlisted {
		b.activity.link.remove()
	}
	b.releaseLocked(lead, err)
}

// releaseLocked marks lead as finished, and tells those who wait for it.
func (b *builder) releaseLocked(lead *instance, err error) {
	if lead.waiting != nil {
		lead.waiting.end(err, b.ctx.Err() != nil)
	}
	lead.by, lead.outer, lead.waiting = nil, nil, nil
	b.tree.wakeLocked()
}

// buildPlain is build for one instance that has nothing but a constructor, as most have.
func (b *builder) buildPlain(i *instance, k keeper, outside *frame, enlisted bool) (result *instance, err error) {
	n := i.node.Load()
	b.plain, err = n, fault.ErrGoexit
	defer func() {
		if err == fault.ErrGoexit {
			err = plan.Failure(n, "build", err)
		}
		b.tree.mu.Lock()
		if b.turn.node == n {
			b.tree.turns.endLocked(&b.turn)
		}
		kept := k.finishLocked(i, result)
		b.endClaimLocked(i, outside, enlisted, err)
		b.tree.mu.Unlock()
		if !kept && err == nil {
			result, err = nil, fault.Join(ErrStopped, b.discard(i))
		}
	}()
	if n.Flags&wiring.Aggregate != 0 {
		i.born = b.epoch
	}
	if _, err = b.construct(n, i); err != nil {
		return nil, err
	}
	return i, nil
}

func (b *builder) claimLocked(c *claim, n *node, ownContext bool) {
	c.lead = newInstance(n)
	c.enlisted = b.beginClaimLocked(c.lead)
	if n.Cycle() == nil {
		b.reserveLocked(c, c.lead, ownContext)
		return
	}
	for _, member := range *n.Cycle() {
		i := c.lead
		if member != n {
			i = newInstance(member)
		}
		c.cycle = append(c.cycle, i)
		b.reserveLocked(c, i, true)
	}
}

func (b *builder) reserveLocked(c *claim, i *instance, ownContext bool) {
	c.keeper.reserveLocked(i, c.lead)
	if i.extras(); ownContext {
		b.beginLifetime(i)
		b.host = i
	}
}

// build makes the claimed instances, and ends the claim whatever happens.
func (b *builder) build(c *claim) (result *instance, err error) {
	unit := c.cycle
	if unit == nil {
		unit = []*instance{c.lead}
	}
	results := unit // in a refresh, a live instance may take the place of a claimed one
	err = fault.ErrGoexit
	defer func() {
		if err == fault.ErrGoexit {
			err = b.undo(plan.Failure(c.lead.node.Load(), "build", err), slices.Clone(unit)...)
		}
		result, err = b.finish(c, unit, results, err)
	}()
	switch {
	case c.keeper == keeper(b.tx):
		results, err = b.tx.renew(b, slices.Clone(unit))
	case c.cycle != nil:
		err = b.makeCycle(c.cycle)
	default:
		err = b.make(c.lead)
	}
	return nil, err
}

// finish hands the results to the keeper, and tells those who wait for them.
func (b *builder) finish(c *claim, unit, results []*instance, err error) (result *instance, _ error) {
	t, lead := b.tree, c.lead
	if err == nil {
		err = b.settleLifetimes(unit)
	}
	kept := true
	t.mu.Lock()
	for at, i := range unit {
		var outcome *instance
		if err == nil {
			outcome, slotOf(i.node.Load()).wasMade = results[at], true
		}
		if kept = c.keeper.finishLocked(i, outcome) && kept; i == lead {
			result = outcome
		}
	}
	b.endClaimLocked(lead, &c.outside, c.enlisted, err)
	t.mu.Unlock()
	if kept || err != nil {
		return result, err
	}
	built := slices.DeleteFunc(slices.Clone(unit), func(i *instance) bool { return !slices.Contains(results, i) })
	return nil, fault.Join(ErrStopped, b.discard(built...))
}

// settleLifetimes frees the contexts of finished instances from the builder's. If a
// lookup has given up just before, an instance would live on with a context that has
// ended, so it is destroyed. A start or a refresh that has given up does that itself.
func (b *builder) settleLifetimes(unit []*instance) error {
	var ended error
	for _, i := range unit {
		if err := b.settleLifetime(i); err != nil {
			ended = err
		}
	}
	if ended == nil {
		return nil
	}
	n := unit[0].node.Load()
	if b.tx != nil || realmOf(n).stage.current() != lifecycle.Serving && n.Flags&wiring.Aggregate == 0 {
		return nil
	}
	return b.undo(plan.Failure(n, "build", fmt.Errorf("the lookup gave up: %w", ended)), slices.Clone(unit)...)
}

// discard destroys instances that will not be kept, newest first.
func (b *builder) discard(list ...*instance) error {
	if len(list) == 0 {
		return nil
	}
	ctx, cancel := realmOf(list[0].node.Load()).fresh(b.context())
	defer cancel()
	var errs []error
	for _, i := range slices.Backward(list) {
		errs = append(errs, i.destroy(ctx))
	}
	return fault.Join(errs...)
}
