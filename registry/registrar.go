package registry

import (
	"context"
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
	mu     sync.Mutex // guards the rest
	list   []Registration
	closed bool // the callback has returned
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
		if d := &n.Needs[k]; takenByConstructor(d) && d.Flags&wiring.Optional == 0 && n.Link(k).Empty() {
			return nil, n.Data.Fault
		}
	}
	r, i := realmOf(n), newInstance(n)
	child := &Container{realm: r, branch: n.Inner().Path, intake: &intake{}}
	b.beginLifetime(i)
	b.host = i
	defer func() { b.host = nil }()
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
	r.singletons.parkLocked(i)
	r.tree.mu.Unlock()
	return func(in plan.Inputs) (plan.Inputs, error) {
		in, err := r.editions.apply(in, child.branch, registrations)
		if err != nil {
			return in, plan.Failure(n, "register its children", err)
		}
		return in.Filled(child.branch), nil
	}, nil
}
