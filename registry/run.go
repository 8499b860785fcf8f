package registry

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// Run starts the container if it has not been started, and calls each run method
// on a goroutine of its own. It stops the container when ctx ends, when a run
// method fails, or when all have returned; with none, it waits. It returns the
// errors of the start, the run methods and the stop. The end of ctx after the
// start is no error.
//
// A run method that takes a context must return when that ends, and is waited
// for before anything is destroyed. One that takes none is ended by its
// component's destroy hooks, as http.Server's ListenAndServe is by Shutdown.
func (c *Container) Run(ctx context.Context) error {
	if err := c.whole("Run"); err != nil {
		return err
	}
	r, ctx := c.realm, orBackground(ctx)
	if err := r.start(ctx); err != nil {
		return err
	}
	run, err := r.launch(ctx)
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
	case <-run.over:
	}
	ctx, cancel := r.fresh(ctx)
	defer cancel()
	if err = r.stop(ctx, true); err == nil && finished(r.stopping.done) {
		err = r.stopping.err
	}
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	return fault.Join(append(slices.Clone(run.errs), err)...)
}

// A run is the run methods of a realm. It is guarded by tree.mu.
type run struct {
	ctx     context.Context // never ends
	runners ring[runner]
	errs    []error
	over    chan struct{} // closed when there is a reason to stop
}

func (run *run) end() {
	if !finished(run.over) {
		close(run.over)
	}
}

// A runner is the run methods of one instance.
type runner struct {
	link      ring[runner]
	node      *node
	cancel    context.CancelFunc
	yielded   chan struct{} // closed when those with a context have returned
	done      chan struct{} // closed when all have
	abandoned atomic.Bool
}

// launch calls the run methods of a realm that serves.
func (r *realm) launch(ctx context.Context) (*run, error) {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	if r.run != nil {
		return nil, errors.New("the container is already running")
	}
	r.run = &run{ctx: &carrier{Context: context.WithoutCancel(ctx), tree: r.tree}, over: make(chan struct{})}
	if r.stopping != nil {
		r.run.end()
		return r.run, nil
	}
	for _, s := range r.live {
		r.startRunner(s.head.Load())
	}
	return r.run, nil
}

// startRunner calls i's run methods once those of the instance that it replaces
// have returned. tree.mu is held.
func (r *realm) startRunner(i *instance) {
	n := i.node.Load()
	if r.run == nil || len(plan.More(n).Run)+len(plan.More(n).Serve) == 0 || !i.managed() {
		return
	}
	ctx, cancel := context.WithCancel(r.run.ctx)
	this := &runner{node: n, cancel: cancel, yielded: make(chan struct{}), done: make(chan struct{})}
	before := slotOf(n).runner
	slotOf(n).runner, i.extra.runner = this, this
	r.run.runners.push(&this.link, this)
	go func() {
		var withContext, without sync.WaitGroup
		if before != nil {
			select {
			case <-before.done:
			case <-ctx.Done():
				without.Add(1) // its own successor must wait too
				go func() {
					defer without.Done()
					<-before.done
				}()
			}
		}
		if ctx.Err() == nil {
			for _, f := range plan.More(n).Run {
				withContext.Add(1)
				go func() {
					defer withContext.Done()
					r.callRun(ctx, i, f, false)
				}()
			}
			for _, f := range plan.More(n).Serve {
				without.Add(1)
				go func() {
					defer without.Done()
					r.callRun(ctx, i, f, true)
				}()
			}
		}
		withContext.Wait()
		close(this.yielded)
		without.Wait()
		r.tree.mu.Lock()
		this.link.remove()
		if ctx.Err() == nil && r.run.runners.first() == nil && r.parent == nil {
			r.run.end()
		}
		r.tree.mu.Unlock()
		close(this.done)
	}()
}

func (r *realm) callRun(ctx context.Context, i *instance, f gen.Func, endedByDestroy bool) {
	t := r.tree
	defer t.end(t.begin(running, r))
	err := fault.ErrGoexit
	defer func() {
		if err == nil || ctx.Err() != nil && (endedByDestroy || errors.Is(err, context.Canceled)) {
			return
		}
		err = plan.Failure(i.node.Load(), "run", err)
		t.mu.Lock()
		replaced := ctx.Err() != nil && r.stopping == nil
		if !replaced {
			r.run.errs = append(r.run.errs, err)
			r.run.end()
		}
		t.mu.Unlock()
		if replaced || r.parent != nil {
			r.logError(ctx, "a run method failed", err)
		}
		if !replaced && r.parent != nil {
			r.logError(ctx, "the stop failed", r.stop(ctx, true)) // the host serves on
		}
	}()
	err = invoke(f, &gen.Call{Ctx: ctx, Value: i.raw})
}

func (i *instance) runner() *runner {
	i.extra.tree.mu.Lock()
	defer i.extra.tree.mu.Unlock()
	return i.extra.runner
}

// endRunners cancels all of the realm's run methods, and then waits for them.
func (s *supervisor) endRunners() {
	r := s.realm
	r.tree.mu.Lock()
	var runners []*runner
	if r.run != nil {
		runners = slices.Collect(r.run.runners.all())
		r.run.end()
	}
	r.tree.mu.Unlock()
	for _, runner := range runners {
		runner.cancel()
	}
	for _, runner := range runners {
		s.endRunner(runner)
	}
}

func (s *supervisor) endRunner(runner *runner) {
	runner.cancel()
	if !runner.abandoned.Load() && !waitWithGrace(s.ctx, runner.yielded) {
		runner.abandoned.Store(true)
		s.hung("the run method of " + runner.node.String())
	}
}
