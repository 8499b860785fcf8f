package registry

import (
	"context"
	"maps"
	"slices"
)

// singletons keeps the singletons of a realm. It is a [keeper].
type singletons struct {
	tree *tree
	// halt ends when a stop cancels the singletons that are being built.
	halt   context.Context
	cancel context.CancelCauseFunc

	// Guarded by tree.mu:
	live      []*slot // those that have an instance, in the order in which they got one
	reordered bool    // a refresh may have put a dependency after its dependent in live
	claims    int     // the builds under way; a start counts as one
	sealed    bool    // the stop allows no more builds
	// parked are the registrars whose Register has run, and that wait for the plan
	// with their registrations to be completed.
	parked map[*slot]*instance
}

func (ss *singletons) init(t *tree) {
	ss.tree = t
	ss.halt, ss.cancel = context.WithCancelCause(context.Background())
}

func (ss *singletons) findLocked(n *node) (*node, *instance, error) {
	s := slotOf(n)
	switch i := s.head.Load(); {
	case i != nil:
		return n, i, nil
	case s.claim == nil && ss.refusesLocked(s):
		return nil, nil, ErrStopped
	case s.node == nil:
		return nil, nil, errMoved
	}
	return s.node, s.claim, nil
}

// refusesLocked reports whether it is too late to build the singleton of s.
func (ss *singletons) refusesLocked(s *slot) bool { return ss.sealed || s.barred }

func (ss *singletons) reserveLocked(i, claim *instance) {
	slotOf(i.node.Load()).claim = claim
	ss.claims++
}

// finishLocked keeps every result: a stop waits for the claims, or comes back for them.
func (ss *singletons) finishLocked(i, result *instance) bool {
	s := slotOf(i.node.Load())
	s.claim = nil
	ss.claims--
	if result != nil {
		s.head.Store(result)
		ss.live = append(ss.live, s)
		ss.tree.refreshes.noteChangeLocked()
	}
	return true
}

// beginStartLocked and endStartLocked make a start count as a build from end to end.
func (ss *singletons) beginStartLocked() { ss.claims++ }

func (ss *singletons) endStartLocked() {
	ss.claims--
	ss.tree.refreshes.noteChangeLocked()
}

func (ss *singletons) idleLocked() bool { return ss.claims == 0 }

// sealLocked cancels the builds under way, and refuses any other.
func (ss *singletons) sealLocked() {
	ss.sealed = true
	ss.cancel(ErrStopped)
}

// replaceLocked makes i, which a refresh has made, the newest instance of its
// component. It returns the one before, or nil.
func (ss *singletons) replaceLocked(i *instance, born uint64) (old *instance) {
	s := slotOf(i.node.Load())
	old, i.born = s.head.Load(), born
	i.older.Store(old)
	s.head.Store(i)
	if old == nil {
		ss.live, ss.reordered = append(ss.live, s), true
	}
	return old
}

// followPlanLocked points each instance to the node that its slot now has, in a plan
// of the given size. It removes and returns those whose slots have none.
func (ss *singletons) followPlanLocked(size int, first bool) (removed []*instance) {
	ss.live = slices.DeleteFunc(ss.live, func(s *slot) bool {
		if i := s.head.Load(); i != nil && s.node == nil {
			removed = append(removed, i)
		} else if i != nil {
			i.node.Store(s.node)
		}
		return s.node == nil
	})
	ss.live = slices.Grow(ss.live, max(0, size-len(ss.live)))
	ss.reordered = !first
	return removed
}

// newestFirstLocked lists the live instances. sorted reports whether no refresh has
// upset the rule that each was made after its dependencies.
func (ss *singletons) newestFirstLocked() (list []*instance, sorted bool) {
	list = make([]*instance, 0, len(ss.live))
	for _, s := range slices.Backward(ss.live) {
		if i := s.head.Load(); i != nil {
			list = append(list, i)
		}
	}
	return list, !ss.reordered
}

func (ss *singletons) parkLocked(i *instance) {
	if ss.parked == nil {
		ss.parked = map[*slot]*instance{}
	}
	ss.parked[slotOf(i.node.Load())] = i
}

func (ss *singletons) isParkedLocked(s *slot) bool { return ss.parked[s] != nil }

// unpark makes i continue the parked instance of its component, if there is one.
func (ss *singletons) unpark(i *instance) bool {
	ss.tree.mu.Lock()
	defer ss.tree.mu.Unlock()
	s := slotOf(i.node.Load())
	parked := ss.parked[s]
	if parked != nil {
		i.raw, i.value, i.extra = parked.raw, parked.value, parked.extra
		delete(ss.parked, s)
	}
	return parked != nil
}

// takeParked returns the registrars that were created and never completed.
func (ss *singletons) takeParked() []*instance {
	ss.tree.mu.Lock()
	defer ss.tree.mu.Unlock()
	if len(ss.parked) == 0 {
		return nil
	}
	list := slices.SortedFunc(maps.Values(ss.parked), func(a, b *instance) int { return int(b.node.Load().ID - a.node.Load().ID) })
	ss.parked = nil
	return list
}
