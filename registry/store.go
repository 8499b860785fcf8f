package registry

import "github.com/fitscan/fit/registry/internal/plan"

// A store keeps the scoped instances of a scope, or the aggregates of an owner. It is
// a [keeper].
type store struct {
	// scope is the scope that the owner lives in, or nil. It does not change. What is
	// kept here is built in that scope, whichever scope the caller is in.
	scope *scope
	// ofPrototype says that the owner is never destroyed, and so neither is anything here.
	ofPrototype bool
	// born is the epoch of the refresh that has made the owner, or 0. It does not change.
	born uint64

	// Guarded by tree.mu:
	closed bool      // the owner's destruction has begun
	first  *instance // the newest; it and those after it may be only claimed
}

func (s *store) findLocked(n *node) (*node, *instance, error) {
	if s.closed {
		return nil, nil, ErrStopped
	}
	for i := s.first; i != nil; i = i.next {
		if slotOf(i.node.Load()) == slotOf(n) {
			return n, i, nil
		}
	}
	return n, nil, nil
}

func (s *store) reserveLocked(i, _ *instance) { i.next, s.first = s.first, i }

func (s *store) finishLocked(i, result *instance) bool {
	s.removeLocked(i)
	if result != nil && !s.closed {
		s.reserveLocked(i, i) // to the front, since it was finished after its dependencies
	}
	return !s.closed
}

// removeLocked reports whether i was in the store.
func (s *store) removeLocked(i *instance) bool {
	for at := &s.first; *at != nil; at = &(*at).next {
		if *at == i {
			*at, i.next = i.next, nil
			return true
		}
	}
	return false
}

// appendLocked appends the finished instances to list, newest first.
func (s *store) appendLocked(list []*instance) []*instance {
	for i := s.first; i != nil; i = i.next {
		if i.by == nil {
			list = append(list, i)
		}
	}
	return list
}

// takeOverLocked moves all that other has to s, finished or not. It returns the finished
// instances that it has displaced, or those of other if s is closed.
func (s *store) takeOverLocked(other *store) (spare []*instance) {
	if s.closed {
		return other.closeLocked(nil)
	}
	if i := other.first; i != nil {
		other.first = i.next
		spare = s.takeOverLocked(other)
		if _, old, _ := s.findLocked(i.node.Load()); old != nil && old.by == nil && s.removeLocked(old) {
			spare = append(spare, old)
		}
		s.reserveLocked(i, i)
	}
	return spare
}

// closeLocked moves the finished instances to list, newest first. It cancels those that
// are being built; their builders find the store closed, and destroy them.
func (s *store) closeLocked(list []*instance) []*instance {
	for i := s.first; i != nil; i = i.next {
		if i.by == nil {
			list = append(list, i)
		} else if i.node.Load().Data.Roles&plan.ConstructorOnly == 0 && i.extra.hasLifetime {
			i.extra.lifetime.End(ErrStopped)
		}
	}
	s.first, s.closed = nil, true
	return list
}
