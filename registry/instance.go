package registry

import (
	"context"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/handover"
	"github.com/fitscan/fit/registry/internal/lifetime"
)

// A cell is the place of one singleton.
type cell struct {
	head  atomic.Pointer[instance] // the newest finished instance, or nil
	claim *instance                // under which one is being built; guarded by tree.mu
}

// A slot is a component's identity from plan to plan.
type slot struct {
	cell
	realm *realm
	// depth counts the builds under way of a prototype or aggregate that can look up.
	depth atomic.Int32

	// Guarded by tree.mu:
	barred  bool  // a stop has begun to destroy it or a dependency, so it is not built again
	wasMade bool  // an instance has been finished, which rules out most cycles of lookups
	node    *node // in the committed plan, or nil
}

// at returns the instance that was current in an epoch, without a lock.
func (s *slot) at(epoch uint64) *instance {
	i := s.head.Load()
	for i != nil && i.born > epoch {
		i = i.older.Load()
	}
	return i
}

// has reports whether i is the singleton of some epoch.
func (s *slot) has(i *instance) bool { return s.at(i.born) == i }

// drop makes sure that no lookup finds i any more.
func (s *slot) drop(i *instance) {
	if s.head.CompareAndSwap(i, nil) {
		return
	}
	for newer := s.head.Load(); newer != nil && !newer.older.CompareAndSwap(i, nil); {
		newer = newer.older.Load()
	}
}

// An instance is one object of a component. Its builder sets the fields that name no
// guard, before anything else can see it.
type instance struct {
	raw   any                  // what the constructor returned
	value any                  // what consumers get
	node  atomic.Pointer[node] // of a live singleton, the one in the committed plan
	// born is the epoch of the refresh that made a singleton, or 0. Of an aggregate it
	// is the epoch of the graph that it was made from.
	born uint64
	// older is the singleton that this one replaced, until that is destroyed.
	older atomic.Pointer[instance]
	extra *extra // nil if calling the constructor was all there was to do

	// Guarded by tree.mu:
	next    *instance // in its store
	by      *builder  // who is building it, or nil once it is finished
	outer   *instance // the claim on whose behalf it is being built
	waiting *waitlist // of the builders that wait for it
}

// extra is the state of an instance that has more to it than its constructor.
type extra struct {
	tree        *tree
	initialized bool // its initialize hooks have run, so it owes the destroy hooks
	hasCleanup  bool // its constructor returned one
	hasLifetime bool // it has a context of its own, which is lifetime
	lifetime    lifetime.Context
	resources   handover.Set // the sockets that it listens on
	owned       owned        // which of its methods the container calls by itself
	startup     *startup     // if it takes a lifecycle.Startup
	wrapping    wrapping     // exchanged under tree.mu if a refresh keeps the object
	// unconfigured holds, by setting, what the constructor left in the fields that a
	// reload can set.
	unconfigured []reflect.Value
	began        time.Time     // when its constructor was called, if it may block
	took         time.Duration // from then to its last initialize hook

	// Guarded by tree.mu:
	aggregates store
	callbacks  []func(context.Context) error // its cleanups, in the order of their addition
	destroyed  bool                          // its destruction has begun
	runner     *runner                       // of its run methods, or nil
	filled     *Container                    // the child that a registrar owes an Unregister
}

// wrapping lists the interceptors that an instance was made with.
type wrapping struct {
	chain    []*instance // the interceptors, outermost first
	prepared []*instance // the graph interceptors whose Init has succeeded
	value    any         // what the last of those returned
}

func newInstance(n *node) *instance {
	i := &instance{}
	i.node.Store(n)
	return i
}

// nearest returns the instance that was current in an epoch, among the singleton i and
// those that it has replaced. If all are younger, it returns the oldest.
func (i *instance) nearest(epoch uint64) *instance {
	for older := i.older.Load(); older != nil && i.born > epoch; older = i.older.Load() {
		i = older
	}
	return i
}

// extras returns i.extra, which it makes if need be. Only i's builder may do that.
func (i *instance) extras() *extra {
	if i.extra == nil {
		i.extra = &extra{tree: realmOf(i.node.Load()).tree}
	}
	return i.extra
}

// keepCleanup takes over the cleanup that a constructor returned.
func (i *instance) keepCleanup(call *gen.Call) {
	if cleanup := call.Cleanup; cleanup != nil {
		i.extras().hasCleanup = true
		i.extra.OnDestroy(func(context.Context) error { cleanup(); return nil })
	}
	if cleanup := call.Close; cleanup != nil {
		i.extras().hasCleanup = true
		i.extra.OnDestroy(func(context.Context) error { return cleanup() })
	}
}

// constructed finishes the instance of a component that is [plan.ConstructorOnly].
func (i *instance) constructed(call *gen.Call) {
	i.raw, i.value = call.Value, call.Value
	if call.Cleanup != nil || call.Close != nil {
		i.keepCleanup(call)
	}
	if more := i.node.Load().Data.Def.More; more != nil && len(more.Destroy) > 0 {
		i.extras().initialized = true
	}
}

// OnDestroy implements [lifecycle.Teardown].
func (x *extra) OnDestroy(f func(context.Context) error) {
	if f == nil {
		return
	}
	x.tree.mu.Lock()
	destroyed := x.destroyed
	if !destroyed {
		x.callbacks = append(x.callbacks, f)
	}
	x.tree.mu.Unlock()
	if destroyed {
		ctx, cancel := x.tree.root.fresh(context.Background())
		defer cancel()
		x.tree.root.logError(ctx, "a destroy callback that was added late failed", fault.Guard(func() error { return f(ctx) }))
	}
}
