package plugin

import (
	"cmp"
	"context"
	"slices"
	"time"
)

// How long a plugin waits for one that is to start before it. A lower level says that it
// is needed first. Within a level, there is only the order in which they were given.
const (
	patienceWithLower = 3 * time.Second
	patienceWithEqual = time.Second
)

// startAll runs launches in the background, in the order of their levels as far as
// patience allows.
func startAll(launches []*launch) {
	for _, l := range launches {
		go func() {
			defer close(l.opened)
			l.process, l.err = l.open()
		}()
	}
	go func() {
		var known []*launch
		began := time.Now()
		for _, l := range launches {
			if awaits(l.ctx, l.opened, began, patienceWithLower) && l.process != nil {
				known = append(known, l)
			} else { // its level is not known in time
				go l.run(nil)
			}
		}
		slices.SortStableFunc(known, func(a, b *launch) int { return cmp.Compare(a.process.Hello.Level, b.process.Hello.Level) })
		var started []time.Time
		for i, l := range known {
			var overtaken []*launch
			for k, before := range known[:i] {
				patience := patienceWithLower
				if before.process.Hello.Level == l.process.Hello.Level {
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

// run starts the process while the overtaken ones are still starting. If that fails, it
// may be for want of them, so it is tried again when one of them has come up.
func (l *launch) run(overtaken []*launch) {
	defer close(l.done)
	if <-l.opened; l.process == nil {
		return
	}
	for _, before := range overtaken {
		if before.process.Hello.Name == l.process.Hello.Name { // the later one is to replace it
			<-before.done
		}
	}
	if l.err = l.start(l.process); l.err == nil || l.watched != nil { // Watch has its own retries
		return
	}
	helped := false
	for _, before := range overtaken {
		<-before.done
		helped = helped || before.err == nil
	}
	if helped && l.ctx.Err() == nil {
		p, err := l.open()
		if l.err = err; err == nil {
			l.err = l.start(p)
		}
	}
}
