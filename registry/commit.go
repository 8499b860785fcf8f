package registry

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// commit swaps in everything that the transaction has made. tree.mu is held, and
// nothing is being built. Until the epoch moves, readers pass over the new.
func (tx *transaction) commit() {
	t := tx.tree
	born := t.epoch.Load() + 1
	var retired []*instance // dependencies first
	for _, i := range tx.made {
		n := i.node.Load()
		r, s := realmOf(n), slotOf(n)
		if r.stopping != nil {
			retired = append(retired, i)
			continue
		}
		old := s.head.Load()
		i.born = born
		i.older.Store(old)
		s.head.Store(i)
		if old == nil {
			r.live, r.reordered = append(r.live, s), true
		} else {
			retired = append(retired, old)
			if old.extra != nil && old.extra.filled != nil && !isNil(i.raw) {
				i.extra.filled, old.extra.filled = old.extra.filled, nil
			}
		}
		tx.changes = append(tx.changes, plan.FullName(n))
	}
	for _, r := range tx.realms {
		if p := tx.plans[r]; p != r.plan() && r.stopping == nil {
			tx.superseded[r] = r.plan()
			for _, i := range r.install(p, born) {
				retired, tx.changes = append(retired, i), append(tx.changes, plan.FullName(i.node.Load()))
			}
		}
	}
	t.reroute()
	t.epoch.Store(born)

	for r := range tx.superseded {
		r.edition.Load().older.Store(nil)
	}
	retired = append(retired, tx.takeParts((*instance).outdated)...)
	for _, u := range tx.applied {
		tx.changes = append(tx.changes, plan.FullName(u.now))
	}
	slices.Sort(tx.changes)
	tx.changes = slices.Compact(tx.changes)
	tx.handOver(retired, born)
	tx.lendContext()
	tx.close()
}

// handOver passes the run methods from the retired instances to the new, and
// queues the retired for destruction.
func (tx *transaction) handOver(retired []*instance, born uint64) {
	for _, i := range retired {
		if i.extra != nil && i.extra.runner != nil {
			i.extra.runner.cancel()
		}
	}
	for _, i := range tx.made {
		if r := realmOf(i.node.Load()); r.stopping == nil {
			r.startRunner(i)
		}
	}
	if len(retired) > 0 {
		slices.Reverse(retired)
		tx.tree.retired = append(tx.tree.retired, &generation{until: born, instances: retired})
	}
}

// lendContext lets the new instances keep the transaction's context, which ends
// with the last of them. Until it ends, the caller's context holds on to it.
func (tx *transaction) lendContext() {
	tx.loan = &loan{cancel: tx.cancel}
	tx.loan.holders.Store(1) // the transaction itself
	for _, i := range tx.made {
		if i.extra != nil {
			i.extra.loan = tx.loan
			tx.loan.holders.Add(1)
		}
	}
}

// A loan cancels a context when its last holder has ended it.
type loan struct {
	holders atomic.Int32
	cancel  context.CancelCauseFunc
}

func (l *loan) end() {
	if l != nil && l.holders.Add(-1) == 0 {
		l.cancel(nil)
	}
}

// close ends the transaction for those who build within it. tree.mu is held.
func (tx *transaction) close() {
	tx.over = true
	for _, h := range tx.handles {
		h.tx.Store(nil)
	}
}

// abort undoes the setter calls and destroys what the transaction has made.
func (tx *transaction) abort() error {
	t := tx.tree
	t.mu.Lock()
	tx.close()
	made := slices.Concat(tx.made, tx.takeParts(func(part *instance) bool { return part.born > t.epoch.Load() }))
	t.mu.Unlock()
	slices.Reverse(made)
	ctx, cancel := tx.origin.fresh(tx.ctx)
	defer cancel()
	s := supervise(ctx, t.root)
	defer s.finish()
	s.add(tx.undoUpdates(&builder{tree: t, ctx: ctx, frame: frame{epoch: t.epoch.Load()}}))
	for _, r := range slices.Backward(tx.realms) {
		s.destroy(r.takeParked())
	}
	s.destroy(dependentsFirst(made))
	return fault.Join(s.errs...)
}

// A generation is what one commit replaced. It is destroyed when no scope from
// before that commit is open, and after all earlier generations.
type generation struct {
	until     uint64
	instances []*instance
}

// take removes and returns r's instances. tree.mu is held.
func (g *generation) take(r *realm) []*instance {
	var taken []*instance
	g.instances = slices.DeleteFunc(g.instances, func(i *instance) bool {
		own := realmOf(i.node.Load()) == r
		if own {
			taken = append(taken, i)
		}
		return own
	})
	return taken
}

// A pin keeps alive the instances of an epoch. The tree lists pins oldest first.
type pin struct {
	link  ring[pin]
	epoch uint64
}

// unpin removes a pin and destroys what only it kept. It is entered with t.mu
// held, and releases it.
func (t *tree) unpin(ctx context.Context, p *pin) {
	p.link.remove()
	t.wake()
	t.drainDue(ctx)
}

// drainDue destroys what is due, and waits for that no longer than the grace. It
// is entered with t.mu held, and releases it.
func (t *tree) drainDue(ctx context.Context) {
	due := t.due()
	reentered := due && t.doing(t.root) != 0
	t.mu.Unlock()
	switch {
	case reentered:
		go t.drain(ctx) // the caller may be what it has to wait for
	case due:
		// So may a request be, unknown to the container: the old server's Shutdown
		// waits for it.
		done := make(chan struct{})
		go func() { defer close(done); t.drain(ctx) }()
		select {
		case <-done:
		case <-time.After(grace):
		}
	}
}

func (t *tree) due() bool {
	oldest := t.pins.first()
	return len(t.retired) > 0 && !t.draining && t.holds == 0 && (oldest == nil || oldest.epoch >= t.retired[0].until)
}

// drain destroys the generations that are due, unless another goroutine does.
func (t *tree) drain(ctx context.Context) {
	t.mu.Lock()
	for t.due() {
		g := t.retired[0]
		t.retired, t.draining = slices.Delete(t.retired, 0, 1), true
		t.mu.Unlock()
		t.destroy(ctx, g)
		t.mu.Lock()
		t.draining = false
		t.wake()
	}
	t.mu.Unlock()
}

func (t *tree) destroy(ctx context.Context, g *generation) {
	ctx, cancel := t.root.fresh(ctx)
	defer cancel()
	s := supervise(ctx, t.root)
	defer s.finish()
	s.destroy(dependentsFirst(g.instances))
	t.root.logError(ctx, "a replaced instance could not be destroyed", fault.Join(s.errs...))
}
