package registry

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// A transaction builds new instances and plans beside the committed ones.
//
// Lookups go on meanwhile, and may build lazy singletons or load children on the
// old graph. So it works in rounds, each of which takes in what the last has
// missed, and commits when nothing was missed and nothing is being built.
type transaction struct {
	tree    *tree
	origin  *realm // on which it was asked for
	ctx     context.Context
	cancel  context.CancelCauseFunc
	builder *builder // of its own goroutine

	// Set before its first round:
	inputs   map[*realm]plan.Inputs // of the realms that get a new plan
	forced   []*node                // rebuilt although nothing about them has changed
	fallback *fallback              // if what it starts fails; nil unless it is a reload
	restores bool                   // it takes a reload back

	// requests counts the lookups under way that see its graph.
	requests atomic.Int32

	// Used by its own goroutine only:
	applied []update // the setter calls that have succeeded
	exposed bool     // a setter may have shown a new instance to the old graph

	commit *commit // nil until it has committed; its own goroutine sets it under tree.mu

	// Guarded by tree.mu:
	over   bool                  // it has committed or failed
	realms []*realm              // those that it knows, parents first
	plans  map[*realm]*plan.Plan // new, or the committed one
	// suspects may have to change. Each that is live or needed is decided once, and
	// the instance that it is to have goes in its shadow. order lists them.
	suspects  map[*slot]bool
	order     []*node
	shadows   map[*slot]*cell
	made      []*instance                // in the order of completion
	updates   []update                   // that have yet to be applied
	rewrapped []rewrap                   // the kept objects whose interceptors change
	staged    []*atomic.Pointer[staging] // to be cleared when it is over
	stores    []*store                   // of kept owners, whose Providers may yet make aggregates
	annexes   []*annex                   // one for each live owner that it makes aggregates for
}

func (r *realm) newTransaction(ctx context.Context) *transaction {
	t := r.tree
	tx := &transaction{tree: t, origin: r, inputs: map[*realm]plan.Inputs{}, plans: map[*realm]*plan.Plan{},
		suspects: map[*slot]bool{}, shadows: map[*slot]*cell{}}
	tx.ctx, tx.cancel = context.WithCancelCause(ctx)
	tx.builder = &builder{tree: t, ctx: tx.ctx, tx: tx}
	tx.builder.launcher = tx.builder
	return tx
}

// run makes the changes that begin asks for. The caller has taken its turn.
func (tx *transaction) run(goroutine uint64, begin func(*transaction) error) (err error) {
	t := tx.tree
	self := &activity{kind: refreshing, goroutine: goroutine, realm: t.root}
	t.mu.Lock()
	t.refreshes.beginLocked(tx)
	t.activities.addLocked(self)
	tx.builder.epoch, tx.builder.activity.goroutine = t.epochs.current(), goroutine
	t.mu.Unlock()
	defer func() {
		if tx.cancel(nil); tx.commit == nil {
			err = fault.Join(err, tx.abort())
		}
		t.mu.Lock()
		t.refreshes.endLocked()
		t.mu.Unlock()
		t.end(self)
	}()
	if err = tx.origin.refreshable(); err == nil {
		err = begin(tx)
	}
	for err == nil && tx.commit == nil {
		err = tx.round()
	}
	if tx.commit != nil {
		return tx.afterCommit()
	}
	if errors.Is(context.Cause(tx.ctx), ErrStopped) && !errors.Is(err, ErrStopped) {
		err = fault.Join(ErrStopped, err)
	}
	return err
}

// round takes in the realms and instances that there are now, and commits unless more
// have come meanwhile.
func (tx *transaction) round() error {
	t := tx.tree
	t.mu.Lock()
	changes := t.refreshes.changesLocked()
	realms := t.root.descendLocked(func(r *realm) bool { return r.stage.current() == lifecycle.Serving })
	t.mu.Unlock()
	var errs []error
	for _, r := range realms {
		if tx.planOf(r) == nil {
			errs = append(errs, tx.include(r))
		}
	}
	if err := fault.Join(errs...); err != nil {
		return err
	}
	if err := tx.settle(); err != nil {
		return err
	}
	if err := tx.applyUpdates(); err != nil {
		return err
	}
	t.await(tx.ctx.Done(), func() bool {
		if t.activities.buildsSingletonsLocked() {
			t.refreshes.holdBackLocked(true)
			return false
		}
		if tx.ctx.Err() == nil && t.refreshes.changesLocked() == changes && len(tx.updates) == 0 {
			tx.commitLocked()
		}
		return true
	})
	if tx.commit != nil {
		return nil
	}
	return tx.interrupted()
}

// interrupted returns an error if the transaction's context has ended.
func (tx *transaction) interrupted() error {
	if tx.ctx.Err() == nil {
		return nil
	}
	return fmt.Errorf("the refresh was interrupted: %w", context.Cause(tx.ctx))
}

func (tx *transaction) isOpen() bool {
	tx.tree.mu.Lock()
	defer tx.tree.mu.Unlock()
	return !tx.over
}

func (tx *transaction) hasCommittedLocked() bool { return tx.commit != nil }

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
		p = r.editions.newPlan(in, parent, p)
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

func (tx *transaction) findLocked(n *node) (*node, *instance, error) {
	s := slotOf(n)
	if n = tx.currentLocked(n); tx.over || n == nil {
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
	if realmOf(n).singletons.refusesLocked(s) {
		return nil, nil, ErrStopped
	}
	return n, s.claim, nil
}

func (tx *transaction) reserveLocked(i, claim *instance) {
	n := i.node.Load()
	// If a lookup now builds it as well, what that lookup builds on it must go.
	tx.suspectLocked(n)
	tx.shadows[slotOf(n)] = &cell{claim: claim}
}

func (tx *transaction) finishLocked(i, result *instance) bool {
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

// claimedLocked lists the components of r that tx is building.
func (tx *transaction) claimedLocked(r *realm) (nodes []*node) {
	if tx.plans[r] == nil {
		return nil
	}
	for _, n := range tx.plans[r].Graph.Order {
		if shadow := tx.shadows[slotOf(n)]; shadow != nil && shadow.claim != nil {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// A staging makes a container or a handle show the graph of an open transaction.
type staging struct {
	tx         *transaction
	aggregates *store // takes those that are looked up in a container
}

// stage sets at for as long as the transaction is open.
func (tx *transaction) stage(at *atomic.Pointer[staging], aggregates *store) {
	tx.tree.mu.Lock()
	defer tx.tree.mu.Unlock()
	if !tx.over {
		at.Store(&staging{tx, aggregates})
		tx.staged = append(tx.staged, at)
	}
}

// bind returns the container for a component that the transaction builds. Get takes no
// context, so only the container itself can say that the new graph is meant. Once the
// transaction is over, the result is in every way like c.
func (tx *transaction) bind(c *Container, aggregates *store) *Container {
	bound := &Container{realm: c.realm, branch: c.branch}
	tx.stage(&bound.staging, aggregates)
	return bound
}

// transactionOf returns the transaction that a claim is part of, or nil. claim may be nil.
func (t *tree) transactionOf(claim *instance) *transaction {
	if claim == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if claim.by == nil {
		return nil
	}
	return claim.by.tx
}
