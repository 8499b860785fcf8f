package registry

import (
	"slices"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// renew decides which instances a claimed singleton or cycle is to have: those
// of unit, which it then builds, or the live ones.
func (tx *transaction) renew(b *builder, unit []*instance) ([]*instance, error) {
	var live []*instance
	var updates []update
	rebuild := false
	for _, i := range unit {
		n := i.node.Load()
		old := slotOf(n).head.Load()
		if live = append(live, old); old == nil || slices.ContainsFunc(tx.forced, func(f *node) bool { return slotOf(f) == slotOf(n) }) {
			rebuild = true
		} else if !rebuild {
			more, dirty, err := tx.examine(b, n, old)
			if err != nil {
				return nil, fault.NeededBy(err, n)
			}
			updates, rebuild = append(updates, more...), dirty
		}
	}
	switch {
	case !rebuild:
		tx.queueUpdates(updates)
		return live, nil
	case len(unit) > 1:
		return unit, b.makeCycle(unit)
	case live[0] == nil:
		return unit, b.make(unit[0])
	}
	same, err := tx.rebuild(b, unit[0], live[0])
	if same {
		return live, err
	}
	return unit, err
}

// rebuild builds i, and reports whether it came out the same as old.
func (tx *transaction) rebuild(b *builder, i, old *instance) (same bool, err error) {
	n := i.node.Load()
	if err := b.create(i); err != nil {
		return false, b.undo(err, i)
	}
	if identical(i.raw, old.raw) {
		rewrapped, err := b.rewrapped(i, old)
		if err != nil {
			return false, b.undo(err, i)
		}
		// An object has its hooks run once. A supplied one has none, and is made anew.
		if !rewrapped || hasIdentity(i.raw) && i.managed() {
			return true, tx.keep(b, i, old)
		}
	}
	if err := b.complete(i); err != nil {
		return false, b.undo(err, i)
	}
	if same, err = equal(i, old); err != nil {
		return false, b.undo(plan.Failure(n, "be compared", err), i)
	}
	if same {
		realmOf(n).logError(b.ctx, "an unchanged copy could not be destroyed", b.discard(i))
	}
	return same, nil
}

// rewrapped reports whether i, which has been created, has other interceptors than old.
func (b *builder) rewrapped(i, old *instance) (bool, error) {
	prepared, err := b.graphInterceptors(i.node.Load())
	return !slices.Equal(i.wrapping().chain, old.wrapping().chain) || !slices.Equal(prepared, old.wrapping().prepared), err
}

// keep leaves old in place, since i's constructor has given the same value again. The
// members of old are injected again at the commit.
func (tx *transaction) keep(b *builder, i, old *instance) error {
	n := i.node.Load()
	if hasIdentity(i.raw) && !isNil(i.raw) { // the cleanup would destroy the live object
		tx.tree.mu.Lock()
		i.extra.callbacks = nil
		tx.tree.mu.Unlock()
	}
	var updates []update
	for m := 0; m < len(plan.More(n).Members) && !isNil(old.raw); m++ {
		updates = append(updates, update{instance: old, was: old.node.Load(), now: n, member: m})
	}
	tx.queueUpdates(updates)
	rewrapped, err := b.rewrapped(i, old)
	if err != nil || !rewrapped || old.extra == nil {
		return fault.Join(err, b.discard(i))
	}
	if err := b.prepare(b.context(), i); err != nil {
		return b.undo(err, i)
	}
	tx.tree.mu.Lock()
	defer tx.tree.mu.Unlock()
	tx.rewrapped = append(tx.rewrapped, rewrap{kept: old, copy: i})
	return nil
}

// A rewrap gives an object that a refresh keeps the interceptors that it makes. The
// commit exchanges the two wrappings, and retires the copy with the old one.
type rewrap struct{ kept, copy *instance }

func equal(i, old *instance) (bool, error) {
	n := i.node.Load()
	switch {
	case isNil(i.raw) || isNil(old.raw) || !slices.Equal(i.wrapping().chain, old.wrapping().chain) || !slices.Equal(i.wrapping().prepared, old.wrapping().prepared):
		return false, nil
	case plan.More(n).Equal != nil:
		call := gen.Call{Value: i.raw, Args: []any{old.raw}}
		err := invoke(plan.More(n).Equal, &call)
		return call.Result == true, err
	}
	// Comparing the settings, not the structs, keeps clear of a live object.
	return n.Flags&wiring.Bound != 0 && slices.EqualFunc(n.Data.Settings, old.node.Load().Data.Settings, (*conf.Bound).Equal), nil
}

// examine finds out whether a live instance must be rebuilt, or else which of
// its setters must be called.
func (tx *transaction) examine(b *builder, n *node, old *instance) (updates []update, rebuild bool, err error) {
	was, m := old.node.Load(), plan.More(n)
	members := map[int]bool{}
	touch := func(lists func(gen.Member) []int, index int) bool {
		at := slices.IndexFunc(m.Members, func(member gen.Member) bool { return slices.Contains(lists(member), index) })
		members[at] = true
		return at >= 0
	}
	touchNeed := func(k int) bool {
		return k >= 0 && n.Needs[k].Flags&wiring.Setter != 0 && touch(func(m gen.Member) []int { return m.Needs }, k)
	}
	for k := 0; was != n && k < len(m.Settings); k++ {
		switch {
		case n.Data.Settings[k].Equal(was.Data.Settings[k]):
		case m.Settings[k].Set != nil && !isNil(old.raw):
			updates = append(updates, update{instance: old, was: was, now: n, member: -1, setting: k})
		case !touch(func(m gen.Member) []int { return m.Settings }, k):
			return nil, true, nil
		}
	}
	for k := 0; was != n && k < len(n.Needs); k++ {
		// An aggregate lives as long as its owner, so a setter cannot take one away.
		if n.Needs[k].Type != nil && !sameLink(was.Link(k), n.Link(k)) && (ownsAggregate(was.Link(k)) || !touchNeed(k)) {
			return nil, true, nil
		}
	}
	if !sameInterception(was, n) || was != n && tx.losesAggregate(old, was, n) {
		return nil, true, nil
	}
	for _, e := range n.Edges {
		changed, err := tx.edgeChanged(b, n, old, e)
		if err != nil || changed && (!e.To.Flags.Shared() || !touchNeed(int(e.Need))) {
			return nil, true, err
		}
	}
	chain, err := b.chain(n)
	if err != nil || !slices.Equal(chain, old.wrapping().chain) {
		return nil, true, err
	}
	for at := range m.Members {
		if members[at] && !isNil(old.raw) {
			updates = append(updates, update{instance: old, was: was, now: n, member: at})
		}
	}
	return updates, false, nil
}

// losesAggregate reports whether a Provider of old has made an aggregate that it does not
// lead to any more.
func (tx *transaction) losesAggregate(old *instance, was, n *node) bool {
	return slices.ContainsFunc(was.Edges, func(e edge) bool {
		kept := func(other edge) bool { return slotOf(other.To) == slotOf(e.To) }
		return !e.Strong() && spreads(was, e) && !slices.ContainsFunc(n.Edges, kept) && tx.hasAggregate(old, e.To)
	})
}

func ownsAggregate(l link) bool {
	return slices.ContainsFunc(plan.AppendLeaves(nil, l), func(n *node) bool { return n.Flags&wiring.Aggregate != 0 })
}

// edgeChanged reports whether what old holds by e is being replaced.
func (tx *transaction) edgeChanged(b *builder, n *node, old *instance, e edge) (bool, error) {
	switch {
	case n.Cycle() != nil && n.Cycle() == e.To.Cycle():
		return false, nil
	case e.Kind&wiring.ByProvider != 0 && (!spreads(n, e) || !tx.suspected(e.To) || !tx.hasAggregate(old, e.To)):
		return false, nil
	case e.To.Flags.Shared() && slotOf(e.To).head.Load() == nil:
		_, err := b.singleton(e.To) // new to this holder
		return spreads(n, e), err
	case !spreads(n, e) || !tx.suspected(e.To):
		return false, nil
	}
	return stale(pending{b}, e.To, !e.Strong(), map[*node]bool{})
}

// hasAggregate reports whether a Provider of owner has made the aggregate n. If not,
// the commit looks again, and takes away one that has been made meanwhile.
func (tx *transaction) hasAggregate(owner *instance, n *node) bool {
	tx.tree.mu.Lock()
	defer tx.tree.mu.Unlock()
	_, aggregate, _ := owner.extra.aggregates.findLocked(n)
	if aggregate == nil {
		tx.stores = append(tx.stores, &owner.extra.aggregates)
	}
	return aggregate != nil
}
