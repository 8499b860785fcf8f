package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// grace is how long work that ignores the end of its context is waited for
// before it is named in an error and left behind.
const grace = 250 * time.Millisecond

// Start checks the whole graph and its configuration, builds the eager
// singletons, and freezes the container. On a container that serves it does
// nothing.
//
// If a component fails or panics, or ctx ends, Start destroys what it has made,
// with a fresh context, and the container is stopped. A component that outlasts
// ctx is destroyed when it finishes, and its dependencies after it.
func (c *Container) Start(ctx context.Context) error {
	if err := c.whole("Start"); err != nil {
		return err
	}
	return c.realm.start(orBackground(ctx))
}

func (r *realm) start(ctx context.Context) error {
	t := r.tree
	t.mu.Lock()
	if r.stopping != nil || r.starting != nil {
		return r.joinStart(ctx)
	}
	a := newAttempt()
	buildCtx, cancel := context.WithCancelCause(ctx)
	a.cancel, r.starting = cancel, a
	r.claims++
	t.mu.Unlock()
	defer close(a.done)

	result := make(chan error, 1)
	if ctx.Done() == nil {
		r.bringUp(buildCtx, cancel, result)
	} else {
		go r.bringUp(buildCtx, cancel, result)
	}
	patient := true
	select {
	case a.err = <-result:
	case <-ctx.Done():
		select {
		case a.err = <-result:
		case <-time.After(grace):
			a.err, patient = fmt.Errorf("the start gave up%s: %w", r.waitingFor(), ctx.Err()), false
		}
	}
	if a.err != nil {
		stopCtx, cancel := r.fresh(ctx)
		defer cancel()
		a.err = fault.Join(a.err, r.stopFor(stopCtx, &shutdown{patient: patient, cause: a.err}))
	}
	return a.err
}

// joinStart answers a second call of Start. It is entered with tree.mu held.
func (r *realm) joinStart(ctx context.Context) error {
	a, stopped, reentered := r.starting, r.stopping != nil, r.tree.doing(r)&inHook != 0
	r.tree.mu.Unlock()
	switch {
	case stopped:
		return ErrStopped
	case reentered:
		return errors.New("a component called Start while the container was building it")
	}
	select {
	case <-a.done:
		return a.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// bringUp is the work of a start. It holds back commits from end to end.
func (r *realm) bringUp(ctx context.Context, cancel context.CancelCauseFunc, result chan<- error) {
	t := r.tree
	b := &builder{tree: t, ctx: ctx, activity: activity{goroutine: goroutineID()}}
	t.mu.Lock()
	b.adoptCaller()
	if c := carrierOf(ctx); c != nil && c.tree == t && b.top == nil {
		b.top = c.claim
	}
	b.enlist(r)
	b.epoch = t.epoch.Load()
	t.mu.Unlock()

	err := fmt.Errorf("the start failed: %w", fault.ErrGoexit)
	defer func() {
		t.mu.Lock()
		r.claims--
		t.version++
		t.mu.Unlock()
		t.end(&b.activity)
		result <- err
	}()
	err = r.startPhases(b, cancel)
}

func (r *realm) startPhases(b *builder, cancel context.CancelCauseFunc) error {
	if err := r.firstPlan(); err != nil {
		return err
	}
	r.announce(b.ctx, lifecycle.Created, nil)
	if err := r.enter(b.ctx, lifecycle.Initialized); err != nil {
		return err
	}
	if err := r.takeRegistrations(b); err != nil {
		return err
	}
	if err := r.enter(b.ctx, lifecycle.Starting); err != nil {
		return err
	}
	p := r.plan()
	r.logWarnings(b.ctx, p, nil)
	if err := p.Check(); err != nil {
		return err
	}
	if err := buildAll(p, b, cancel); err != nil {
		return err
	}
	if err := r.invokeAll(b, p); err != nil {
		return err
	}
	if err := r.enter(b.ctx, lifecycle.Serving); err != nil {
		return err
	}
	for _, n := range p.With(plan.ObservesStarted) {
		if i := slotOf(n).head.Load(); i != nil && !isNil(i.raw) {
			if err := fault.Guard(func() error { return i.value.(lifecycle.StartedObserver).OnStarted(b.context()) }); err != nil {
				return plan.Failure(n, "observe the start", err)
			}
		}
	}
	return nil
}

// enter moves a starting realm on, unless it has been stopped or ctx has ended.
func (r *realm) enter(ctx context.Context, state lifecycle.State) error {
	r.planning.Lock()
	r.tree.mu.Lock()
	err := interrupted(ctx)
	if r.stopping != nil {
		err = cmp.Or(err, ErrStopped)
	} else if err == nil {
		r.state.Store(uint32(state))
	}
	r.tree.mu.Unlock()
	r.planning.Unlock()
	if err == nil {
		r.announce(ctx, state, nil)
	}
	return err
}

func interrupted(ctx context.Context) error {
	if ctx.Err() == nil {
		return nil
	}
	if cause := context.Cause(ctx); errors.Is(cause, ErrStopped) {
		return cause
	}
	return fmt.Errorf("the start was interrupted: %w", ctx.Err())
}

// takeRegistrations builds the components that may still register others, and
// lets them, until no new one turns up.
func (r *realm) takeRegistrations(b *builder) error {
	told := map[*slot]bool{}
	for {
		p := r.plan()
		early := slices.DeleteFunc(p.With(plan.ObservesInitialized|plan.FillsChild), func(n *node) bool {
			return n.Data.Roles&plan.Unwanted != 0 || !p.Unfilled(n) && (n.Data.Roles&plan.ObservesInitialized == 0 || told[slotOf(n)])
		})
		if len(early) == 0 {
			return nil
		}
		if p.Hopeless() {
			return p.Check()
		}
		if at := slices.IndexFunc(early, p.Unfilled); at >= 0 {
			change, err := b.fill(early[at])
			if err == nil {
				err = r.amend(change)
			}
			if err != nil {
				return err
			}
			continue
		}
		n := early[0]
		told[slotOf(n)] = true
		i, err := b.singleton(n)
		if err == nil && !isNil(i.raw) {
			observer := i.value.(lifecycle.InitializedObserver)
			err = plan.Failure(n, "observe the initialization", fault.Guard(func() error { return observer.OnInitialized(b.context()) }))
		}
		if err != nil {
			return err
		}
	}
}
