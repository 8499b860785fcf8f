package registry

import (
	"fmt"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/plan"
)

// turns keeps apart the constructors, setters and hooks of singletons that take no
// context and share a dependency. Such code is not expected to lock: two constructors
// may add their routes to one router. turns is guarded by tree.mu.
type turns struct {
	taken, waiting ring[turn] // waiting is in the order of arrival
}

// A turn is one builder's call of code without a context.
type turn struct {
	link     ring[turn]
	builder  *builder
	node     *node
	admitted chan struct{} // closed when a turn that had to wait is taken
}

// invokeInTurn is [invoke] for code of n that takes no context.
func (b *builder) invokeInTurn(n *node, f gen.Func, call *gen.Call) error {
	if !b.inSingleton || len(n.Edges) == 0 {
		return invoke(f, call)
	}
	t, own := b.tree, &b.turn
	t.mu.Lock()
	own.builder, own.node, own.admitted = b, n, nil
	if t.turns.conflictsLocked(own) {
		own.admitted = make(chan struct{})
		t.turns.waiting.push(&own.link, own)
	} else {
		t.turns.taken.push(&own.link, own)
	}
	t.mu.Unlock()
	if !b.turnEndsWithClaim(n) {
		defer t.endTurn(own)
	}
	if own.admitted != nil {
		select {
		case <-own.admitted:
		case <-b.ctx.Done():
			return fmt.Errorf("gave up waiting for a constructor that shares a dependency: %w", b.ctx.Err())
		}
	}
	return invoke(f, call)
}

// passLocked takes a turn for n, or passes own on to n from the node before. It reports
// false if anyone else has a turn or waits for one.
func (ts *turns) passLocked(own *turn, b *builder, n *node) bool {
	if !own.link.listed() && ts.taken.first() == nil {
		own.builder, own.admitted = b, nil
		ts.taken.push(&own.link, own)
	}
	if !ts.taken.holdsOnly(&own.link) || ts.waiting.first() != nil {
		return false
	}
	own.node = n
	return true
}

func (t *tree) endTurn(own *turn) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.turns.endLocked(own)
}

// turnEndsWithClaim reports whether n is the plain singleton that b has claimed. That
// claim ends right after the constructor, and ends the turn under the same lock.
func (b *builder) turnEndsWithClaim(n *node) bool { return b.plain == n }

func (ts *turns) endLocked(own *turn) {
	own.link.remove()
	own.node = nil
	ts.admitLocked()
}

// wouldWait reports whether the constructor of n could not be called right now.
func (b *builder) wouldWait(n *node) bool {
	b.tree.mu.Lock()
	defer b.tree.mu.Unlock()
	return b.tree.turns.conflictsLocked(&turn{builder: b, node: n})
}

// admitLocked gives their turns to those who need not wait any longer.
func (ts *turns) admitLocked() {
	if ts.waiting.first() == nil {
		return
	}
	for next := range ts.waiting.all() {
		if !ts.conflictsLocked(next) {
			next.link.remove()
			ts.taken.push(&next.link, next)
			close(next.admitted)
		}
	}
}

func (ts *turns) conflictsLocked(next *turn) bool {
	if ts.taken.first() == nil {
		return false
	}
	footprint := plan.FootprintOf(next.node)
	for taken := range ts.taken.all() {
		if footprint.Overlaps(plan.FootprintOf(taken.node)) && !taken.mayAwaitLocked(next.builder) {
			return true
		}
	}
	return false
}

// mayAwaitLocked reports whether the code that has the turn may be waiting for b, in
// a lookup. b must then go ahead, or both would wait for ever.
func (taken *turn) mayAwaitLocked(b *builder) bool {
	goroutine := taken.builder.activity.goroutine
	if goroutine == b.activity.goroutine || b.tree.waiters.blockedLocked(goroutine) {
		return true
	}
	if taken.node.Data.Roles&plan.CanLookUp == 0 {
		return false
	}
	// It may look up from another goroutine. That is not b if one start or refresh has
	// launched both, but it may be waiting for a claim of b's.
	for i := b.top; i != nil && i.by == b; i = i.outer {
		if i.waiting != nil {
			return true
		}
	}
	return b.launcher == nil || b.launcher != taken.builder.launcher
}
