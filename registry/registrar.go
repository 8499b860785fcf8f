package registry

import (
	"context"
	"maps"
	"slices"
	"sync"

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

// unfilled reports whether n is a registrar whose Register is still to be called.
func (p *plan) unfilled(n *node) bool {
	return n.Data.roles&fillsChild != 0 && !p.inputs.edits[n.Inner.Path].filled
}

// fill creates a registrar and calls its Register. The instance is parked until
// there is a plan with the registrations, which the result adds to the inputs.
func (b *builder) fill(n *node) (func(inputs) (inputs, error), error) {
	for k := range n.Needs {
		if d := &n.Needs[k]; takenByConstructor(d) && d.Flags&wiring.Optional == 0 && n.Links[k].Empty() {
			return nil, n.Data.fault
		}
	}
	r, i := realmOf(n), b.newInstance(n)
	child := &Container{realm: r, branch: n.Inner.Path, intake: &intake{}}
	err := b.createAnew(i)
	if err == nil && !isNil(i.raw) {
		err = failure(n, "register its children", guard(func() error { return i.raw.(Registrar).Register(b.context(), child) }))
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
	r.parked[n.Data.slot] = i
	r.tree.mu.Unlock()
	return func(in inputs) (inputs, error) {
		in, err := r.edit(in, child.branch, registrations)
		if err != nil {
			return in, failure(n, "register its children", err)
		}
		e := in.edits[child.branch]
		e.filled = true
		in.edits[child.branch] = e
		return in, nil
	}, nil
}

// unpark makes i continue a parked instance of its component, if there is one.
func (r *realm) unpark(i *instance) bool {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	s := i.node.Load().Data.slot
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

// forgetLostBranches drops the registrations of child containers whose registrar
// is no longer active.
func (p *plan) forgetLostBranches() {
	if len(p.inputs.edits) == 0 {
		return
	}
	p.inputs.edits = maps.Clone(p.inputs.edits)
	maps.DeleteFunc(p.inputs.edits, func(path string, _ edits) bool { return path != p.realm.path && p.viewOf(path) == nil })
}
