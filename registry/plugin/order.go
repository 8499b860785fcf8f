package plugin

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"
)

// How long a plugin waits for one that is to start before it. A lower level says that it
// is needed first. Within a level, there is only the order in which they were given.
const (
	patienceWithLower = 3 * time.Second
	patienceWithEqual = time.Second
)

// launchAll returns when each launch has ended, with their errors.
func launchAll(launches []*launch) error {
	startAll(launches)
	var errs []error
	for _, l := range launches {
		<-l.done
		errs = append(errs, l.err)
	}
	return errors.Join(errs...)
}

// startAll runs launches in the background, in the order of their levels as far as
// patience allows.
func startAll(launches []*launch) {
	for _, l := range launches {
		go func() {
			defer close(l.opened)
			l.first, l.err = l.open()
		}()
	}
	go func() {
		var known []*launch
		began := time.Now()
		for _, l := range launches {
			if awaits(l.ctx, l.opened, began, patienceWithLower) && l.first != nil {
				known = append(known, l)
			} else { // its level is not known in time
				go l.run(nil)
			}
		}
		slices.SortStableFunc(known, func(a, b *launch) int { return cmp.Compare(a.first.Level, b.first.Level) })
		var started []time.Time
		for i, l := range known {
			var overtaken []*launch
			for k, before := range known[:i] {
				patience := patienceWithLower
				if before.first.Level == l.first.Level {
					patience = patienceWithEqual
				}
				if !awaits(l.ctx, before.done, started[k], patience) {
					overtaken = append(overtaken, before)
				}
			}
			started = append(started, time.Now())
			go l.run(overtaken)
		}
	}()
}

// awaits reports whether event is closed within patience from since. It leaves at least
// half of the time until the deadline of ctx.
func awaits(ctx context.Context, event <-chan struct{}, since time.Time, patience time.Duration) bool {
	if deadline, ok := ctx.Deadline(); ok {
		patience = min(patience, deadline.Sub(since)/2)
	}
	select {
	case <-event:
	case <-time.After(time.Until(since.Add(patience))):
	}
	return isClosed(event)
}

func isClosed(event <-chan struct{}) bool {
	select {
	case <-event:
		return true
	default:
		return false
	}
}
