package registry

import (
	"context"
	"fmt"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/ownership"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// make takes i through every phase, and undoes what it did if one fails.
func (b *builder) make(i *instance) error {
	n := i.node.Load()
	if n.Flags&wiring.Aggregate != 0 {
		if i.born = b.epoch; b.tx != nil {
			i.born = b.tree.epochs.current() + 1
		}
	}
	if n.Data.Roles&plan.ConstructorOnly != 0 {
		_, err := b.construct(n, i)
		return err
	}
	err := b.create(i)
	if err == nil {
		err = b.complete(i)
	}
	if err == nil && n.Flags&wiring.Prototype != 0 {
		i.disownAggregates()
	}
	return b.undo(err, i)
}

// complete runs the phases after create.
func (b *builder) complete(i *instance) error {
	if err := b.populate(i); err != nil {
		return err
	}
	return b.initialize(i)
}

// makeCycle builds singletons that refer to each other: all are created before
// any is injected, and injected before any is initialized. In a refresh, it puts
// back in unit each live instance whose constructor returned it again.
func (b *builder) makeCycle(unit []*instance) error {
	for _, i := range unit {
		if err := i.node.Load().Data.Fault; err != nil {
			return err
		}
	}
	b.peers = make(map[*node]*instance, len(unit))
	made := make([]*instance, 0, len(unit))
	for at, i := range unit {
		n := i.node.Load()
		b.host = i
		err := b.create(i)
		if old := slotOf(n).head.Load(); err == nil && b.tx != nil && old != nil && hasIdentity(i.raw) && identical(i.raw, old.raw) {
			unit[at], err = old, b.tx.keep(b, i, old)
		} else {
			made = append(made, i)
		}
		if err != nil {
			return b.undo(err, append(made, i)...) // which destroys i only once
		}
		b.peers[n] = unit[at]
	}
	for _, phase := range []func(*instance) error{b.populate, b.initialize} {
		for _, i := range made {
			b.host = i
			if err := phase(i); err != nil {
				return b.undo(err, made...)
			}
		}
	}
	return nil
}

// undo reports a failure, and destroys the instances as far as they were made.
func (b *builder) undo(err error, unit ...*instance) error {
	if err == nil {
		return nil
	}
	last := unit[len(unit)-1].node.Load()
	if last.Data.Plan.Watched() && err != errMoved {
		realmOf(last).emit(b.context(), last.Data.Plan, last, lifecycle.Event{Kind: lifecycle.InstanceFailed, Err: err})
	}
	return fault.Join(err, b.discard(unit...))
}

// create runs the constructor and decorates its result.
func (b *builder) create(i *instance) error {
	switch n := i.node.Load(); {
	case n.Data.Roles&plan.FillsChild == 0:
	case realmOf(n).singletons.unpark(i):
		b.beginLifetime(i)
		return nil
	case n.Data.Plan.Unfilled(n):
		return fmt.Errorf("%s is a registrar, and its Register has not run\n"+
			"    hint: look it up after Start; if only a subgraph is started, make it part of that", n)
	}
	return b.createAnew(i)
}

func (b *builder) createAnew(i *instance) (err error) {
	n, x := i.node.Load(), i.extras()
	if warning := plan.StillBuilt(n); warning != "" {
		realmOf(n).logger().WarnContext(b.context(), warning)
	}
	x.aggregates.scope, x.aggregates.ofPrototype = b.scope, n.Flags&wiring.Prototype != 0
	if b.tx != nil {
		x.aggregates.born = b.tree.epochs.current() + 1
	}
	if x.wrapping.chain, err = b.chain(n); err != nil {
		return err
	}
	call := &gen.Call{Args: make([]any, len(n.Needs)), Values: plan.Values(n), Subject: n.Subject().Name}
	for k := range n.Needs {
		if takenByConstructor(&n.Needs[k]) {
			if call.Args[k], err = b.argument(n, k, i); err != nil {
				return err
			}
		}
	}
	if _, err := b.graphInterceptors(n); err != nil {
		return err
	}
	if n.Data.Roles&plan.MayBlock != 0 || n.Data.Plan.Watched() {
		x.began = time.Now()
	}
	ctx := b.context()
	i.raw, err = i.aroundCreate(ctx, x.wrapping.chain, func(ctx context.Context) (any, error) {
		call.Ctx = ctx
		if err := b.callConstructor(n, call); err != nil {
			return nil, err
		}
		i.keepCleanup(call)
		return call.Value, nil
	})
	if err != nil {
		return plan.Failure(n, "create", err)
	}
	x.owned.noteDependencies(i, call.Args)
	i.value, err = i.aroundDecorate(ctx, x.wrapping.chain, i.raw)
	return plan.Failure(n, "decorate", err)
}

// populate configures and injects i.
func (b *builder) populate(i *instance) error {
	if err := b.setAndInject(i); err != nil {
		return err
	}
	return b.callSetters(i)
}

// setAndInject sets i's configured fields, and injects its members.
func (b *builder) setAndInject(i *instance) error {
	n := i.node.Load()
	members := plan.More(n).Members
	if isNil(i.raw) {
		return nil
	}
	if err := i.configure(); err != nil {
		return plan.Failure(n, "be configured", err)
	}
	if len(members) == 0 && len(i.extra.wrapping.chain) == 0 {
		return nil
	}
	call := &gen.Call{Value: i.raw, Args: make([]any, len(n.Needs)), Values: plan.Values(n)}
	for _, m := range members {
		if err := b.memberArguments(n, i, m, call); err != nil {
			return err
		}
	}
	i.extra.owned.noteDependencies(i, call.Args)
	return plan.Failure(n, "be injected", i.around(b.context(), i.extra.wrapping.chain, lifecycle.Interceptor.Inject, func(ctx context.Context) error {
		call.Ctx = ctx
		for _, m := range members {
			// An optional field that nothing matches keeps the constructor's value.
			if !isSetter(n, m) && n.Link(m.Needs[0]).Empty() {
				continue
			}
			if err := b.callHook(n, m.Inject, call, isSetter(n, m)); err != nil {
				return fmt.Errorf("%s: %w", m.Name, err)
			}
		}
		return nil
	}))
}

func isSetter(n *node, m gen.Member) bool {
	return len(m.Needs) != 1 || n.Needs[m.Needs[0]].Flags&wiring.Field == 0
}

func (b *builder) callConstructor(n *node, call *gen.Call) error {
	if plan.ConstructorTakesNoContext(n) {
		return b.invokeInTurn(n, n.Data.Def.New, call)
	}
	return invoke(n.Data.Def.New, call)
}

// callHook calls a member or a hook. runsCode is false if it only assigns a field.
func (b *builder) callHook(n *node, f gen.Func, call *gen.Call, runsCode bool) error {
	if runsCode && plan.HooksTakeNoContext(n) {
		return b.invokeInTurn(n, f, call)
	}
	return invoke(f, call)
}

func (b *builder) memberArguments(n *node, owner *instance, m gen.Member, call *gen.Call) (err error) {
	for _, k := range m.Needs {
		if call.Args[k], err = b.argument(n, k, owner); err != nil {
			return err
		}
	}
	return nil
}

// initialize runs i's hooks and then its graph interceptors.
func (b *builder) initialize(i *instance) error {
	n, x, ctx := i.node.Load(), i.extra, b.context()
	b.own(i)
	err := i.around(ctx, x.wrapping.chain, lifecycle.Interceptor.Initialize, func(ctx context.Context) error {
		if i.managed() {
			for _, hook := range plan.More(n).Initialize {
				if err := b.callHook(n, hook, &gen.Call{Ctx: ctx, Value: i.raw}, true); err != nil {
					return err
				}
			}
			if i.has(ownership.PostConstruct) {
				if err := fault.Guard(func() error { return i.raw.(lifecycle.PostConstructor).PostConstruct(ctx) }); err != nil {
					return err
				}
			}
		}
		x.initialized = true
		return nil
	})
	if err != nil {
		return plan.Failure(n, "initialize", err)
	}
	x.initialized = true
	if err := b.prepare(ctx, i); err != nil {
		return err
	}
	if x.startup != nil {
		if err := realmOf(n).startups.admit(ctx, i); err != nil {
			return err
		}
	}
	if !x.began.IsZero() {
		x.took = time.Since(x.began)
	}
	realmOf(n).emit(ctx, n.Data.Plan, n, lifecycle.Event{Kind: lifecycle.InstanceMade, Instance: i.raw, Duration: x.took})
	return nil
}

// managed reports whether i's hooks are the container's to call.
func (i *instance) managed() bool { return i.node.Load().Flags&wiring.Ready == 0 && !isNil(i.raw) }
