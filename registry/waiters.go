package registry

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// waiters are the builders that wait for another's claim. They are guarded by tree.mu.
type waiters struct{ list ring[waiter] }

type waiter struct {
	link    ring[waiter]
	builder *builder
	claim   *instance
	result  *waitlist
	// unwatched says that the claim's builder may be the waiter's own goroutine: it
	// can look up, and has not noted its goroutine.
	unwatched bool
}

// A waitlist tells those who wait for a claim how it ended.
type waitlist struct {
	done      chan struct{}
	err       error // valid once done is closed
	cancelled bool  // the context of the claim's builder had ended
}

func (l *waitlist) end(err error, cancelled bool) {
	l.err, l.cancelled = err, cancelled
	close(l.done)
}

// joinLocked makes b a waiter for claim, unless the claim waits for b.
func (ws *waiters) joinLocked(b *builder, claim *instance) (*waiter, error) {
	if loop := ws.loopLocked(b, claim, map[*waiter]bool{}); loop != nil {
		return nil, loopError(loop)
	}
	if claim.waiting == nil {
		claim.waiting = &waitlist{done: make(chan struct{})}
	}
	w := &waiter{builder: b, claim: claim, result: claim.waiting}
	w.unwatched = claim.by.activity.goroutine == 0 && claim.node.Load().Data.Roles&plan.CanLookUp != 0
	ws.list.push(&w.link, w)
	b.tree.turns.admitLocked()
	return w, nil
}

// wait blocks until the claim for n ends. If it returns nil, the caller looks again.
func (w *waiter) wait(n *node) error {
	b := w.builder
	defer func() {
		b.tree.mu.Lock()
		defer b.tree.mu.Unlock()
		w.link.remove()
	}()
	var tooLong <-chan time.Time
	limit := realmOf(n).options.StopWithin()
	if w.unwatched {
		tooLong = time.After(limit)
	}
	select {
	case <-w.result.done:
		if w.result.cancelled && b.ctx.Err() == nil {
			return nil
		}
		return w.result.err
	case <-b.ctx.Done():
		return fmt.Errorf("gave up waiting for %s: %w", n, b.ctx.Err())
	case <-tooLong:
		return fault.New(ErrCycle, "%s is looked up while it is being built, and has not been finished in %s\n%s", n, limit, cycleHint)
	}
}

// blockedLocked reports whether a goroutine waits for a claim.
func (ws *waiters) blockedLocked(goroutine uint64) bool {
	for w := range ws.list.all() {
		if w.builder.activity.goroutine == goroutine {
			return true
		}
	}
	return false
}

// loopLocked returns the claims, from claim on, that wait for each other and in the
// end for b. It is nil if claim can finish without b.
func (ws *waiters) loopLocked(b *builder, claim *instance, seen map[*waiter]bool) []*instance {
	if path := b.beneathLocked(claim); path != nil {
		return path
	}
	for w := range ws.list.all() {
		path := w.builder.beneathLocked(claim)
		if path == nil || seen[w] || w.claim.by == nil {
			continue
		}
		seen[w] = true
		if rest := ws.loopLocked(b, w.claim, seen); rest != nil {
			return append(path, rest...)
		}
	}
	return nil
}

// beneathLocked returns the claims from claim down to b's own, if b works on claim's
// behalf: on its goroutine, or with its context.
func (b *builder) beneathLocked(claim *instance) []*instance {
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

const cycleHint = "    hint: use the Provider or the container after the constructor and its initialize hooks have returned"

func loopError(loop []*instance) error {
	var text strings.Builder
	fmt.Fprintf(&text, "dependency cycle: %s is looked up while it is being built\n", loop[0].node.Load().Name)
	for k, i := range loop {
		fmt.Fprintf(&text, "    %s needs %s\n", i.node.Load(), loop[(k+1)%len(loop)].node.Load().Name)
	}
	return fault.New(ErrCycle, "%s%s", text.String(), cycleHint)
}
