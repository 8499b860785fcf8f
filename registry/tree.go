package registry

import (
	"bytes"
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
)

// A tree is what a root container shares with all its descendants and scopes.
type tree struct {
	// epoch counts the commits. Plans and instances say in which epoch they were
	// born, so that one store makes a whole refresh visible.
	epoch atomic.Uint64
	root  *realm
	// queue holds a token while a transaction is open.
	queue    chan struct{}
	builders sync.Pool

	// mu guards the fields below, and the mutable state of every realm, slot
	// and shelf. It is never held while a component's code runs.
	mu         sync.Mutex
	changed    chan struct{} // closed by wake
	version    uint64        // counts what an open transaction may have missed
	tx         *transaction
	activities ring[activity]
	waiters    ring[waiter]
	pins       ring[pin]
	retired    []*generation
	draining   bool
	holds      int // stops that keep the retired from being drained
	closers    map[any]*closer
}

func newTree() *tree {
	t := &tree{queue: make(chan struct{}, 1)}
	t.epoch.Store(1)
	return t
}

// await releases t.mu until cond holds. It reports false if giveUp came first.
func (t *tree) await(giveUp <-chan struct{}, cond func() bool) bool {
	for !cond() {
		if t.changed == nil {
			t.changed = make(chan struct{})
		}
		changed := t.changed
		t.mu.Unlock()
		select {
		case <-changed:
			t.mu.Lock()
		case <-giveUp:
			t.mu.Lock()
			return cond()
		}
	}
	return true
}

// wake makes those in await look again. t.mu is held.
func (t *tree) wake() {
	if t.changed != nil {
		close(t.changed)
		t.changed = nil
	}
}

type activityKind uint8

const (
	building activityKind = 1 << iota // holds back commits
	refreshing
	destroying
	running

	inHook = building | refreshing | destroying
)

// An activity is a goroutine that runs components' code for the container. That
// code can call back without a context, as Get does, so the goroutine's identity
// is the only way to tell a call that would wait for itself.
type activity struct {
	link      ring[activity]
	kind      activityKind
	goroutine uint64
	realm     *realm
	builder   *builder // if it builds singletons
}

// begin records an activity of the calling goroutine, until end.
func (t *tree) begin(kind activityKind, r *realm) *activity {
	a := &activity{kind: kind, goroutine: goroutineID(), realm: r}
	t.mu.Lock()
	t.activities.push(&a.link, a)
	t.mu.Unlock()
	return a
}

func (t *tree) end(a *activity) {
	t.mu.Lock()
	a.link.remove()
	t.wake()
	t.mu.Unlock()
}

// doing returns what the calling goroutine does for r or its descendants. t.mu
// is held.
func (t *tree) doing(r *realm) activityKind {
	if t.activities.first() == nil {
		return 0
	}
	var kinds activityKind
	self := goroutineID()
	for a := range t.activities.all() {
		if a.goroutine == self && a.realm.within(r) {
			kinds |= a.kind
		}
	}
	return kinds
}

// busy reports whether any goroutine builds singletons, other than those of a
// container that has stopped without them. t.mu is held.
func (t *tree) busy() bool {
	for a := range t.activities.all() {
		if a.kind != building {
			continue
		}
		if a.realm.overdue == nil {
			return true
		}
		for i := a.builder.top; i != nil && i.by != nil; i = i.outer {
			if realmOf(i.node.Load()).overdue == nil {
				return true
			}
		}
	}
	return false
}

// closesScopeHere reports whether the calling goroutine runs the destroy hooks
// of a scope of r or its descendants. Scopes are too cheap to note their
// goroutine, so it looks at its own stack. tree.mu is held.
func (r *realm) closesScopeHere() bool {
	closing := false
	for _, member := range r.descend(func(*realm) bool { return true }) {
		for s := range member.scopes.all() {
			closing = closing || s.closed.Load()
		}
	}
	if !closing {
		return false
	}
	name := runtime.FuncForPC(reflect.ValueOf((*scope).destroy).Pointer()).Name()
	var pcs [128]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(0, pcs[:])])
	for {
		if frame, more := frames.Next(); frame.Function == name || !more {
			return frame.Function == name
		}
	}
}

// goroutineID reads the number in "goroutine 12 [running]:". It takes
// microseconds, so no warm path calls it.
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
