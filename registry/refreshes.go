package registry

import (
	"context"
	"fmt"
	"time"

	"github.com/fitscan/fit/registry/internal/deadline"
)

// refreshes lets one transaction run at a time in a tree, and lets it commit although
// lookups keep building singletons.
type refreshes struct {
	queue chan struct{} // holds a token while a transaction is open

	// Guarded by tree.mu:
	open    *transaction // or nil
	changes uint64       // counts the singletons and children that it may have missed
	// holdBack is not 0 while the open transaction waits for builds to end. A new
	// build then waits for the commit, but no longer than this: it may be needed by
	// one of those under way, unknown to the container.
	holdBack time.Duration
}

func (rs *refreshes) init() { rs.queue = make(chan struct{}, 1) }

// takeTurn waits until no other transaction is open.
func (rs *refreshes) takeTurn(ctx context.Context) error {
	select {
	case rs.queue <- struct{}{}:
		return nil
	case <-ctx.Done():
		return fmt.Errorf("gave up waiting for an earlier refresh: %w", ctx.Err())
	}
}

func (rs *refreshes) beginLocked(tx *transaction) { rs.open = tx }

// endLocked lets the next transaction have its turn.
func (rs *refreshes) endLocked() {
	rs.open, rs.holdBack = nil, 0
	<-rs.queue
}

func (rs *refreshes) openLocked() *transaction { return rs.open }

func (rs *refreshes) noteChangeLocked() { rs.changes++ }

func (rs *refreshes) changesLocked() uint64 { return rs.changes }

// holdBackLocked makes new builds wait, or with false go on.
func (rs *refreshes) holdBackLocked(on bool) {
	if !on {
		rs.holdBack = 0
	} else if rs.holdBack == 0 {
		rs.holdBack = deadline.Grace
	}
}

// holdsBackLocked reports whether b should call awaitCommit before it builds a
// singleton. It should not if it works for something that the commit waits for.
func (rs *refreshes) holdsBackLocked(b *builder) bool {
	if rs.holdBack == 0 || b.tx != nil || b.launcher != nil && b.launcher != b {
		return false
	}
	for i := b.top; i != nil && i.by != nil; i = i.outer {
		if i.node.Load().Flags.Shared() {
			return false
		}
	}
	return b.tree.activities.kindsLocked(b.activity.goroutine, b.tree.root)&(building|refreshing) == 0
}

// awaitCommit waits for the open transaction to commit. Each time that takes too long,
// the next build waits twice as long, so that slow builds cannot starve it.
func (t *tree) awaitCommit(ctx context.Context) {
	rs := &t.refreshes
	t.mu.Lock()
	tx, limit := rs.open, rs.holdBack
	t.mu.Unlock()
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	if t.await(ctx.Done(), func() bool { return rs.open != tx || rs.holdBack == 0 }) {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if rs.open == tx && rs.holdBack == limit && limit < time.Hour {
		rs.holdBack *= 2
	}
}
