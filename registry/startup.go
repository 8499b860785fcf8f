package registry

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// A startup is the [lifecycle.Startup] of one instance.
type startup struct {
	node *node

	mu        sync.Mutex
	callbacks []func(context.Context) error // those that have not run yet
	ran       bool                          // the instance's turn has passed
}

// OnStart implements [lifecycle.Startup].
func (s *startup) OnStart(f func(context.Context) error) {
	if f == nil {
		return
	}
	s.mu.Lock()
	ran := s.ran
	if !ran {
		s.callbacks = append(s.callbacks, f)
	}
	s.mu.Unlock()
	if ran {
		ctx := context.Background()
		realmOf(s.node).logError(ctx, "a start callback that was added late failed", s.call(ctx, f))
	}
}

// run calls the callbacks in order, including any that they add, until one fails.
func (s *startup) run(ctx context.Context) error {
	for {
		s.mu.Lock()
		callbacks := s.callbacks
		s.callbacks, s.ran = nil, len(callbacks) == 0
		s.mu.Unlock()
		if len(callbacks) == 0 {
			return nil
		}
		for _, f := range callbacks {
			if err := s.call(ctx, f); err != nil {
				return err
			}
		}
	}
}

func (s *startup) call(ctx context.Context, f func(context.Context) error) error {
	return plan.Failure(s.node, "start", fault.Guard(func() error { return f(ctx) }))
}

// A startupQueue holds the start callbacks of a realm until its start reaches them.
type startupQueue struct {
	mu      sync.Mutex
	waiting []*instance
	passed  bool // the start has run the queue, so later instances run their own
}

// admit queues the callbacks of a finished instance, or runs them if the start
// has already run the others.
func (q *startupQueue) admit(ctx context.Context, i *instance) error {
	q.mu.Lock()
	passed := q.passed
	if !passed {
		q.waiting = append(q.waiting, i)
	}
	q.mu.Unlock()
	if passed {
		return i.extra.startup.run(ctx)
	}
	return nil
}

// run runs the queued callbacks in the order of p, so that it does not depend on
// which constructor finished first. It gives up when ctx ends.
func (q *startupQueue) run(ctx context.Context, p *plan.Plan) error {
	q.mu.Lock()
	waiting := q.waiting
	q.waiting, q.passed = nil, true
	q.mu.Unlock()
	if len(waiting) == 0 {
		return nil
	}
	rank := map[*slot]int{}
	for k, n := range slices.Concat(p.Graph.Order, p.Invoked()) {
		rank[slotOf(n)] = k
	}
	slices.SortStableFunc(waiting, func(a, b *instance) int {
		return cmp.Compare(rank[slotOf(a.node.Load())], rank[slotOf(b.node.Load())])
	})
	for _, i := range waiting {
		if err := interrupted(ctx); err != nil {
			return err
		}
		if err := i.callWithLifetime(ctx, i.extra.startup.run); err != nil {
			return err
		}
	}
	return nil
}

// invokeAll calls the //fit:invoke functions, one at a time, and then the start
// callbacks.
func (r *realm) invokeAll(b *builder, p *plan.Plan) error {
	for _, n := range p.Invoked() {
		if err := interrupted(b.ctx); err != nil {
			return err
		}
		if _, err := b.singleton(n); err != nil {
			return err
		}
	}
	return r.startups.run(b.ctx, p)
}
