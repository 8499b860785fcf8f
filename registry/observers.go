package registry

import (
	"context"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/ownership"
	"github.com/fitscan/fit/registry/internal/plan"
)

// observers lists the live singletons of p that have a hook, dependencies first. It
// asks the instances, since one may be declared as an interface that lacks the method.
func observers(p *plan.Plan, hook ownership.Hooks) (found []*instance) {
	for _, n := range p.With(plan.HasHooks) {
		if i := slotOf(n).head.Load(); i != nil && i.has(hook) {
			found = append(found, i)
		}
	}
	return found
}

// observe calls a method of the observer interface O: on what consumers get if that
// has it, and otherwise on what the constructor returned.
func observe[O any](ctx context.Context, i *instance, verb string, method func(O, context.Context) error) error {
	observer, ok := i.value.(O)
	if !ok {
		observer = i.raw.(O)
	}
	return plan.Failure(i.node.Load(), verb, fault.Guard(func() error { return method(observer, ctx) }))
}

func (i *instance) tellInitialized(ctx context.Context) error {
	return observe(ctx, i, "observe the initialization", lifecycle.InitializedObserver.OnInitialized)
}

func (i *instance) tellStarted(ctx context.Context) error {
	return observe(ctx, i, "observe the start", lifecycle.StartedObserver.OnStarted)
}

func (i *instance) tellStopping(ctx context.Context) error {
	return observe(ctx, i, "observe the stop", lifecycle.StoppingObserver.OnStopping)
}
