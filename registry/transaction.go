package registry

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// A transaction builds new instances and plans beside the committed ones.
//
// Lookups go on meanwhile, and may build lazy singletons or load children on the
// old graph. So it works in rounds, each of which takes in what the last has
// missed, and commits when nothing was missed and nothing is being built.
type transaction struct {
	tree       *tree
	origin     *realm
	ctx        context.Context
	cancel     context.CancelCauseFunc
	builder    *builder
	inputs     map[*realm]plan.Inputs
	forced     []*node
	applied    []update
	changes    []string
	superseded map[*realm]*plan.Plan
	loan       *loan // on ctx, from the commit on

	// Under tree.mu:
	over   bool
	realms []*realm              // parents first
	plans  map[*realm]*plan.Plan // new, or the committed one
	// suspects may have to change. Each that is live or needed is decided once,
	// and the instance that it is to have goes in its shadow.
	suspects map[*slot]bool
	order    []*node
	shadows  map[*slot]*cell
	made     []*instance // in the order of completion
	updates  []update
	handles  []*handle
	shelves  []*shelf // of kept owners, whose Providers may yet make aggregates
}

func (r *realm) newTransaction(ctx context.Context) *transaction {
	t := r.tree
	tx := &transaction{tree: t, origin: r, inputs: map[*realm]plan.Inputs{}, plans: map[*realm]*plan.Plan{},
		superseded: map[*realm]*plan.Plan{}, suspects: map[*slot]bool{}, shadows: map[*slot]*cell{}}
	tx.ctx, tx.cancel = context.WithCancelCause(ctx)
	tx.builder = &builder{tree: t, ctx: tx.ctx, tx: tx}
	tx.builder.activity.goroutine = goroutineID()
	return tx
}

// run makes the changes that begin asks for, and gives up the tree's queue.
func (tx *transaction) run(begin func(*transaction) error) (err error) {
	t := tx.tree
	self := &activity{kind: refreshing, goroutine: tx.builder.activity.goroutine, realm: t.root}
	t.mu.Lock()
	t.tx, tx.builder.epoch = tx, t.epoch.Load()
	t.activities.push(&self.link, self)
	t.mu.Unlock()
	committed := false
	defer func() {
		if !committed {
			tx.cancel(nil)
			err = fault.Join(err, tx.abort())
		}
		tx.loan.end()
		t.mu.Lock()
		t.tx = nil
		t.mu.Unlock()
		t.end(self)
		<-t.queue
	}()
	if err = tx.origin.refreshable(); err == nil {
		err = begin(tx)
	}
	for err == nil && !committed {
		committed, err = tx.round()
	}
	if committed {
		tx.tellUpdated()
	} else if errors.Is(context.Cause(tx.ctx), ErrStopped) && !errors.Is(err, ErrStopped) {
		err = fault.Join(ErrStopped, err)
	}
	return err
}

func (tx *transaction) round() (committed bool, err error) {
	t := tx.tree
	t.mu.Lock()
	version := t.version
	realms := t.root.descend(func(r *realm) bool { return r.stage() == lifecycle.Serving })
	t.mu.Unlock()
	var errs []error
	for _, r := range realms {
		if tx.planOf(r) == nil {
			errs = append(errs, tx.include(r))
		}
	}
	if err := fault.Join(errs...); err != nil {
		return false, err
	}
	if err := tx.settle(); err != nil {
		return false, err
	}
	if err := tx.applyUpdates(); err != nil {
		return false, err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.await(tx.ctx.Done(), func() bool { return !t.busy() }) || tx.ctx.Err() != nil {
		return false, fmt.Errorf("the refresh was interrupted: %w", context.Cause(tx.ctx))
	}
	if t.version != version || len(tx.updates) > 0 {
		return false, nil
	}
	tx.commit()
	return true, nil
}

// planOf returns the plan that r is to have, or nil if tx does not know r or is
// over.
func (tx *transaction) planOf(r *realm) *plan.Plan {
	if tx == nil {
		return nil
	}
	tx.tree.mu.Lock()
	defer tx.tree.mu.Unlock()
	if tx.over {
		return nil
	}
	return tx.plans[r]
}

// include takes r into the transaction, with a new plan if it needs one.
func (tx *transaction) include(r *realm) error {
	committed := r.plan()
	in, edited := tx.inputs[r]
	var parent *plan.Plan
	if committed == nil {
		return nil
	}
	if r.parent != nil {
		if parent = tx.planOf(r.parent.realm); parent == nil {
			return nil // whose own plan was refused
		}
		if parent.ViewAt(r.parent.branch) == nil {
			return fmt.Errorf("the registrar of %s would be switched off; unload %s first", r.parent.branch, r.path)
		}
	}
	if !edited && parent == committed.Parent {
		tx.setPlan(r, committed)
		return nil
	}
	if !edited {
		in = committed.Inputs
	}
	for p := committed; ; {
		p = r.newPlan(in, parent, p)
		registrars := p.With(plan.FillsChild)
		at := slices.IndexFunc(registrars, func(n *node) bool { return p.Unfilled(n) && startsEagerly(n) })
		if err := p.Check(); err != nil && (at < 0 || p.Hopeless()) {
			return err
		}
		tx.setPlan(r, p)
		if at < 0 {
			return nil
		}
		change, err := tx.builder.fill(registrars[at])
		if err == nil {
			in, err = change(p.Inputs)
		}
		if err != nil {
			return err
		}
	}
}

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
			tx.suspect(n)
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
			tx.suspect(n)
		}
	}
}

