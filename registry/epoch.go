package registry

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/registry/internal/deadline"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/wiring"
)

// epochs numbers the refreshes of a tree, and keeps what each has replaced until
// nothing can use it any more.
type epochs struct {
	tree *tree
	// now is the current epoch. Plans and instances say in which epoch they were
	// born, so that one store here makes a whole refresh visible.
	now atomic.Uint64

	// Guarded by tree.mu:
	pins     ring[pin]     // oldest first
	retired  []*generation // oldest first; they are destroyed in this order
	draining *generation   // the one that is being destroyed, or nil
	taken    []*generation // the parts of retired that stops are destroying themselves
}

// A pin keeps the instances of one epoch alive, for a scope, a lookup, a service call
// or a stop.
type pin struct {
	link  ring[pin]
	epoch uint64
}

// A generation is what one refresh has replaced, or what a failed one has made.
type generation struct {
	until     uint64      // the first epoch in which nothing can get them
	instances []*instance // dependents first; guarded by tree.mu
	hasRunner bool        // one of them has run methods
	begun     chan struct{}
}

func (e *epochs) init(t *tree) {
	e.tree = t
	e.now.Store(1)
}

func (e *epochs) current() uint64 { return e.now.Load() }

// counter lets a lookup or a Ref read the current epoch in one step.
func (e *epochs) counter() *atomic.Uint64 { return &e.now }

// advanceLocked makes the next epoch the current one. The lookups that are under way
// in the given realms go on in the last.
func (e *epochs) advanceLocked(realms []*realm) {
	last := e.now.Add(1) - 1
	for _, r := range realms {
		r.lookups.pinLocked(last, r.editions.planAt(last))
	}
}

// pinLocked pins an epoch, which is not older than that of any earlier pin.
func (e *epochs) pinLocked(p *pin, epoch uint64) {
	p.epoch = epoch
	e.pins.push(&p.link, p)
}

// pinnedLocked reports whether anything uses an epoch before the given one.
func (e *epochs) pinnedLocked(before uint64) bool {
	oldest := e.pins.first()
	return oldest != nil && oldest.epoch < before
}

// unpinLocked removes a pin. If it reports true, the caller must call drainBriefly.
func (e *epochs) unpinLocked(p *pin) (due bool) {
	p.link.remove()
	e.tree.wakeLocked()
	return e.dueLocked()
}

// unpin removes a pin, and destroys what only it has kept.
func (e *epochs) unpin(ctx context.Context, p *pin) {
	e.tree.mu.Lock()
	due := e.unpinLocked(p)
	e.tree.mu.Unlock()
	if due {
		e.drainBriefly(ctx)
	}
}

// retireLocked queues instances, which come dependents first, for destruction once
// nothing uses an epoch before the current one.
func (e *epochs) retireLocked(instances []*instance) *generation {
	g := &generation{until: e.current(), instances: instances, begun: make(chan struct{})}
	g.hasRunner = slices.ContainsFunc(instances, func(i *instance) bool { return i.runnerLocked() != nil })
	if len(instances) > 0 {
		e.retired = append(e.retired, g)
	}
	return g
}

func (e *epochs) dueLocked() bool {
	return len(e.retired) > 0 && e.draining == nil && len(e.taken) == 0 && !e.pinnedLocked(e.retired[0].until)
}

// settledLocked reports whether no generation is being destroyed or is about to be.
func (e *epochs) settledLocked() bool { return e.draining == nil && !e.dueLocked() }

// endsRunnerLocked reports whether a retired instance has run methods. Destroying it
// may wait for the caller: a server's Shutdown waits for its requests, for example.
func (e *epochs) endsRunnerLocked() bool {
	return slices.ContainsFunc(e.retired, func(g *generation) bool { return g.hasRunner })
}

// generationsLocked lists those that are being destroyed, and then those that wait for it.
func (e *epochs) generationsLocked() []*generation {
	if e.draining != nil {
		return slices.Concat([]*generation{e.draining}, e.taken, e.retired)
	}
	return slices.Concat(e.taken, e.retired)
}

