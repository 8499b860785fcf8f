package registry

import (
	"slices"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// setPlan records r's plan, and suspects whatever in it may have to change.
func (tx *transaction) setPlan(r *realm, p *plan.Plan) {
	tx.tree.mu.Lock()
	defer tx.tree.mu.Unlock()
	if tx.plans[r] == nil {
		tx.realms = append(tx.realms, r)
	}
	tx.plans[r] = p
	committed := r.plan()
	for _, n := range tx.forced {
		if realmOf(n) == r {
			tx.suspectLocked(n)
		}
	}
	if p == committed && (r.parent == nil || len(tx.suspects) == 0) {
		return
	}
	suspected := func(n *node) bool { return tx.suspects[slotOf(n)] }
	all := !sameSlots(p.Interceptors, committed.Interceptors) || slices.ContainsFunc(p.Interceptors, suspected)
	for _, n := range p.Graph.Order {
		was := slotOf(n).node
		if all || was == nil || was != n && differs(was, n) ||
			slices.ContainsFunc(n.Edges, func(e edge) bool { return suspected(e.To) && spreads(n, e) }) {
			tx.suspectLocked(n)
		}
	}
}

// suspectLocked marks n and all that a change of it can spread to.
func (tx *transaction) suspectLocked(n *node) {
	for stack := []*node{n}; len(stack) > 0; {
		n, stack = stack[len(stack)-1], stack[:len(stack)-1]
		s := slotOf(n)
		if tx.suspects[s] || n.Flags&wiring.Invoked != 0 && s.head.Load() != nil {
			continue
		}
		tx.suspects[s], tx.order = true, append(tx.order, n)
		for _, r := range tx.realms {
			switch p := tx.plans[r]; {
			case !r.within(realmOf(n)):
			case n.Data.Roles&plan.Intercepts != 0:
				stack = append(stack, p.Graph.Nodes...)
			default:
				for _, hop := range p.HoldersOf(s) {
					if spreads(hop.From, hop.Edge) {
						stack = append(stack, hop.From)
					}
				}
			}
		}
	}
}

func (tx *transaction) suspected(n *node) bool {
	tx.tree.mu.Lock()
	defer tx.tree.mu.Unlock()
	return tx.suspects[slotOf(n)]
}

// settle decides every suspect that is live, or that is eager and new. Deciding one can
// add others.
func (tx *transaction) settle() error {
	if err := tx.settleInParallel(); err != nil {
		return err
	}
	for k := 0; ; k++ {
		tx.tree.mu.Lock()
		if k == len(tx.order) {
			tx.tree.mu.Unlock()
			return nil
		}
		n := tx.currentLocked(tx.order[k])
		tx.tree.mu.Unlock()
		if err := tx.interrupted(); err != nil {
			return err
		}
		if !mustBeDecided(n) {
			continue
		}
		if _, err := tx.builder.singleton(n); err != nil && (tx.ctx.Err() != nil || !realmOf(n).stage.stopping()) {
			return err
		}
	}
}

func mustBeDecided(n *node) bool {
	return n != nil && n.Flags.Shared() && realmOf(n).stage.current() == lifecycle.Serving &&
		(slotOf(n).head.Load() != nil || startsEagerly(n))
}

// settleInParallel decides the suspects as a start builds them, if several may block.
// That visits a whole plan, which a small refresh does not need.
func (tx *transaction) settleInParallel() error {
	tx.tree.mu.Lock()
	var undecided []*node
	slow := 0
	for _, n := range tx.order {
		if n = tx.currentLocked(n); n != nil && tx.shadows[slotOf(n)] == nil && (mustBeDecided(n) || !n.Flags.Shared()) {
			if undecided = append(undecided, n); n.Data.Roles&plan.MayBlock != 0 {
				slow++
			}
		}
	}
	realms := slices.Clone(tx.realms)
	tx.tree.mu.Unlock()
	if slow < 2 {
		return nil
	}
	for _, r := range realms {
		p := tx.planOf(r)
		needed := p.Reach(undecided, func(e edge) bool { return e.Strong() && slotOf(e.To).head.Load() == nil })
		if err := build(p, tx.builder, tx.cancel, 0, needed); err != nil {
			return err
		}
	}
	return nil
}

// currentLocked returns n as it is in the transaction's plans, or nil.
func (tx *transaction) currentLocked(n *node) *node {
	switch p := tx.plans[realmOf(n)]; p {
	case n.Data.Plan:
		return n
	case nil:
		return slotOf(n).node
	default:
		return p.NodeOf(slotOf(n))
	}
}
