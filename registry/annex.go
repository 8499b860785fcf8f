package registry

import "slices"

// An annex keeps the aggregates that a transaction makes for an owner that is live
// already. They rest on instances that may never be committed, so the lookups outside
// the transaction must not find them in the owner's store. It is a [keeper], and is
// guarded by tree.mu.
type annex struct {
	live, own *store // own is live from the commit on
}

// keeperOf returns where a builder of tx, which may be nil, keeps the aggregates of s.
func (tx *transaction) keeperOf(s *store) keeper {
	if tx == nil || s.scope != nil || s.born > tx.tree.epochs.current() {
		return s
	}
	tx.tree.mu.Lock()
	defer tx.tree.mu.Unlock()
	if tx.over {
		return tx // which refuses
	}
	at := slices.IndexFunc(tx.annexes, func(a *annex) bool { return a.live == s })
	if at < 0 {
		at, tx.annexes = len(tx.annexes), append(tx.annexes, &annex{s, &store{}})
	}
	return tx.annexes[at]
}

func (a *annex) findLocked(n *node) (*node, *instance, error) {
	if n, i, err := a.own.findLocked(n); i != nil || err != nil {
		return n, i, err
	}
	return a.live.findLocked(n)
}

func (a *annex) reserveLocked(i, claim *instance) { a.own.reserveLocked(i, claim) }

func (a *annex) finishLocked(i, result *instance) bool { return a.own.finishLocked(i, result) }

// mergeLocked moves the aggregates to their owner, at the commit. It returns those for
// which there is no place.
func (a *annex) mergeLocked() (spare []*instance) {
	if spare = a.live.takeOverLocked(a.own); a.live.ofPrototype {
		spare = nil
	}
	a.own = a.live
	return spare
}
