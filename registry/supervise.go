package registry

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/internal/deadline"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// A supervisor runs the steps of a teardown and gathers their errors. If its context
// can end, they run on a worker, so that one that hangs can be left behind. It belongs
// to one goroutine.
type supervisor struct {
	ctx      context.Context
	limit    *deadline.Limit
	realm    *realm
	calls    calls // count as dependencies
	activity *activity
	worker   *worker // nil until the first step, and after one has hung
	errs     []error
	skipped  []string // the steps for which there was no time left
	// spares, if it is set, is asked about each singleton that has been taken out of
	// sight and has something to destroy, and reports whether that must not be destroyed now.
	spares func(*instance) bool
}

type worker struct {
	steps   chan func() error
	results chan error
}

// supervise returns a supervisor for the calling goroutine, whose number is given.
func supervise(ctx context.Context, limit *deadline.Limit, r *realm, goroutine uint64) supervisor {
	return supervisor{ctx: ctx, limit: limit, realm: r, activity: r.tree.begin(destroying, r, goroutine)}
}

func (s *supervisor) finish() {
	s.dismiss()
	s.realm.tree.end(s.activity)
}

func (s *supervisor) dismiss() {
	if s.worker != nil {
		close(s.worker.steps)
		s.worker = nil
	}
}

func (s *supervisor) add(err error) {
	if err != nil {
		s.errs = append(s.errs, err)
	}
}

// result joins the errors, and names what was skipped.
func (s *supervisor) result() error {
	if len(s.skipped) == 0 {
		return fault.Join(s.errs...)
	}
	skipped := fmt.Errorf("the stop ran out of time (%w), and skipped:\n    %s", s.ctx.Err(), strings.Join(s.skipped, "\n    "))
	return fault.Join(append(slices.Clip(s.errs), skipped)...)
}

// do runs one step. what names it if it hangs or is skipped.
func (s *supervisor) do(what func() string, step func() error) {
	if s.ctx.Done() == nil {
		s.add(step())
		return
	}
	if s.limit.Spent() {
		s.skipped = append(s.skipped, what())
		return
	}
	if s.worker == nil {
		s.worker = &worker{make(chan func() error, 1), make(chan error, 1)}
		go s.worker.run(s.realm)
	}
	s.worker.steps <- step
	err, ok := deadline.Receive(s.limit, s.worker.results)
	switch {
	case !ok:
		s.hung(what())
		s.dismiss()
	case err == fault.ErrGoexit:
		s.add(fmt.Errorf("%s failed: %w", what(), err))
		s.dismiss()
	default:
		s.add(err)
	}
}

func (s *supervisor) hung(what string) {
	s.add(fmt.Errorf("the stop gave up waiting for %s: %w", what, s.ctx.Err()))
}

func (w *worker) run(r *realm) {
	defer r.tree.end(r.tree.begin(destroying, r, goroutineID()))
	for step := range w.steps {
		func() {
			err := fault.ErrGoexit
			defer func() { w.results <- err }()
			err = step()
		}()
	}
}

// await is [monitor.await] within the supervisor's limit.
func (s *supervisor) await(try func() bool) bool {
	return s.limit.Await(func(giveUp <-chan struct{}) bool { return s.realm.tree.await(giveUp, try) })
}

// destroy ends the instances of list, which comes dependents first.
func (s *supervisor) destroy(list []*instance) {
	t := s.realm.tree
	t.mu.Lock()
	runs := slices.ContainsFunc(list, func(i *instance) bool { return i.runnerLocked() != nil })
	t.mu.Unlock()
	switch {
	case len(list) > 1 && s.realm.options.ParallelStop:
		s.destroyInParallel(list)
	case len(list) > 1 && runs:
		s.destroyWithRunners(list)
	default:
		for _, i := range list {
			if s.withdraw(i) {
				s.end(i)
			}
		}
	}
}

// withdraw takes i out of sight, and reports whether there is more to do for it.
func (s *supervisor) withdraw(i *instance) bool {
	n := i.node.Load()
	if !n.Flags.Shared() {
		return i.needsDestroying()
	}
	slotOf(n).drop(i)
	return i.needsDestroying() && (s.spares == nil || !s.spares(i))
}

// destroyWithRunners destroys one instance at a time. But it ends each run method as
// soon as its dependents are gone, so that independent ones wind down side by side.
func (s *supervisor) destroyWithRunners(list []*instance) {
	q, passed := newSequence(list, s.calls), make([]bool, len(list))
	for k, i := range list {
		for free := q.take(); len(free) > 0; free = q.take() {
			for _, at := range free {
				if other := list[at]; other.extra == nil {
					passed[at] = true
					q.ended(at)
				} else if run := other.runner(); run != nil && other.extra.resources.Empty() {
					run.cancel()
				}
			}
		}
		if s.withdraw(i) {
			s.end(i)
		}
		if !passed[k] {
			q.ended(k)
		}
	}
}

// destroyInParallel destroys each instance as soon as its dependents are gone. Code that
// takes no context does not overlap with other such code that shares a dependency.
func (s *supervisor) destroyInParallel(list []*instance) {
	type result struct {
		index int
		by    *supervisor
	}
	q, results := newSequence(list, s.calls), make(chan result, len(list))
	unlocked := map[int]plan.Footprint{} // of those under way that take no context
	conflicts := func(f plan.Footprint) bool {
		for _, other := range unlocked {
			if f.Overlaps(other) {
				return true
			}
		}
		return false
	}
	var ready []int
	for left := len(list); left > 0; left-- {
		ready = slices.DeleteFunc(append(ready, q.take()...), func(k int) bool {
			i := list[k]
			if i.needsDestroying() && i.endsWithoutContext() {
				footprint := plan.FootprintOf(i.node.Load())
				if conflicts(footprint) {
					return false
				}
				unlocked[k] = footprint
			}
			if !s.withdraw(i) {
				results <- result{k, &supervisor{}}
				return true
			}
			go func() {
				own := supervise(s.ctx, s.limit, s.realm, goroutineID())
				defer func() { own.finish(); results <- result{k, &own} }()
				own.end(i)
			}()
			return true
		})
		r := <-results
		s.errs, s.skipped = append(s.errs, r.by.errs...), append(s.skipped, r.by.skipped...)
		delete(unlocked, r.index)
		q.ended(r.index)
	}
}

// end destroys i, with its run methods: those with a context end before its destroy
// hooks, and the others through them.
func (s *supervisor) end(i *instance) {
	n, run := i.node.Load(), i.runner()
	if i.extra != nil && i.extra.hasLifetime {
		defer i.extra.abandon()
		i.extra.resources.Quiesce(s.ctx)
	}
	if run != nil {
		s.endRunner(run)
	}
	s.do(func() string { return "the destroy hooks of " + n.String() }, func() error { return i.destroy(s.ctx) })
	if run != nil && len(plan.More(n).Serve) > 0 && !run.abandoned.Load() && !s.limit.Wait(run.returned) {
		s.hung("the run method of " + n.String())
	}
}

func (s *supervisor) endRunner(run *runner) {
	run.cancel()
	if !run.abandoned.Load() && !s.limit.Wait(run.yielded) {
		run.abandoned.Store(true)
		s.hung("the run method of " + run.node.String())
	}
}
