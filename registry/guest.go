package registry

import (
	"slices"
	"time"

	"github.com/fitscan/fit/registry/internal/plan"
)

// A request that has a scope of the host may call a plugin, whose Provider then asks for
// a scoped component of the plugin's own. That instance must end with the request, and
// also before the plugin. So it goes in a guest: a scope of the plugin's realm, within
// the host's scope. Whichever ends first closes it.

// guestKey is the key of each guest, which its parent tells from the others.
type guestKey struct{}

// obtainAsGuest returns the instance of the scoped n, whose realm is neither that of the
// builder's scope nor above it.
func (b *builder) obtainAsGuest(n *node) (*instance, error) {
	b.tree.mu.Lock()
	guest := b.scope.guestLocked(n)
	b.tree.mu.Unlock()
	if guest == nil {
		return nil, ErrStopped
	}
	defer guest.leave()
	if !guest.enter() {
		return nil, ErrStopped
	}
	return b.obtain(n, &guest.store, true)
}

// guestLocked returns the guest of s for n's realm, which it opens if need be. It returns
// nil if it is too late for that.
func (s *scope) guestLocked(n *node) *scope {
	r, key := realmOf(n), scopeKey{parent: s, key: guestKey{}}
	if guest := r.scopes.findLocked(&key); guest != nil {
		return guest
	}
	if s.closed.Load() || r.scopes.refusedLocked() {
		return nil
	}
	guest := &scope{parent: s, key: &key, users: 1, opened: time.Since(r.tree.made), pin: pin{epoch: s.pin.epoch}}
	guest.view = &view{View: plan.ViewOf(n), container: &r.container}
	guest.container.realm, guest.container.scope, guest.store.scope = r, guest, s
	r.scopes.addLocked(guest)
	s.nested++
	return guest
}

// guestsLocked lists the open guests of s, those of parents first.
func (s *scope) guestsLocked() []*scope {
	var guests []*scope
	for _, r := range s.container.realm.tree.root.descendLocked(nil) {
		guests = append(guests, r.scopes.findLocked(&scopeKey{parent: s, key: guestKey{}}))
	}
	return slices.DeleteFunc(guests, func(guest *scope) bool { return guest == nil })
}

// host returns the scope that the code of s's instances is given: s, unless it is a guest.
func (s *scope) host() *scope { return s.store.scope }
