package registry

import (
	"context"
	"slices"

	"github.com/fitscan/fit/registry/internal/route"
)

// routes is what a tree keeps about its service calls. It is guarded by tree.mu.
type routes struct {
	leases  []*lease
	changed chan struct{} // closed by expireLocked; nil while nobody listens
}

// A lease keeps a realm from being stopped, and a refresh from destroying what it has
// replaced, under the calls to one implementer.
type lease struct {
	route.Lease
	pin      pin
	from, to *realm // from is nil for calls from another process
}

func (t *tree) addLeaseLocked(l *lease) {
	l.Ended = func() {
		t.mu.Lock()
		t.routes.leases = slices.DeleteFunc(t.routes.leases, func(other *lease) bool { return other == l })
		t.mu.Unlock()
		t.epochs.unpin(context.Background(), &l.pin)
	}
	t.epochs.pinLocked(&l.pin, t.epochs.current())
	t.routes.leases = append(t.routes.leases, l)
}

// expireLocked makes every proxy choose again at its next call.
func (rs *routes) expireLocked() {
	rs.leases = slices.DeleteFunc(rs.leases, func(l *lease) bool {
		idle := l.Expire()
		if idle {
			l.pin.link.remove()
		}
		return idle
	})
	if rs.changed != nil {
		close(rs.changed)
		rs.changed = nil
	}
}

func (rs *routes) changedLocked() <-chan struct{} {
	if rs.changed == nil {
		rs.changed = make(chan struct{})
	}
	return rs.changed
}

// calledFromOutsideLocked reports whether calls from outside r are in flight in it.
func (rs *routes) calledFromOutsideLocked(r *realm) bool {
	return slices.ContainsFunc(rs.leases, func(l *lease) bool {
		return l.to.within(r) && (l.from == nil || !l.from.within(r))
	})
}