// retiredLocked lists the instances that wait to be destroyed, or are being destroyed.
func (e *epochs) retiredLocked() (all []*instance) {
	for _, g := range e.generationsLocked() {
		all = append(all, g.instances...)
	}
	return all
}

// stillHeldLocked lists the components whose current instances the retired ones may use.
// A retired instance does not use its own successor, nor that of a dependency which was
// replaced along with it or later.
func (e *epochs) stillHeldLocked() (held []*node) {
	replaced := slotSet{}
	for _, g := range slices.Backward(e.generationsLocked()) {
		nodes := nodesOf(g.instances)
		for k, n := range nodes {
			if slotOf(n).has(g.instances[k]) { // and is not what a rollback has made
				replaced[slotOf(n)] = true
			}
		}
		for _, n := range nodes {
			held = append(append(held, n.Data.Plan.Interceptors...), n.Data.Plan.Listeners...)
			if n.Flags&wiring.Proxy != 0 { // whose implementers no edge leads to
				held = append(held, n)
			}
			for _, edge := range n.Edges {
				if edge.Kind&(wiring.ByProvider|wiring.ByRef) != 0 || !replaced[slotOf(edge.To)] {
					held = append(held, edge.To)
				}
			}
		}
	}
	return held
}

// heldBackLocked lists the retired instances that a pin of the epoch keeps alive.
func (e *epochs) heldBackLocked(epoch uint64) (all []*instance) {
	for _, g := range e.retired {
		if epoch < g.until {
			all = append(all, g.instances...)
		}
	}
	return all
}

// takeLocked hands the caller the retired instances that pass test, in the order of
// their destruction. The rest, on which those may depend, wait until it calls resume.
func (e *epochs) takeLocked(test func(*instance) bool) *generation {
	taken := &generation{}
	for _, g := range e.retired {
		g.instances = slices.DeleteFunc(g.instances, func(i *instance) bool {
			if !test(i) {
				return false
			}
			taken.instances = append(taken.instances, i)
			return true
		})
	}
	e.taken = append(e.taken, taken)
	return taken
}

func (e *epochs) resume(ctx context.Context, taken *generation) {
	e.tree.mu.Lock()
	e.taken = slices.DeleteFunc(e.taken, func(g *generation) bool { return g == taken })
	due := e.dueLocked()
	e.tree.mu.Unlock()
	if due {
		e.drainBriefly(ctx)
	}
}

// drainBriefly destroys what is due, for a caller that has other things to do.
func (e *epochs) drainBriefly(ctx context.Context) {
	e.tree.mu.Lock()
	wait := deadline.Grace
	if e.endsRunnerLocked() {
		wait = 0
	}
	e.tree.mu.Unlock()
	e.drainAside(ctx, wait)
}

// drainAside destroys what is due on another goroutine, and waits for that no longer
// than the given time.
func (e *epochs) drainAside(ctx context.Context, wait time.Duration) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		e.drain(ctx)
	}()
	select {
	case <-done:
	case <-time.After(wait):
	}
}

// drain destroys the generations that are due, unless another goroutine does.
func (e *epochs) drain(ctx context.Context) {
	for g := e.nextDue(nil); g != nil; g = e.nextDue(g) {
		e.destroy(ctx, g)
	}
}

// nextDue ends the draining of last, which may be nil, and begins that of the next.
func (e *epochs) nextDue(last *generation) *generation {
	e.tree.mu.Lock()
	defer e.tree.mu.Unlock()
	if last != nil {
		e.draining = nil
		e.tree.wakeLocked()
	}
	if !e.dueLocked() {
		return nil
	}
	e.draining = e.retired[0]
	e.retired = slices.Delete(e.retired, 0, 1)
	close(e.draining.begun)
	return e.draining
}

func (e *epochs) destroy(ctx context.Context, g *generation) {
	root := e.tree.root
	ctx, cancel := root.fresh(ctx)
	defer cancel()
	s := supervise(ctx, deadline.EachStep(ctx), root, goroutineID())
	defer s.finish()
	s.destroy(g.instances)
	root.logError(ctx, "a replaced instance could not be destroyed", fault.Join(s.errs...))
}
