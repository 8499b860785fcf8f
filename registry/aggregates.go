package registry

import (
	"slices"

	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// aggregate returns the aggregate n of the site's owner.
func (b *builder) aggregate(n *node, at *site) (any, error) {
	s := at.aggregates()
	if at.holder == nil && !at.container.realm.within(realmOf(n)) {
		s = &realmOf(n).aggregates // Lookup has found it in another branch of the tree
	}
	if s.scope != b.scope && at.owner == nil {
		return b.aggregateOutsideScope(n, at, s)
	}
	if err := slotOf(n).enter(n); err != nil {
		return nil, err
	}
	defer slotOf(n).leave(n)
	for {
		i, err := b.obtain(n, b.tx.keeperOf(s), at.owner == nil && !s.ofPrototype)
		switch {
		case err != nil:
			return nil, err
		case at.owner != nil || b.scope != nil || b.tx != nil || !b.dropIfStale(i, s):
			return i.value, nil
		case b.epoch != b.tree.epochs.current():
			return nil, errMoved
		}
	}
}

// aggregateOutsideScope serves a caller whose scope is not the owner's, as when a
// request uses the Provider of a singleton. The aggregate outlives that request, so it
// must get neither its values nor the older singletons that its scope may see.
func (b *builder) aggregateOutsideScope(n *node, at *site, s *store) (any, error) {
	r := realmOf(n)
	for {
		e, epoch := r.editions.current()
		p := e.plan
		if s.scope != nil {
			p, epoch = s.scope.planOf(r, p), s.scope.pin.epoch
		}
		now := p.NodeOf(slotOf(n))
		if now == nil {
			return nil, removed(at.need)
		}
		q := request{ctx: b.ctx, epoch: epoch, scope: s.scope, claim: b.top, tx: b.tx}
		v, err := r.evaluate(&q, link{Node: now}, at)
		if err != errMoved || s.scope != nil || b.tree.epochs.current() == epoch {
			return v, err
		}
	}
}

// dropIfStale takes the aggregate i out of s, and reports true, if a refresh has made it
// stale and left it there. That happens if the refresh overtook the build, or if the
// owner is a prototype, of which the container keeps no list.
func (b *builder) dropIfStale(i *instance, s *store) bool {
	t := b.tree
	if now := t.epochs.current(); i.born == now || b.epoch == now && !s.ofPrototype {
		return false
	}
	t.mu.Lock()
	stale := i.staleLocked()
	mine := stale && s.removeLocked(i) // or else whoever took it destroys it
	t.mu.Unlock()
	if mine && !s.ofPrototype {
		realmOf(i.node.Load()).logError(b.ctx, "a stale aggregate could not be destroyed", b.discard(i))
	}
	return stale
}

// takeStaleAggregatesLocked removes and returns the stale aggregates, of those that
// lookups and Providers have asked for. No constructor or field holds them, so a
// refresh does not rebuild them; they are made again when they are next asked for.
func (tx *transaction) takeStaleAggregatesLocked() (taken []*instance) {
	stores := slices.Clip(tx.stores)
	for _, r := range tx.realms {
		stores = append(stores, &r.aggregates)
	}
	for _, s := range stores {
		for _, i := range s.appendLocked(nil) {
			if i.staleLocked() && s.removeLocked(i) {
				taken = append(taken, i)
			}
		}
	}
	return taken
}

// disownAggregates lets go of the aggregates of a prototype. They are never destroyed,
// so the count of shared objects must not keep them.
func (i *instance) disownAggregates() {
	isAggregate := func(e edge) bool { return e.To.Flags&wiring.Aggregate != 0 }
	if i.extra == nil || !slices.ContainsFunc(i.node.Load().Edges, isAggregate) {
		return
	}
	t := i.extra.tree
	t.mu.Lock()
	list := i.extra.aggregates.appendLocked(nil)
	t.mu.Unlock()
	for _, aggregate := range list {
		if aggregate.node.Load().Data.Roles&plan.ConstructorOnly == 0 {
			aggregate.disown(false)
			aggregate.disownAggregates()
		}
	}
}
