package registry

import (
	"slices"

	"github.com/fitscan/fit/registry/wiring"
)

// This file is about the aggregates that no constructor or field holds: those
// that a lookup or a Provider asked for. They can be made at any time, so a
// transaction does not rebuild them. It takes them away, to be made again.

// keeperOfPart returns the shelf for the aggregate n that goes to the site. One
// that Lookup found in another branch of the tree stays with its own container.
func (at *site) keeperOfPart(n *node) *shelf {
	if at.holder == nil && !at.container.realm.within(realmOf(n)) {
		return &realmOf(n).parts
	}
	return at.shelf()
}

// takeParts removes and returns the finished aggregates that pass test, from
// the shelves of the transaction's containers and of the owners that it keeps.
// tree.mu is held.
func (tx *transaction) takeParts(test func(*instance) bool) (taken []*instance) {
	shelves := slices.Clip(tx.shelves)
	for _, r := range tx.realms {
		shelves = append(shelves, &r.parts)
	}
	for _, s := range shelves {
		from := len(taken)
		for i := s.first; i != nil; i = i.next {
			if i.by == nil && test(i) {
				taken = append(taken, i)
			}
		}
		for _, i := range taken[from:] {
			s.remove(i)
		}
	}
	return taken
}

// part returns the aggregate n for the site. If a commit has overtaken the
// build and outdated it, it destroys that and has the request begin again.
func (b *builder) part(n *node, at *site) (*instance, error) {
	s, t := at.keeperOfPart(n), b.tree
	i, err := b.obtain(n, s)
	if err != nil || at.owner != nil || b.scope != nil || b.tx != nil || b.epoch == t.epoch.Load() {
		return i, err
	}
	t.mu.Lock()
	outdated := i.outdated()
	_, kept, _ := s.find(n)
	if outdated && kept == i {
		s.remove(i)
	}
	t.mu.Unlock()
	if !outdated {
		return i, nil
	}
	if kept == i { // or else whoever took it destroys it
		realmOf(n).logError(b.ctx, "an outdated aggregate could not be destroyed", b.discard(i))
	}
	return nil, errMoved
}

// outdated reports whether a commit has changed what the aggregate i would be
// made of. tree.mu is held.
func (i *instance) outdated() bool { return changedSince(i.node.Load(), i.born, map[*node]bool{}) }

func changedSince(was *node, epoch uint64, seen map[*node]bool) bool {
	replaced := func(n *node) bool {
		i := slotOf(n).head.Load()
		return i != nil && i.born > epoch
	}
	if was.Flags.Shared() {
		return replaced(was)
	}
	if seen[was] {
		return false
	}
	seen[was] = true
	now, interceptors := slotOf(was).node, was.Data.Plan.Interceptors
	if now == nil || now != was && (differs(was, now) || !sameSlots(interceptors, now.Data.Plan.Interceptors)) {
		return true
	}
	return slices.ContainsFunc(interceptors, replaced) ||
		slices.ContainsFunc(was.Edges, func(e edge) bool { return spreads(was, e) && changedSince(e.To, epoch, seen) })
}

// forgetParts lets go of the aggregates of a prototype, which are never
// destroyed, so that the count of shared closers does not keep them.
func (i *instance) forgetParts() {
	isPart := func(e edge) bool { return e.To.Flags&wiring.Aggregate != 0 }
	if i.extra == nil || !slices.ContainsFunc(i.node.Load().Edges, isPart) {
		return
	}
	t := i.extra.tree
	var parts []*instance
	t.mu.Lock()
	for part := i.extra.parts.first; part != nil; part = part.next {
		if part.by == nil && part.extra != nil {
			parts = append(parts, part)
		}
	}
	t.mu.Unlock()
	for _, part := range parts {
		t.releaseCloser(part, false)
		part.forgetParts()
	}
}
