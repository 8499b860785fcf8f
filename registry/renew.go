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
	if identical(i.raw, old.raw) && (hasIdentity(i.raw) || slices.Equal(i.chain(), old.chain())) {
		return true, tx.keep(b, i, old)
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

// keep drops i, whose constructor gave the live object of old again. Its cleanup
// would destroy that, and is dropped too; its members follow at the commit.
func (tx *transaction) keep(b *builder, i, old *instance) error {
	n := i.node.Load()
	tx.tree.releaseCloser(i, false)
	tx.tree.mu.Lock()
	i.extra.callbacks = nil
	tx.tree.mu.Unlock()
	var updates []update
	for m := 0; m < len(plan.More(n).Members) && !isNil(old.raw); m++ {
		updates = append(updates, update{instance: old, was: old.node.Load(), now: n, member: m})
	}
	tx.queueUpdates(updates)
	return b.discard(i)
}

func equal(i, old *instance) (bool, error) {
	n := i.node.Load()
	switch {
	case isNil(i.raw) || isNil(old.raw) || !slices.Equal(i.chain(), old.chain()) || old.extra != nil && !slices.Equal(i.extra.prepared, old.extra.prepared):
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
		if n.Needs[k].Type != nil && !sameLink(was.Links[k], n.Links[k]) && !touchNeed(k) {
			return nil, true, nil
		}
	}
	if !sameInterception(was, n) {
		return nil, true, nil
	}
	for _, e := range n.Edges {
		changed, err := tx.edgeChanged(b, n, old, e)
		if err != nil || changed && (!e.To.Flags.Shared() || !touchNeed(int(e.Need))) {
			return nil, true, err
		}
	}
	chain, err := b.chain(n)
	if err != nil || !slices.Equal(chain, old.chain()) {
		return nil, true, err
	}
	for at := range m.Members {
		if members[at] && !isNil(old.raw) {
			updates = append(updates, update{instance: old, was: was, now: n, member: at})
		}
	}
	return updates, false, nil
}

// edgeChanged reports whether what old holds by e is being replaced.
func (tx *transaction) edgeChanged(b *builder, n *node, old *instance, e edge) (bool, error) {
	switch {
	case n.Cycle != nil && n.Cycle == e.To.Cycle:
		return false, nil
	case e.Kind&wiring.ByProvider != 0:
		// Deciding the aggregate could lead back here, so suspicion is enough.
		tx.tree.mu.Lock()
		defer tx.tree.mu.Unlock()
		if old.extra == nil || !tx.suspects[slotOf(e.To)] {
			return false, nil
		}
		_, part, _ := old.extra.parts.find(e.To)
		if part == nil {
			tx.shelves = append(tx.shelves, &old.extra.parts)
		}
		return part != nil, nil
	case e.To.Flags.Shared() && slotOf(e.To).head.Load() == nil:
		_, err := b.singleton(e.To) // new to this holder
		return spreads(n, e), err
	case !spreads(n, e):
		return false, nil
	}
	return tx.changed(b, e.To)
}

// changed reports whether what a holder has of n is being replaced.
func (tx *transaction) changed(b *builder, n *node) (bool, error) {
	s := slotOf(n)
	tx.tree.mu.Lock()
	suspected := tx.suspects[s]
	tx.tree.mu.Unlock()
	switch {
	case !suspected:
		return false, nil
	case !n.Flags.Shared():
		return tx.stale(b, n)
	}
	i, err := b.singleton(n)
	return i != s.head.Load(), err
}

// stale reports whether the instances of a prototype or aggregate that were made
// before the transaction differ from those that would be made after it.
func (tx *transaction) stale(b *builder, n *node) (bool, error) {
	tx.tree.mu.Lock()
	was := slotOf(n).node
	tx.tree.mu.Unlock()
	if was == nil || was != n && (differs(was, n) || !sameSlots(was.Data.Plan.Interceptors, n.Data.Plan.Interceptors)) {
		return true, nil
	}
	for _, e := range n.Edges {
		if !e.Strong() || !spreads(n, e) {
			continue
		}
		if changed, err := tx.changed(b, e.To); changed || err != nil {
			return changed, err
		}
	}
	chain, err := b.chain(n)
	return slices.ContainsFunc(chain, func(i *instance) bool { return i != slotOf(i.node.Load()).head.Load() }), err
}

// differs reports whether a component is wired or configured differently in
// two plans.
func differs(was, n *node) bool {
	return !slices.EqualFunc(was.Data.Settings, n.Data.Settings, (*conf.Bound).Equal) ||
		!slices.EqualFunc(was.Edges, n.Edges, func(a, b edge) bool { return a.Need == b.Need && slotOf(a.To) == slotOf(b.To) }) ||
		!slices.EqualFunc(was.Links, n.Links, sameLink) || startsEagerly(n) && !startsEagerly(was)
}

// sameLink reports whether a holder that got a needs nothing in place of it to
// have b. A Provider or Ref follows by itself, unless it is an element.
func sameLink(a, b link) bool {
	if a.Group != nil && b.Group != nil {
		if a.Group.Shape != wiring.Slice && a.Group.Shape != wiring.Map {
			return true
		}
		return slices.Equal(a.Group.Keys, b.Group.Keys) && sameSlots(plan.AppendLeaves(nil, a), plan.AppendLeaves(nil, b))
	}
	return a.Empty() && b.Empty() || a.Node != nil && b.Node != nil && slotOf(a.Node) == slotOf(b.Node)
}

func sameInterception(was, n *node) bool {
	interceptors := func(n *node) (found []*node) {
		for _, e := range n.Edges {
			if e.Kind&wiring.ByInterception != 0 {
				found = append(found, e.To)
			}
		}
		return found
	}
	return was == n || sameSlots(interceptors(was), interceptors(n))
}

func sameSlots(a, b []*node) bool {
	return slices.EqualFunc(a, b, func(m, n *node) bool { return slotOf(m) == slotOf(n) })
}
