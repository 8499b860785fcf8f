package registry

import (
	"context"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
)

// A cell is the place of one singleton.
type cell struct {
	head atomic.Pointer[instance]
	// claim is the instance that is being built for the cell, under tree.mu.
	claim *instance
}

// A slot is a component's identity from plan to plan.
type slot struct {
	cell
	realm  *realm
	node   *node   // in the committed plan, or nil; under tree.mu
	runner *runner // the last that was started for it; under tree.mu
	// depth counts the builds under way, of a non-singleton that reenters.
	depth atomic.Int32
}

// at returns the instance that was current in an epoch, without a lock.
func (s *slot) at(epoch uint64) *instance {
	i := s.head.Load()
	for i != nil && i.born > epoch {
		i = i.older.Load()
	}
	return i
}

// drop makes sure that no lookup finds i any more.
func (s *slot) drop(i *instance) {
	if s.head.CompareAndSwap(i, nil) {
		return
	}
	for newer := s.head.Load(); newer != nil && !newer.older.CompareAndSwap(i, nil); {
		newer = newer.older.Load()
	}
}

// An instance is one object of a component.
type instance struct {
	raw   any // what the constructor returned
	value any // what consumers get
	node  atomic.Pointer[node]
	// born is the epoch of the refresh that made it, or 0; of an aggregate, that
	// of the graph it was made from. older is the instance that it replaced, for
	// as long as a scope may see that one.
	born  uint64
	older atomic.Pointer[instance]
	extra *extra    // nil for most; allocated before the instance is shared
	next  *instance // on its shelf

	// While it is claimed, under tree.mu:
	by      *builder
	outer   *instance // the claim on whose behalf it is built
	waiting *waitlist
}

// extra is the state of an instance that has more to it than its constructor.
type extra struct {
	initialized bool
	borrowed    bool // its constructor passed a dependency on
	closer      *closer
	startup     *startup
	chain       []*instance // the interceptors, outermost first
	prepared    []*instance // the graph interceptors whose Init has succeeded
	// unconfigured holds what the constructor left in the fields that can be set live.
	unconfigured []reflect.Value
	began        time.Time
	took         time.Duration

	// Under tree.mu:
	tree      *tree
	parts     shelf // its aggregates
	callbacks []func(context.Context) error
	gone      bool
	runner    *runner
	loan      *loan // on the context of the refresh that made it
	// filled is the child container that a registrar owes an Unregister.
	filled *Container
}

func (i *instance) extras() *extra {
	if i.extra == nil {
		i.extra = &extra{tree: realmOf(i.node.Load()).tree}
	}
	return i.extra
}

// keepCleanup takes over the cleanup that a constructor returned.
func (i *instance) keepCleanup(call *gen.Call) {
	if cleanup := call.Cleanup; cleanup != nil {
		i.extras().OnDestroy(func(context.Context) error { cleanup(); return nil })
	}
	if cleanup := call.Close; cleanup != nil {
		i.extras().OnDestroy(func(context.Context) error { return cleanup() })
	}
}

// OnDestroy implements [lifecycle.Teardown].
func (x *extra) OnDestroy(f func(context.Context) error) {
	if f == nil {
		return
	}
	x.tree.mu.Lock()
	gone := x.gone
	if !gone {
		x.callbacks = append(x.callbacks, f)
	}
	x.tree.mu.Unlock()
	if gone {
		ctx, cancel := x.tree.root.fresh(context.Background())
		defer cancel()
		x.tree.root.logError(ctx, "a destroy callback that was added late failed", fault.Guard(func() error { return f(ctx) }))
	}
}

func realmOf(n *node) *realm { return slotOf(n).realm }

// A shelf keeps the instances of a scope, or the aggregates of an owner, newest
// first. It is guarded by tree.mu.
type shelf struct {
	first  *instance
	closed bool
}

func (s *shelf) find(n *node) (*node, *instance, error) {
	if s.closed {
		return nil, nil, ErrStopped
	}
	for i := s.first; i != nil; i = i.next {
		if slotOf(i.node.Load()) == slotOf(n) {
			return n, i, nil
		}
	}
	return n, nil, nil
}

func (s *shelf) reserve(i, _ *instance) { i.next, s.first = s.first, i }

func (s *shelf) release(i, result *instance) bool {
	s.remove(i)
	if result != nil && !s.closed {
		s.reserve(i, i)
	}
	return !s.closed
}

func (s *shelf) remove(i *instance) {
	for at := &s.first; *at != nil; at = &(*at).next {
		if *at == i {
			*at, i.next = i.next, nil
			return
		}
	}
}

// close empties the shelf into list. One that is still being built is left to
// its builder, who finds the shelf closed.
func (s *shelf) close(list []*instance) []*instance {
	for i := s.first; i != nil; i = i.next {
		if i.by == nil {
			list = append(list, i)
		}
	}
	s.first, s.closed = nil, true
	return list
}
