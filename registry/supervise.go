package registry

import (
	"context"
	"fmt"
	"time"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// A supervisor runs the steps of a teardown one at a time and gathers their
// errors. If its context can end, they run on a worker, so that one that hangs
// can be left behind.
type supervisor struct {
	ctx      context.Context
	realm    *realm
	activity *activity
	worker   *worker
	errs     []error
}

type worker struct {
	steps   chan func() error
	results chan error
}

func supervise(ctx context.Context, r *realm) supervisor {
	return supervisor{ctx: ctx, realm: r, activity: r.tree.begin(destroying, r)}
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

// do runs one step. what names it if it hangs.
func (s *supervisor) do(what func() string, step func() error) {
	if s.ctx.Done() == nil {
		s.add(step())
		return
	}
	if s.worker == nil {
		s.worker = &worker{make(chan func() error, 1), make(chan error, 1)}
		go s.worker.run(s.realm)
	}
	s.worker.steps <- step
	err, ok := receiveWithGrace(s.ctx, s.worker.results)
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
	defer r.tree.end(r.tree.begin(destroying, r))
	for step := range w.steps {
		func() {
			err := fault.ErrGoexit
			defer func() { w.results <- err }()
			err = step()
		}()
	}
}

// destroy takes each instance out of sight and destroys it, with its run methods.
func (s *supervisor) destroy(list []*instance) {
	for _, i := range list {
		n := i.node.Load()
		if n.Flags.Shared() {
			slotOf(n).drop(i)
		}
		if i.extra == nil {
			continue
		}
		runner := i.runner()
		if runner != nil {
			s.endRunner(runner)
		}
		s.do(func() string { return "the destroy hooks of " + n.String() }, func() error { return i.destroy(s.ctx) })
		if runner != nil && len(plan.More(n).Serve) > 0 && !runner.abandoned.Load() && !waitWithGrace(s.ctx, runner.done) {
			s.hung("the run method of " + n.String())
		}
	}
}

// await is [tree.await] until the context's end and the grace after it.
func (s *supervisor) await(cond func() bool) bool {
	t := s.realm.tree
	if t.await(s.ctx.Done(), cond) {
		return true
	}
	ctx, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	return t.await(ctx.Done(), cond)
}

// receiveWithGrace reports false if nothing came until a grace after ctx's end.
func receiveWithGrace[T any](ctx context.Context, from <-chan T) (v T, ok bool) {
	select {
	case v = <-from:
		return v, true
	case <-ctx.Done():
	}
	select {
	case v = <-from:
		return v, true
	case <-time.After(grace):
		return v, false
	}
}

func waitWithGrace(ctx context.Context, done <-chan struct{}) bool {
	_, ok := receiveWithGrace(ctx, done)
	return ok
}

func finished(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}
