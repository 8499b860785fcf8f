package registry

import (
	"sync"
	"time"

	"github.com/fitscan/fit/registry/internal/closers"
	"github.com/fitscan/fit/registry/internal/ownership"
)

// A tree is what a root container shares with all its descendants and scopes. Each
// field that can change has a type of its own, which says what guards it.
type tree struct {
	monitor
	root *realm
	made time.Time // lets a scope note its age with one reading of the clock

	epochs     epochs     // which instances are current, and which wait to be destroyed
	refreshes  refreshes  // the open transaction, and those that queue for it
	activities activities // the goroutines that run components' code
	waiters    waiters    // the builders that wait for each other
	turns      turns      // the calls without a context, which must not overlap
	followers  followers  // the Providers and Refs that long-lived instances hold
	routes     routes     // the service calls in flight

	// objects counts the instances that share an object, and closables those whose
	// Close acts on one object.
	objects, closables closers.Count[ownership.Identity, *instance]
	inspector          ownership.Inspector
	handovers          sync.Map  // what package fitnet passes from instance to instance
	builders           sync.Pool // of *builder
}

func newTree() *tree {
	t := &tree{made: time.Now()}
	t.epochs.init(t)
	t.refreshes.init()
	return t
}

// A monitor is the one lock of a tree, with a way to wait for a change under it.
type monitor struct {
	// mu guards the changing state of the tree and of its realms, scopes and slots.
	// A function whose name ends in Locked needs it. It is never held while a
	// component's code runs.
	mu      sync.Mutex
	changed chan struct{} // closed by wakeLocked; nil while nobody waits
}

// await calls try with the lock held, and again after each wakeLocked, until it
// returns true. It reports false if giveUp, which may be nil, was closed first. try may
// act on what it has found, since the lock is held until it returns.
func (m *monitor) await(giveUp <-chan struct{}, try func() bool) bool {
	for {
		m.mu.Lock()
		if ok := try(); ok || finished(giveUp) {
			m.mu.Unlock()
			return ok
		}
		if m.changed == nil {
			m.changed = make(chan struct{})
		}
		changed := m.changed
		m.mu.Unlock()
		select {
		case <-changed:
		case <-giveUp:
		}
	}
}

// wakeLocked makes every await try again.
func (m *monitor) wakeLocked() {
	if m.changed != nil {
		close(m.changed)
		m.changed = nil
	}
}

// finished reports whether done is closed.
func finished(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}
