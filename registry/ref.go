package registry

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// A Ref always gives the current instance of a singleton. Its holder is not
// rebuilt when that singleton is refreshed. The T is built before the holder.
type Ref[T any] struct{ ref *ref[T] }

type ref[T any] struct {
	box    atomic.Pointer[box[T]] // never nil
	epoch  *atomic.Uint64         // the tree's current one
	handle *handle                // nil for RefTo
}

// A box is a Ref's value, which is good until an epoch has passed.
type box[T any] struct {
	until uint64
	value T
}

// RefTo makes a Ref that always gives v, for a test that calls a constructor by
// hand.
func RefTo[T any](v T) Ref[T] {
	r := &ref[T]{epoch: new(atomic.Uint64)}
	r.box.Store(&box[T]{math.MaxUint64, v})
	return Ref[T]{r}
}

// Get returns the current instance, without a lock. After the container has
// stopped it returns the last that it gave. The zero Ref gives the zero T.
func (r Ref[T]) Get() T {
	if r.ref != nil {
		if b := r.ref.box.Load(); b.until >= r.ref.epoch.Load() {
			return b.value
		}
	}
	return r.ref.reload()
}

func (r *ref[T]) reload() (value T) {
	if r == nil {
		return value
	}
	q := request{ctx: context.Background()}
	v, err := r.handle.get(&q)
	if err != nil {
		return r.box.Load().value
	}
	value, _ = v.(T)
	r.box.Store(&box[T]{q.epoch, value})
	return value
}

// Refresh rebuilds what r refers to, as [Refresh] does.
func (r Ref[T]) Refresh(ctx context.Context) error {
	if r.ref == nil || r.ref.handle == nil {
		return fault.New(ErrNotFound, "the Ref[%s] was not injected, so it cannot refresh", typekey.Describe(typekey.Of[T]()))
	}
	h := r.ref.handle
	return h.container.realm.transact(ctx, func(tx *transaction) error {
		now, err := h.resolve(h.container.realm.plan())
		if err != nil {
			return err
		}
		return tx.force(now.link)
	})
}

func (Ref[T]) wraps() (wiring.Shape, any) { return wiring.Ref, typekey.Of[T]() }

func (Ref[T]) bind(h *handle, first any, epoch uint64) any {
	r := &ref[T]{epoch: h.container.realm.tree.epochs.counter(), handle: h}
	h.reload = func() { r.reload() }
	value, _ := first.(T)
	r.box.Store(&box[T]{epoch, value})
	return Ref[T]{r}
}
