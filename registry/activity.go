package registry

import (
	"bytes"
	"context"
	"runtime"
)

type activityKind uint8

const (
	building   activityKind = 1 << iota // singletons; no refresh commits meanwhile
	refreshing                          // a transaction, or its events
	destroying                          // a stop, or what a refresh has replaced
	running                             // a run method

	inHook = building | refreshing | destroying
)

// An activity is a goroutine that runs the code of singletons for the container.
//
// That code may call Stop, Refresh or Get, and the container must not then wait for
// the very hook that is calling. A context tells it so (see [carrier]), but Get and
// Close take none. So an activity also notes the number of its goroutine.
type activity struct {
	link      ring[activity]
	kind      activityKind
	goroutine uint64 // 0 for a builder that has not needed it yet
	realm     *realm
	builder   *builder // if the kind is building
}

// activities are those under way in a tree. They are guarded by tree.mu.
type activities struct{ list ring[activity] }

// begin records an activity of the calling goroutine, whose number is given, until end.
func (t *tree) begin(kind activityKind, r *realm, goroutine uint64) *activity {
	a := &activity{kind: kind, goroutine: goroutine, realm: r}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.activities.addLocked(a)
	return a
}

func (t *tree) end(a *activity) {
	t.mu.Lock()
	defer t.mu.Unlock()
	a.link.remove()
	t.wakeLocked()
}

func (as *activities) addLocked(a *activity) { as.list.push(&a.link, a) }

// kindsLocked returns what a goroutine does for r or its descendants.
func (as *activities) kindsLocked(goroutine uint64, r *realm) (kinds activityKind) {
	for a := range as.list.all() {
		if a.goroutine == goroutine && a.realm.within(r) {
			kinds |= a.kind
		}
	}
	return kinds
}

// innermostClaimLocked returns the last claim that a goroutine has taken while it
// builds singletons, or nil.
func (as *activities) innermostClaimLocked(goroutine uint64) (claim *instance) {
	for a := range as.list.all() {
		if a.builder != nil && a.goroutine == goroutine && a.builder.top != nil {
			claim = a.builder.top
		}
	}
	return claim
}

// buildsSingletonsLocked reports whether any goroutine builds a singleton, other than
// one that the stop of its container has given up on.
func (as *activities) buildsSingletonsLocked() bool {
	for a := range as.list.all() {
		if a.kind != building {
			continue
		}
		if !a.realm.late.pendingLocked() {
			return true
		}
		for i := a.builder.top; i != nil && i.by != nil; i = i.outer {
			if !realmOf(i.node.Load()).late.pendingLocked() {
				return true
			}
		}
	}
	return false
}

// caller returns what the caller of Start, Stop or Refresh is doing for r or its
// descendants, as far as its goroutine or its context tell.
func (t *tree) caller(ctx context.Context, goroutine uint64, r *realm) activityKind {
	c := t.carrierOf(ctx)
	t.mu.Lock()
	defer t.mu.Unlock()
	kinds := t.activities.kindsLocked(goroutine, r)
	if c == nil {
		return kinds
	}
	if c.claim != nil && c.claim.by != nil && realmOf(c.claim.node.Load()).within(r) {
		kinds |= building
	}
	if c.runner != nil && !finished(c.runner.done) && realmOf(c.runner.node).within(r) {
		kinds |= running
	}
	return kinds
}

// goroutineID reads the number in "goroutine 12 [running]:". That takes microseconds,
// so it is done only to start, stop or refresh, to build a singleton, and for the first
// instance of a component whose constructor can look up others.
func goroutineID() uint64 {
	var buf [40]byte
	var id uint64
	for _, digit := range bytes.TrimPrefix(buf[:runtime.Stack(buf[:], false)], []byte("goroutine ")) {
		if digit < '0' || digit > '9' {
			break
		}
		id = id*10 + uint64(digit-'0')
	}
	return id
}
