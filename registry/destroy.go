package registry

import (
	"context"
	"io"
	"os"
	"reflect"
	"slices"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// destroy undoes as much of i as was made: graph interceptors, hooks, cleanups,
// and then its aggregates. It carries on past errors, and acts only once.
func (i *instance) destroy(ctx context.Context) error {
	x := i.extra
	if x == nil {
		return nil
	}
	t := x.tree
	t.mu.Lock()
	gone, filled, callbacks, parts := x.gone, x.filled, x.callbacks, x.parts.close(nil)
	loan := x.loan
	x.gone, x.callbacks = true, nil
	t.mu.Unlock()
	if gone {
		return nil
	}
	defer loan.end()

	n := i.node.Load()
	var began time.Time
	if n.Data.Plan.Watched() {
		began = time.Now()
	}
	errs := i.release(ctx)
	ran := false
	core := func(ctx context.Context) error {
		if ran {
			return nil
		}
		ran = true
		return i.tearDown(ctx, filled, callbacks)
	}
	if x.initialized {
		errs = append(errs, i.around(ctx, x.chain, lifecycle.Interceptor.Destroy, core))
	}
	err := plan.Failure(n, "be destroyed", fault.Join(append(errs, core(ctx))...))
	if x.initialized && !began.IsZero() {
		realmOf(n).emit(ctx, n.Data.Plan, n, lifecycle.Event{Kind: lifecycle.InstanceDestroyed, Instance: i.raw, Duration: time.Since(began), Err: err})
	}
	for _, part := range dependentsFirst(parts) {
		err = fault.Join(err, part.destroy(ctx))
	}
	return err
}

// release undoes the graph interceptors, last first.
func (i *instance) release(ctx context.Context) (errs []error) {
	v := i.value
	for _, interceptor := range slices.Backward(i.extra.prepared) {
		n := interceptor.node.Load()
		errs = append(errs, plan.Failure(n, "release it", fault.Guard(func() error {
			released, err := plan.More(n).Graph.Release(ctx, interceptor.value, v)
			if err == nil {
				v = released
			}
			return err
		})))
	}
	return errs
}

func (i *instance) tearDown(ctx context.Context, filled *Container, callbacks []func(context.Context) error) error {
	n, x := i.node.Load(), i.extra
	var errs []error
	try := func(f func(context.Context) error) { errs = append(errs, fault.Guard(func() error { return f(ctx) })) }
	if filled != nil {
		try(func(ctx context.Context) error { return i.raw.(Registrar).Unregister(ctx, filled) })
	}
	hooks := plan.More(n).Destroy
	destroyer, isDestroyer := i.raw.(lifecycle.PreDestroyer)
	live := x.initialized && i.managed()
	if live && isDestroyer && !x.borrowed {
		try(destroyer.PreDestroy)
	}
	for k := len(hooks) - 1; live && k >= 0; k-- {
		errs = append(errs, invoke(hooks[k], &gen.Call{Ctx: ctx, Value: i.raw}))
	}
	for _, callback := range slices.Backward(callbacks) {
		try(callback)
	}
	hasTeardown := isDestroyer || len(hooks) > 0 || len(callbacks) > 0 || n.Flags&(wiring.NoClose|wiring.Ready) != 0
	if x.tree.releaseCloser(i, hasTeardown) && live {
		errs = append(errs, fault.Guard(i.raw.(io.Closer).Close))
	}
	return fault.Join(errs...)
}

// A closer counts the instances that share one io.Closer, so that it is closed
// once, by the last of them, and only if none has a teardown of its own.
type closer struct {
	holders int
	spared  bool
	key     any // nil if the value has no identity
}

func (t *tree) holdCloser(i *instance) {
	_, closes := i.raw.(io.Closer)
	if !closes || isNil(i.raw) || i.extra.borrowed || i.node.Load().Flags&wiring.Prototype != 0 {
		return
	}
	if f, ok := i.raw.(*os.File); ok && (f == os.Stdin || f == os.Stdout || f == os.Stderr) {
		return // the process's, not the container's
	}
	if reflect.TypeOf(i.raw).Kind() != reflect.Pointer || !identical(i.raw, i.raw) {
		i.extra.closer = &closer{holders: 1}
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	c := t.closers[i.raw]
	if c == nil {
		if t.closers == nil {
			t.closers = map[any]*closer{}
		}
		c = &closer{key: i.raw}
		t.closers[i.raw] = c
	}
	c.holders++
	i.extra.closer = c
}

// releaseCloser reports whether i's object is now to be closed.
func (t *tree) releaseCloser(i *instance, spare bool) bool {
	c := i.extra.closer
	if c == nil {
		return false
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	i.extra.closer = nil
	c.holders--
	c.spared = c.spared || spare
	if c.holders == 0 {
		delete(t.closers, c.key)
	}
	return c.holders == 0 && !c.spared
}
