package registry

import "slices"

// scopes are the scopes of a realm, from their opening until their instances are
// destroyed. They are guarded by tree.mu.
type scopes struct {
	list    ring[scope]         // oldest first
	keyed   map[scopeKey]*scope // those with a key that can still be joined
	refused bool                // the stop allows no more
}

func (ss *scopes) addLocked(s *scope) {
	ss.list.push(&s.link, s)
	if s.key != nil {
		if ss.keyed == nil {
			ss.keyed = map[scopeKey]*scope{}
		}
		ss.keyed[*s.key] = s
	}
}

// findLocked returns the open scope with the key, or nil. key may be nil.
func (ss *scopes) findLocked(key *scopeKey) *scope {
	if key == nil {
		return nil
	}
	return ss.keyed[*key]
}

func (ss *scopes) forgetKeyLocked(s *scope) {
	if s.key != nil {
		delete(ss.keyed, *s.key)
	}
}

func (ss *scopes) allLocked() []*scope { return slices.Collect(ss.list.all()) }

func (ss *scopes) noneLocked() bool { return ss.list.first() == nil }

func (ss *scopes) refuseLocked() { ss.refused = true }

func (ss *scopes) refusedLocked() bool { return ss.refused }

// openScopes describes the scopes that were opened on c.
func (c *Container) openScopes() (open []OpenScope) {
	r := c.realm
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	for s := range r.scopes.list.all() {
		if s.container.branch == c.branch {
			open = append(open, s.describeLocked())
		}
	}
	return open
}
