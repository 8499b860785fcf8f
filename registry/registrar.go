package registry

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// A Registrar is a //fit:registrar component that fills its child container by
// hand. One that gets all its children from //fit:parent and from configuration
// need not implement it.
//
// Each callback runs once in the life of the child container. A refresh that
// rebuilds the registrar keeps the registrations, and calls neither.
type Registrar interface {
	// Register runs after the constructor and before injection, so that fields
	// and setters can take what it registers on child.
	Register(ctx context.Context, child *Container) error
	// Unregister runs before the registrar's destroy hooks.
	Unregister(ctx context.Context, child *Container) error
}

// An intake gathers what is registered during a Register callback.
type intake struct {
	mu     sync.Mutex
	list   []Registration
	closed bool
}

func (in *intake) take(registrations []Registration) bool {
	if in == nil {
		return false
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	if !in.closed {
		in.list = append(in.list, registrations...)
	}
	return !in.closed
}

func (in *intake) close() []Registration {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.closed = true
	return in.list
}

// fill creates a registrar and calls its Register. The instance is parked until
// there is a plan with the registrations, which the result adds to the inputs.
func (b *builder) fill(n *node) (func(plan.Inputs) (plan.Inputs, error), error) {
	for k := range n.Needs {
		if d := &n.Needs[k]; takenByConstructor(d) && d.Flags&wiring.Optional == 0 && n.Links[k].Empty() {
			return nil, n.Data.Fault
		}
	}
	r, i := realmOf(n), b.newInstance(n)
	child := &Container{realm: r, branch: n.Inner.Path, intake: &intake{}}
	err := b.createAnew(i)
	if err == nil && !isNil(i.raw) {
		err = plan.Failure(n, "register its children", fault.Guard(func() error { return i.raw.(Registrar).Register(b.context(), child) }))
	}
	registrations := child.intake.close()
	if err != nil {
		return nil, b.undo(err, i)
	}
	r.tree.mu.Lock()
	if !isNil(i.raw) {
		i.extra.filled = child
	}
	if r.parked == nil {
		r.parked = map[*slot]*instance{}
	}
	r.parked[slotOf(n)] = i
	r.tree.mu.Unlock()
	return func(in plan.Inputs) (plan.Inputs, error) {
		in, err := r.edit(in, child.branch, registrations)
		if err != nil {
			return in, plan.Failure(n, "register its children", err)
		}
		return in.Filled(child.branch), nil
	}, nil
}

// unpark makes i continue a parked instance of its component, if there is one.
func (r *realm) unpark(i *instance) bool {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	s := slotOf(i.node.Load())
	parked := r.parked[s]
	if parked != nil {
		i.raw, i.value, i.extra = parked.raw, parked.value, parked.extra
		delete(r.parked, s)
	}
	return parked != nil
}

// takeParked returns the registrars that were created and never completed.
func (r *realm) takeParked() []*instance {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	if len(r.parked) == 0 {
		return nil
	}
	list := slices.SortedFunc(maps.Values(r.parked), func(a, b *instance) int { return int(b.node.Load().ID - a.node.Load().ID) })
	r.parked = nil
	return list
}
