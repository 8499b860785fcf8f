package registry

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// A keeper is where instances live: a realm, a transaction or a shelf. Its
// methods are called under tree.mu.
type keeper interface {
	// find returns n as the keeper knows it, and its instance, which may be
	// only claimed, or nil.
	find(n *node) (*node, *instance, error)
	// reserve notes that i is being built, under claim.
	reserve(i, claim *instance)
	// release ends the claim and keeps result, which is nil after a failure. It
	// reports false if it is too late, and the builder must destroy the result.
	release(i, result *instance) bool
}

func (r *realm) find(n *node) (*node, *instance, error) {
	s := slotOf(n)
	switch i := s.head.Load(); {
	case i != nil:
		return n, i, nil
	case s.claim == nil && r.sealed:
		return nil, nil, ErrStopped
	case s.node == nil:
		return nil, nil, errMoved
	}
	return s.node, s.claim, nil
}

func (r *realm) reserve(i, claim *instance) {
	slotOf(i.node.Load()).claim = claim
	r.claims++
}

func (r *realm) release(i, result *instance) bool {
	s := slotOf(i.node.Load())
	s.claim = nil
	r.claims--
	if result != nil {
		s.head.Store(result)
		r.live = append(r.live, s)
		r.tree.version++
	}
	return true // a stop waits for the claims, or comes back for them
}

// obtain returns n's instance from k, building it unless another builder does.
func (b *builder) obtain(n *node, k keeper) (*instance, error) {
	shared := n.Flags.Shared()
	fresh := b.activity.goroutine == 0
	if fresh && (shared || n.Data.Roles&plan.CanLookUp != 0) {
		b.activity.goroutine = goroutineID()
	}
	t := b.tree
	t.mu.Lock()
	if fresh && b.activity.goroutine != 0 {
		b.adoptCaller()
	}
	for {
		current, i, err := k.find(n)
		if err == nil && i == nil {
			if n, err = current, current.Data.Fault; err == nil {
				return b.claim(n, k)
			}
		}
		if err == nil && i.by != nil {
			if err = b.wait(i, n); err == nil {
				continue
			}
		}
		t.mu.Unlock()
		return i, err
	}
}

// adoptCaller continues the chain of claims of a builder further up the stack,
// whose component has called the container without its context.
func (b *builder) adoptCaller() {
	for a := range b.tree.activities.all() {
		if a.builder != nil && a.goroutine == b.activity.goroutine && a.builder.top != nil {
			b.top = a.builder.top
		}
	}
}

// enlist makes the builder an activity, if it is none yet. tree.mu is held.
func (b *builder) enlist(r *realm) bool {
	if b.activity.link.next != nil {
		return false
	}
	b.activity.kind, b.activity.realm, b.activity.builder = building, r, b
	b.tree.activities.push(&b.activity.link, &b.activity)
	return true
}

// claim builds n, and with it all of its cycle. It is entered with tree.mu held.
func (b *builder) claim(n *node, k keeper) (result *instance, err error) {
	t, outside := b.tree, b.frame
	lead := b.newInstance(n)
	lead.by, lead.outer, b.top = b, b.top, lead
	unit := []*instance{lead}
	if n.Cycle != nil {
		unit = b.gather(lead)
	}
	for _, i := range unit {
		k.reserve(i, lead)
	}
	enlisted := false
	if n.Flags.Shared() {
		// No commit happens while this builder is enlisted, so the epoch stays.
		enlisted = b.enlist(realmOf(n))
		b.epoch, b.scope = t.epoch.Load(), nil
	}
	b.arguments, b.depth = nil, b.depth+1
	t.mu.Unlock()

	var results []*instance
	err = fault.ErrGoexit
	defer func() {
		if err == fault.ErrGoexit {
			err = b.undo(plan.Failure(n, "build", err), slices.Clone(unit)...)
		}
		kept := true
		t.mu.Lock()
		for at, i := range unit {
			var outcome *instance
			if err == nil {
				outcome = results[at]
			}
			kept = k.release(i, outcome) && kept
			if i == lead {
				result = outcome
			}
		}
		if w := lead.waiting; w != nil {
			w.err, w.cancelled = err, b.ctx.Err() != nil
			close(w.done)
		}
		lead.by, lead.outer, lead.waiting, b.frame = nil, nil, nil, outside
		if enlisted {
			b.activity.link.remove()
		}
		t.wake()
		t.mu.Unlock()
		if !kept && err == nil {
			result, err = nil, fault.Join(ErrStopped, b.discard(ownResults(unit, results)...))
		}
	}()
	results = unit
	switch {
	case k == keeper(b.tx):
		results, err = b.tx.renew(b, slices.Clone(unit))
	case len(unit) > 1:
		err = b.makeCycle(slices.Clone(unit))
	default:
		err = b.make(lead)
	}
	return nil, err
}

