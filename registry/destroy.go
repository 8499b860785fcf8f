package registry

import (
	"context"
	"slices"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/deadline"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/ownership"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// needsDestroying reports whether destroy has anything to do for i.
func (i *instance) needsDestroying() bool { return i.extra != nil || i.hasLent() }

// destroy undoes as much of i as was made: graph interceptors, hooks, cleanups, what it
// has lent, its aggregates, and last its context. It carries on past errors, and acts
// only once.
func (i *instance) destroy(ctx context.Context) error {
	n, x := i.node.Load(), i.extra
	if x == nil {
		return plan.Failure(n, "be destroyed", fault.Join(i.endLoans(ctx)...))
	}
	t := x.tree
	t.mu.Lock()
	again, filled, callbacks, wrapping, run := x.destroyed, x.filled, x.callbacks, x.wrapping, x.runner
	aggregates := x.aggregates.closeLocked(nil)
	x.destroyed, x.callbacks = true, nil
	t.mu.Unlock()
	if again {
		return nil
	}
	defer x.abandon()
	if x.hasLifetime && x.lifetime.Awaited() { // a hook may wait for a goroutine that waits for it
		defer time.AfterFunc(selfWait, func() { x.lifetime.End(nil) }).Stop()
	}

	var began time.Time
	if n.Data.Plan.Watched() {
		began = time.Now()
	}
	errs := wrapping.release(ctx)
	if x.initialized && len(wrapping.chain) > 0 {
		errs = append(errs, i.tearDownWithin(ctx, wrapping.chain, filled, callbacks))
	} else if err := i.tearDown(ctx, filled, callbacks); err != nil {
		errs = append(errs, err)
	}
	err := plan.Failure(n, "be destroyed", fault.Join(append(errs, i.endLoans(ctx)...)...))
	if x.initialized && !began.IsZero() {
		realmOf(n).emit(ctx, n.Data.Plan, n, lifecycle.Event{Kind: lifecycle.InstanceDestroyed, Instance: i.raw, Duration: time.Since(began), Err: err})
	}
	if run != nil && len(aggregates) > 0 && !run.abandoned.Load() {
		deadline.EachStep(ctx).Wait(run.returned) // a run method without a context returns only now
	}
	for _, aggregate := range dependentsFirst(aggregates, nil) {
		err = fault.Join(err, aggregate.destroy(ctx))
	}
	return err
}

// abandon ends what the container keeps for an instance, and runs none of its code.
func (x *extra) abandon() {
	if x.hasLifetime {
		x.resources.Release()
		x.lifetime.End(nil)
	}
}

// tearDownWithin is tearDown inside interceptors. It runs once, however often they call next.
func (i *instance) tearDownWithin(ctx context.Context, chain []*instance, filled *Container, callbacks []func(context.Context) error) error {
	ran := false
	core := func(ctx context.Context) error {
		if ran {
			return nil
		}
		ran = true
		return i.tearDown(ctx, filled, callbacks)
	}
	return fault.Join(i.around(ctx, chain, lifecycle.Interceptor.Destroy, core), core(ctx))
}

func (i *instance) tearDown(ctx context.Context, filled *Container, callbacks []func(context.Context) error) error {
	n := i.node.Load()
	hooks := plan.More(n).Destroy
	due := i.disown(i.has(ownership.PreDestroy) || len(hooks)+len(callbacks) > 0 || n.Flags&(wiring.NoClose|wiring.Ready) != 0)
	if !i.extra.initialized || !i.managed() {
		due, hooks = 0, nil
	}
	var errs []error
	if filled != nil {
		errs = append(errs, fault.Guard(func() error { return i.raw.(Registrar).Unregister(ctx, filled) }))
	}
	if due&ownership.PreDestroy != 0 {
		errs = append(errs, preDestroy(ctx, i.raw))
	}
	for _, hook := range slices.Backward(hooks) {
		errs = append(errs, invoke(hook, &gen.Call{Ctx: ctx, Value: i.raw}))
	}
	for _, callback := range slices.Backward(callbacks) {
		errs = append(errs, fault.Guard(func() error { return callback(ctx) }))
	}
	if due&ownership.Close != 0 {
		errs = append(errs, closeObject(i.raw))
	}
	return fault.Join(errs...)
}

// endsWithoutContext reports whether destroying i may run code that takes no context.
func (i *instance) endsWithoutContext() bool {
	if i.extra == nil {
		return true
	}
	n := i.node.Load()
	marked := len(plan.More(n).Destroy) > 0
	return i.extra.hasCleanup || marked && plan.HooksTakeNoContext(n) || !marked && i.has(ownership.Close)
}
