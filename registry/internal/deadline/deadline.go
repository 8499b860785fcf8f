// Package deadline decides how long a teardown waits for code that ignores the end
// of its context.
package deadline

import (
	"context"
	"sync"
	"time"
)

const (
	// Grace is how long one step may still take after the context has ended. A hook
	// that honours its context needs a moment to return.
	Grace = 250 * time.Millisecond
	// Overtime is how long all the steps of a stop may take together after that. It
	// leaves the quick hooks their turn after one that hangs.
	Overtime = 2 * Grace
)

// A Limit bounds the waits of one teardown. It is safe for concurrent use.
type Limit struct {
	ctx   context.Context
	whole bool // the Overtime applies

	mu  sync.Mutex
	end time.Time // of the overtime; zero until the end of ctx has been noticed
}

// Whole returns the limit of a stop, which ends at most [Overtime] after ctx.
func Whole(ctx context.Context) *Limit { return &Limit{ctx: ctx, whole: true} }

// EachStep returns the limit of a teardown that the program outlives. No step is
// skipped, since that would leak, and each has the [Grace].
func EachStep(ctx context.Context) *Limit { return &Limit{ctx: ctx} }

// allowance returns how long the next step may take. ctx has ended.
func (l *Limit) allowance() time.Duration {
	if !l.whole {
		return Grace
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.end.IsZero() {
		l.end = time.Now().Add(Overtime)
	}
	return min(Grace, time.Until(l.end))
}

// Spent reports whether there is no time left to begin another step.
func (l *Limit) Spent() bool { return l.ctx.Err() != nil && l.allowance() <= 0 }

// Await calls wait, which blocks until its condition holds or giveUp is closed, and
// reports whether it holds. It is called again for the time after the context's end.
func (l *Limit) Await(wait func(giveUp <-chan struct{}) bool) bool {
	if wait(l.ctx.Done()) {
		return true
	}
	ctx, cancel := context.WithTimeout(context.Background(), l.allowance())
	defer cancel()
	return wait(ctx.Done())
}

// Wait reports whether done was closed in time.
func (l *Limit) Wait(done <-chan struct{}) bool {
	_, ok := Receive(l, done)
	return ok
}

// Receive reports false if nothing came from the channel in time.
func Receive[T any](l *Limit, from <-chan T) (v T, ok bool) {
	ok = l.Await(func(giveUp <-chan struct{}) bool {
		select {
		case v = <-from:
			return true
		case <-giveUp:
		}
		select { // both may have been ready
		case v = <-from:
			return true
		default:
			return false
		}
	})
	return v, ok
}