// gather returns an instance for each member of lead's cycle.
func (b *builder) gather(lead *instance) []*instance {
	n := lead.node.Load()
	unit := make([]*instance, len(*n.Cycle))
	for at, member := range *n.Cycle {
		if unit[at] = lead; member != n {
			unit[at] = b.newInstance(member)
		}
	}
	return unit
}

// ownResults returns the instances of unit that were built, not passed over for
// existing ones.
func ownResults(unit, results []*instance) []*instance {
	return slices.DeleteFunc(slices.Clone(unit), func(i *instance) bool { return !slices.Contains(results, i) })
}

// A waitlist tells those who wait for a claim how it ended.
type waitlist struct {
	done      chan struct{}
	err       error
	cancelled bool // the builder's own context had ended
}

// A waiter is a builder that waits for another's claim.
type waiter struct {
	link    ring[waiter]
	builder *builder
	claim   *instance
}

// wait lets go of tree.mu until claim ends, unless that would never happen. If
// it returns nil, the caller looks again.
func (b *builder) wait(claim *instance, n *node) error {
	if loop := b.loop(claim, map[*waiter]bool{}); loop != nil {
		return loopError(loop)
	}
	if claim.waiting == nil {
		claim.waiting = &waitlist{done: make(chan struct{})}
	}
	list, w, t := claim.waiting, &waiter{builder: b, claim: claim}, b.tree
	t.waiters.push(&w.link, w)
	t.mu.Unlock()
	var err error
	select {
	case <-list.done:
		if !list.cancelled || b.ctx.Err() != nil {
			err = list.err
		}
	case <-b.ctx.Done():
		err = fmt.Errorf("gave up waiting for %s: %w", n, b.ctx.Err())
	}
	t.mu.Lock()
	w.link.remove()
	return err
}

// loop returns the claims, from claim on, that wait for each other and in the
// end for b. It is nil if claim can finish without b.
func (b *builder) loop(claim *instance, seen map[*waiter]bool) []*instance {
	if path := b.beneath(claim); path != nil {
		return path
	}
	for w := range b.tree.waiters.all() {
		path := w.builder.beneath(claim)
		if path == nil || seen[w] || w.claim.by == nil {
			continue
		}
		seen[w] = true
		if rest := b.loop(w.claim, seen); rest != nil {
			return append(path, rest...)
		}
	}
	return nil
}

// beneath returns the claims from claim down to b's own, if b works on claim's
// behalf: on its goroutine, or with its context.
func (b *builder) beneath(claim *instance) []*instance {
	var path []*instance
	for i := b.top; i != nil && i.by != nil; i = i.outer {
		if path = append(path, i); i == claim {
			slices.Reverse(path)
			return path
		}
	}
	if claim.by == b || b.activity.goroutine != 0 && claim.by.activity.goroutine == b.activity.goroutine {
		slices.Reverse(path)
		return append([]*instance{claim}, path...)
	}
	return nil
}

func loopError(loop []*instance) error {
	var text strings.Builder
	fmt.Fprintf(&text, "dependency cycle: %s is looked up while it is being built", loop[0].node.Load().Name)
	for k, i := range loop {
		fmt.Fprintf(&text, "\n    %s needs %s", i.node.Load(), loop[(k+1)%len(loop)].node.Load().Name)
	}
	text.WriteString("\n    hint: use the Provider or the container after the constructor and its initialize hooks have returned")
	return fault.New(ErrCycle, "%s", text.String())
}

// discard destroys instances that will not be kept, newest first.
func (b *builder) discard(list ...*instance) error {
	var errs []error
	var ctx context.Context
	for _, i := range slices.Backward(list) {
		if ctx == nil {
			var cancel context.CancelFunc
			ctx, cancel = realmOf(i.node.Load()).fresh(b.context())
			defer cancel()
		}
		errs = append(errs, i.destroy(ctx))
	}
	return fault.Join(errs...)
}
