package registry

import (
	"context"
	"errors"
	"slices"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// Run starts the container if it has not been started, and calls each run method
// on a goroutine of its own. It stops the container when ctx ends, when a run
// method fails, or when all have returned; with none, it waits. It returns the
// errors of the start, the run methods and the stop. The end of ctx after the
// start is no error.
//
// A run method that takes a context must return when that ends. The stop ends it
// after all that depends on its component has been destroyed, and waits for it before
// it destroys the component. One that takes none is ended by its component's destroy
// hooks, as http.Server's ListenAndServe is by Shutdown.
func (c *Container) Run(ctx context.Context) error {
	if err := c.whole("Run"); err != nil {
		return err
	}
	r, ctx := c.realm, orBackground(ctx)
	if err := r.start(ctx); err != nil {
		return err
	}
	if err := r.launch(ctx); err != nil {
		return err
	}
	select {
	case <-ctx.Done():
	case <-r.runs.over:
	}
	ctx, cancel := r.fresh(ctx)
	defer cancel()
	err := r.stop(ctx)
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	if stop := r.stage.stopLocked(); err == nil && finished(stop.done) {
		err = stop.err
	}
	return fault.Join(append(slices.Clone(r.runs.errs), err)...)
}

// runs are the run methods of a realm. They are guarded by tree.mu.
type runs struct {
	ctx    context.Context // has the values of Run's; nil until launch
	active int             // the runners that have not finished
	errs   []error         // of those that have failed
	over   chan struct{}   // closed when there is a reason to stop; made by launch
	// latest has the last runner of each component until that has finished. It goes by
	// names, since a component that is switched off and on again has another slot.
	latest map[string]*runner
}

// launch calls the run methods of a realm that serves.
func (r *realm) launch(ctx context.Context) error {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	rs := &r.runs
	if rs.ctx != nil {
		return errors.New("the container is already running")
	}
	rs.ctx, rs.over, rs.latest = context.WithoutCancel(ctx), make(chan struct{}), map[string]*runner{}
	if r.stage.stopping() {
		rs.endLocked()
		return nil
	}
	list, _ := r.singletons.newestFirstLocked()
	for _, i := range slices.Backward(list) {
		if run := newRunnerLocked(i); run != nil {
			go run.run(nil)
		}
	}
	return nil
}

// addLocked counts a runner in, and returns the context to derive its own from. That is
// nil if the realm does not run.
func (rs *runs) addLocked() context.Context {
	if rs.ctx != nil {
		rs.active++
	}
	return rs.ctx
}

func (rs *runs) noteLocked(run *runner) { rs.latest[plan.FullName(run.node)] = run }

// latestLocked returns the unfinished runner that a new one of n would follow, or nil.
func (rs *runs) latestLocked(n *node) *runner {
	if len(rs.latest) == 0 {
		return nil
	}
	return rs.latest[plan.FullName(n)]
}

// removeLocked counts a runner out. If it has returned by itself and was the last, the
// root container has nothing more to do.
func (rs *runs) removeLocked(run *runner, byItself bool) {
	if rs.latestLocked(run.node) == run {
		delete(rs.latest, plan.FullName(run.node))
	}
	if rs.active--; rs.active == 0 && byItself {
		rs.endLocked()
	}
}

func (rs *runs) failLocked(err error) {
	rs.errs = append(rs.errs, err)
	rs.endLocked()
}

func (rs *runs) anyLocked() bool { return rs.active > 0 }

// endLocked makes Run go on to the stop.
func (rs *runs) endLocked() {
	if rs.over != nil && !finished(rs.over) {
		close(rs.over)
	}
}
