package registry

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/deadline"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// A runner is the run methods of one instance.
type runner struct {
	node      *node
	ctx       context.Context
	cancel    context.CancelFunc
	yielded   chan struct{} // closed when those with a context have returned
	returned  chan struct{} // closed when all have
	done      chan struct{} // closed when those of the instances before it have too
	abandoned atomic.Bool   // a teardown has given up waiting for it

	// Guarded by tree.mu:
	instance *instance // nil once it is done
	retired  bool      // a refresh has replaced the instance
	fallback *fallback // while it is on probation
}

// newRunnerLocked makes the runner of i, or returns nil if i is to have none.
func newRunnerLocked(i *instance) *runner {
	n := i.node.Load()
	r := realmOf(n)
	if len(plan.More(n).Run)+len(plan.More(n).Serve) == 0 || !i.managed() || i.extra.runner != nil {
		return nil
	}
	parent := r.runs.addLocked()
	if parent == nil {
		return nil
	}
	run := &runner{node: n, instance: i, yielded: make(chan struct{}), returned: make(chan struct{}), done: make(chan struct{})}
	run.ctx, run.cancel = context.WithCancel(&carrier{Context: parent, tree: r.tree, runner: run})
	r.runs.noteLocked(run)
	i.extra.runner = run
	return run
}

func (i *instance) runnerLocked() *runner {
	if i.extra == nil {
		return nil
	}
	return i.extra.runner
}

func (i *instance) runner() *runner {
	if i.extra == nil {
		return nil
	}
	i.extra.tree.mu.Lock()
	defer i.extra.tree.mu.Unlock()
	return i.extra.runner
}

// run calls the run methods, once those of before, which may be nil, have returned.
func (run *runner) run(before *runner) {
	r := realmOf(run.node)
	t, i := r.tree, run.instance
	if before != nil {
		select {
		case <-before.done:
		case <-run.ctx.Done():
		}
	}
	var withContext, without sync.WaitGroup
	call := func(group *sync.WaitGroup, methods []gen.Func) {
		for _, f := range methods {
			group.Add(1)
			go func() {
				defer group.Done()
				run.call(i, f, group == &without)
			}()
		}
	}
	if run.ctx.Err() == nil {
		proved := time.AfterFunc(probation, run.endProbation)
		defer proved.Stop()
		call(&withContext, plan.More(run.node).Run)
		call(&without, plan.More(run.node).Serve)
	}
	withContext.Wait()
	close(run.yielded)
	without.Wait()
	close(run.returned)
	if before != nil {
		<-before.done // for which this one's successor must wait too
	}
	t.mu.Lock()
	r.runs.removeLocked(run, run.ctx.Err() == nil && !run.retired && r.parent == nil)
	run.instance, run.fallback = nil, nil
	t.mu.Unlock()
	close(run.done)
}

func (run *runner) endProbation() {
	t := realmOf(run.node).tree
	t.mu.Lock()
	defer t.mu.Unlock()
	if run.fallback != nil {
		run.fallback.earlier = nil
	}
	run.fallback = nil
}

func (run *runner) call(i *instance, f gen.Func, endedByDestroy bool) {
	r := realmOf(run.node)
	defer r.tree.end(r.tree.begin(running, r, goroutineID()))
	err := fault.ErrGoexit
	defer func() {
		if err != nil && (run.ctx.Err() == nil || !endedByDestroy && !errors.Is(err, context.Canceled)) {
			run.fail(plan.Failure(i.node.Load(), "run", err))
		}
	}()
	err = invoke(f, &gen.Call{Ctx: run.ctx, Value: i.raw})
}

// fail answers the failure of a run method: it takes back the reload that started it,
// or else stops the realm.
func (run *runner) fail(err error) {
	r, ctx := realmOf(run.node), run.ctx
	t := r.tree
	t.mu.Lock()
	fallback, retired := run.fallback, run.retired
	run.fallback = nil
	t.mu.Unlock()
	switch {
	case r.stage.stopping():
	case retired:
		r.logError(ctx, "a run method failed", err)
		return
	case fallback != nil:
		undoErr := fallback.undoReload(ctx, run.node, err)
		if undoErr == nil {
			return
		}
		err = fault.Join(err, undoErr)
	}
	t.mu.Lock()
	r.runs.failLocked(err)
	t.mu.Unlock()
	if r.parent != nil { // the host serves on
		r.logError(ctx, "a run method failed", err)
		r.logError(ctx, "the stop failed", r.stop(ctx))
	}
}

// handOverRunsLocked ends the run methods of the instances that the commit has replaced,
// and with start begins those of the new.
//
// A successor waits for its predecessor, which may hold a port or a lock. It does not
// if it listens through package fitnet, or serves one that does: the old server then
// drains, with the old workers behind it, while the new one accepts.
func (tx *transaction) handOverRunsLocked(start bool) {
	c := tx.commit
	if c.generation.hasRunner {
		for k, i := range c.generation.instances {
			if old := i.runnerLocked(); old != nil {
				old.retireLocked(c.generation, c.generation.instances[:k+1])
			}
		}
	}
	var listeners []*node
	for _, i := range c.installed {
		if i.extra != nil && !i.extra.resources.Empty() {
			listeners = append(listeners, i.node.Load())
		}
	}
	overlapping := calls(nil).neededLocked(listeners)
	for _, i := range c.installed {
		r := realmOf(i.node.Load())
		before := r.runs.latestLocked(i.node.Load())
		if !start || r.stage.stopping() {
			continue
		}
		run := newRunnerLocked(i)
		if run == nil {
			continue
		}
		if run.fallback = tx.fallback; run.fallback != nil && before != nil && !tx.restores {
			run.fallback.earlier = cmp.Or(run.fallback.earlier, before.fallback)
		}
		if overlapping.has(i) {
			before = nil
		}
		go run.run(before)
	}
}

// retireLocked ends the runner of the last of the given instances, which are the head
// of the generation g.
//
// Destroying g does that in the right order, but an open scope can put it off for long,
// and the successor is waiting. So if g's turn does not come soon, the runner is ended
// as soon as the run methods that depend on it have returned.
func (run *runner) retireLocked(g *generation, head []*instance) {
	run.retired = true
	last := head[len(head)-1]
	dependents := calls(nil).withDependents(head, func(i *instance) bool { return i == last })
	var awaited []*runner
	for _, i := range dependents {
		if other := i.runnerLocked(); other != nil && other != run {
			awaited = append(awaited, other)
		}
	}
	if !last.extra.resources.Empty() { // its successor does not wait
		return
	}
	if !slices.ContainsFunc(dependents, func(i *instance) bool { return i != last && i.extra != nil }) {
		run.cancel()
		return
	}
	go func() {
		select {
		case <-time.After(deadline.Grace):
		case <-g.begun:
		case <-run.done:
		}
		for _, other := range awaited {
			select {
			case <-other.done:
			case <-run.done:
			}
		}
		if !finished(g.begun) {
			run.cancel()
		}
	}()
}
