package registry

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
)

// A Module is a generated set of components: fitgen.Module, or the Module of a
// package with a //fit:module directive.
type Module = gen.Module

// A Container builds, holds and destroys components. The same type stands for a
// root container, a child container and a scope.
type Container struct {
	realm  *realm
	branch string          // the path of a registrar's child container, and otherwise empty
	scope  *scope          // nil unless it is a scope
	ctx    context.Context // of the lookups in a scope
	left   atomic.Bool     // this user of the scope has stopped it
	intake *intake         // takes the registrations of a registrar's Register callback
	// staging is set while the refresh is open that has given c to a component.
	staging atomic.Pointer[staging]
}

// New makes a container for a module, and reads the sources of [WithConfig].
// Nothing is built until Start or a lookup. Programs call it through their
// generated fitgen.New.
func New(module *Module, opts ...Option) (*Container, error) {
	t := newTree()
	r, err := newRealm(t, nil, "", module, opts)
	if err != nil {
		return nil, err
	}
	t.root = r
	return &r.container, nil
}

// Path is empty for a root container. For a child it is the names that lead to
// it, joined by "/". A scope has the path of its container.
func (c *Container) Path() string {
	if c.branch != "" {
		return c.branch
	}
	return c.realm.path
}

// State returns the stage that the container or scope is in.
func (c *Container) State() lifecycle.State {
	if c.scope != nil && c.closed() {
		return lifecycle.Stopped
	}
	return c.realm.stage.current()
}

func (c *Container) closed() bool {
	return c.realm.stage.current() == lifecycle.Stopped || c.scope != nil && (c.left.Load() || c.scope.closed.Load())
}

// whole refuses a call that only a root or a loaded container can take.
func (c *Container) whole(call string) error {
	switch {
	case c.scope != nil:
		return errors.New(call + " was called on a scope; call it on the scope's container")
	case c.branch != "":
		return errors.New(call + " was called on " + c.branch + ", which starts and stops with its registrar")
	}
	return nil
}

// view returns what c sees, and the epoch as of which it sees it.
func (c *Container) view() (*view, uint64, error) {
	if c.closed() {
		return nil, 0, ErrStopped
	}
	if c.scope != nil {
		return c.scope.view, c.scope.pin.epoch, nil
	}
	e, epoch := c.realm.editions.current()
	if e == nil {
		if err := c.realm.editions.ensure(); err != nil {
			return nil, 0, err
		}
		return c.view()
	}
	v := e.viewAt(c.branch)
	if v == nil {
		return nil, 0, fault.New(ErrStopped, "%s is stopped: its registrar is not active", c.branch)
	}
	return v, epoch, nil
}