// suspect marks n and all that a change of it can spread to. tree.mu is held.
func (tx *transaction) suspect(n *node) {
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

// spreads reports whether a change of e's target can change its holder n.
func spreads(n *node, e edge) bool {
	switch {
	case n.Flags&wiring.Invoked != 0:
		return false
	case n.Cycle != nil && n.Cycle == e.To.Cycle:
		return true
	case e.Kind&wiring.ByProvider != 0:
		return e.To.Flags&wiring.Aggregate != 0
	case e.Kind&wiring.ByRef != 0:
		return false
	}
	return e.Need < 0 || n.Needs[e.Need].Type != nil // not a depends
}

// settle decides every suspect that is live, or that is eager and new.
func (tx *transaction) settle() error {
	t := tx.tree
	for k := 0; ; k++ {
		t.mu.Lock()
		if k == len(tx.order) {
			t.mu.Unlock()
			return nil
		}
		n := tx.current(tx.order[k])
		t.mu.Unlock()
		var err error
		switch {
		case tx.ctx.Err() != nil:
			err = fmt.Errorf("the refresh was interrupted: %w", context.Cause(tx.ctx))
		case n == nil || realmOf(n).stage() != lifecycle.Serving:
		case n.Flags.Shared() && (slotOf(n).head.Load() != nil || startsEagerly(n)):
			_, err = tx.builder.singleton(n)
		}
		if err != nil && (n == nil || tx.ctx.Err() != nil || realmOf(n).stage() == lifecycle.Serving) {
			return err
		}
	}
}

// current returns n as it is in the transaction's plans, or nil. tree.mu is held.
func (tx *transaction) current(n *node) *node {
	switch p := tx.plans[realmOf(n)]; p {
	case n.Data.Plan:
		return n
	case nil:
		return slotOf(n).node
	default:
		return p.NodeOf(slotOf(n))
	}
}

func (tx *transaction) find(n *node) (*node, *instance, error) {
	s := slotOf(n)
	if n = tx.current(n); tx.over || n == nil {
		return nil, nil, errMoved
	}
	if shadow := tx.shadows[s]; shadow != nil {
		if i := shadow.head.Load(); i != nil {
			return n, i, nil
		}
		return n, shadow.claim, nil
	}
	if i := s.head.Load(); i != nil && !tx.suspects[s] {
		return n, i, nil
	}
	if realmOf(n).sealed {
		return nil, nil, ErrStopped
	}
	return n, s.claim, nil
}

func (tx *transaction) reserve(i, claim *instance) {
	n := i.node.Load()
	// If a lookup now builds it as well, what that lookup builds on it must go.
	tx.suspect(n)
	tx.shadows[slotOf(n)] = &cell{claim: claim}
}

func (tx *transaction) release(i, result *instance) bool {
	s := slotOf(i.node.Load())
	if result == nil || tx.over {
		delete(tx.shadows, s)
		return !tx.over
	}
	tx.shadows[s].claim = nil
	tx.shadows[s].head.Store(result)
	if result == i {
		tx.made = append(tx.made, i)
	}
	return true
}

// adopt makes h see the transaction's instances for as long as that is open.
func (tx *transaction) adopt(h *handle) {
	tx.tree.mu.Lock()
	defer tx.tree.mu.Unlock()
	if !tx.over {
		h.tx.Store(tx)
		tx.handles = append(tx.handles, h)
	}
}

// transactionOf returns the transaction that a claim is part of, or nil.
func (t *tree) transactionOf(claim *instance) *transaction {
	t.mu.Lock()
	defer t.mu.Unlock()
	if claim.by == nil {
		return nil
	}
	return claim.by.tx
}
