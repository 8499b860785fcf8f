package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/deadline"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/ownership"
	"github.com/fitscan/fit/registry/internal/plan"
)

// slowStart is when a start says what it is waiting for, in case that never returns.
const slowStart = 10 * time.Second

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

func (r *realm) start(ctx context.Context) (err error) {
	t := r.tree
	t.mu.Lock()
	start, buildCtx, cancel := r.stage.beginStartLocked(ctx)
	if buildCtx != nil {
		r.singletons.beginStartLocked()
	}
	t.mu.Unlock()
	if buildCtx == nil {
		return r.joinStart(ctx, start)
	}
	defer func() { start.end(err) }()
	defer time.AfterFunc(slowStart, func() {
		r.logger().WarnContext(ctx, fmt.Sprintf("the start has taken %s and is still%s; "+
			"what lasts as long as the program belongs in a //fit:run method", slowStart, cmp.Or(r.waitingFor(), " under way")))
	}).Stop()

	result := make(chan error, 1)
	if ctx.Done() == nil {
		r.bringUp(buildCtx, cancel, goroutineID(), result)
	} else {
		go func() { r.bringUp(buildCtx, cancel, goroutineID(), result) }()
	}
	err, ended := deadline.Receive(deadline.EachStep(ctx), result)
	if !ended {
		err = fmt.Errorf("the start gave up%s: %w", r.waitingFor(), ctx.Err())
	}
	if err == nil {
		return nil
	}
	stopCtx, cancelStop := r.fresh(ctx)
	defer cancelStop()
	return fault.Join(err, r.stopAs(stopCtx, stopTerms{cause: err, abandonsBuilds: !ended}))
}

// joinStart answers a second call of Start.
func (r *realm) joinStart(ctx context.Context, start *attempt) error {
	if r.stage.stopping() {
		return ErrStopped
	}
	if r.tree.caller(ctx, goroutineID(), r)&inHook != 0 {
		return errors.New("a component called Start while the container was building it")
	}
	select {
	case <-start.done:
		return start.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// bringUp is the work of a start. No refresh commits from its beginning to its end.
func (r *realm) bringUp(ctx context.Context, cancel context.CancelCauseFunc, goroutine uint64, result chan<- error) {
	t := r.tree
	b := &builder{tree: t, ctx: ctx}
	b.launcher = b
	if c := t.carrierOf(ctx); c != nil {
		b.top = c.claim
	}
	b.identify(goroutine)
	t.mu.Lock()
	heldBack := t.refreshes.holdsBackLocked(b)
	t.mu.Unlock()
	if heldBack {
		t.awaitCommit(ctx)
	}
	t.mu.Lock()
	b.enlistLocked(r)
	t.mu.Unlock()

	err := fmt.Errorf("the start failed: %w", fault.ErrGoexit)
	defer func() {
		t.mu.Lock()
		if r.singletons.endStartLocked(); err != nil && !r.stage.stopping() {
			r.stage.pinLocked(&t.epochs)
		}
		t.mu.Unlock()
		t.end(&b.activity)
		result <- err
	}()
	err = r.startPhases(b, cancel)
}

func (r *realm) startPhases(b *builder, cancel context.CancelCauseFunc) error {
	if err := r.editions.ensure(); err != nil {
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
	for _, i := range observers(p, ownership.OnStarted) {
		if err := i.callWithLifetime(b.ctx, i.tellStarted); err != nil {
			return err
		}
	}
	return nil
}

// enter moves a starting realm on, unless it has been stopped or ctx has ended.
func (r *realm) enter(ctx context.Context, state lifecycle.State) (err error) {
	r.editions.betweenPlans(func() {
		r.tree.mu.Lock()
		defer r.tree.mu.Unlock()
		if err = interrupted(ctx); r.stage.stopping() {
			err = cmp.Or(err, ErrStopped)
		} else if err == nil {
			r.stage.enterLocked(state)
		}
	})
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
				err = r.editions.amend(change)
			}
			if err != nil {
				return err
			}
			continue
		}
		n := early[0]
		told[slotOf(n)] = true
		i, err := b.singleton(n)
		if err == nil && i.has(ownership.OnInitialized) {
			err = i.callWithLifetime(b.ctx, i.tellInitialized)
		}
		if err != nil {
			return err
		}
	}
}
