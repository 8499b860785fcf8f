package registry

import (
	"context"
	"errors"
	"path"
	"sync"
	"sync/atomic"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/setup"
)

// A Module is a generated set of components: fitgen.Module, or the Module of a
// package with a //fit:module directive.
type Module = gen.Module

// A Container builds, holds and destroys components. The same type stands for a
// root container, a child container and a scope.
type Container struct {
	realm *realm
	// branch is the path of a registrar's child container, and otherwise empty.
	branch string
	scope  *scope
	ctx    context.Context // of a scope
	left   atomic.Bool     // this user of the scope has stopped it
	// intake takes the registrations of a registrar's Register callback.
	intake *intake
}

// A realm is a container that is started and stopped as a whole: the root or a
// loaded child, with the child containers of its registrars.
type realm struct {
	tree      *tree
	container Container
	parent    *Container // nil for the root
	name      string
	path      string
	catalog   plan.Catalog
	options   *setup.Container
	branches  sync.Map   // the *Container of each registrar's child, by path
	planning  sync.Mutex // orders the plans that are made before the start
	edition   atomic.Pointer[edition]
	state     atomic.Uint32
	startups  startupQueue

	// Guarded by tree.mu:
	inputs     plan.Inputs
	live       []*slot // in the order in which they were first filled
	reordered  bool    // a dependency may come after its dependent in live
	claims     int     // singletons being built
	sealed     bool    // builds no more singletons
	parts      shelf   // the aggregates that lookups asked for
	parked     map[*slot]*instance
	children   []*realm
	listed     bool // a child that is up, and that lookups can find
	scopes     ring[scope]
	keyed      map[any]*scope
	noScopes   bool
	starting   *attempt
	stopping   *attempt
	late       *attempt  // the teardown of what was still being built at the stop
	overdue    *shutdown // that stop, until late is done
	stragglers []*realm  // stopped descendants that are overdue
	run        *run
	routes     routes // of the whole tree, in the root
}

// An attempt is work that others can wait for.
type attempt struct {
	done   chan struct{}
	err    error // valid once done is closed
	cancel context.CancelCauseFunc
}

func newAttempt() *attempt { return &attempt{done: make(chan struct{})} }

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

func newRealm(t *tree, parent *Container, name string, module *Module, opts []Option) (*realm, error) {
	o := setup.Apply(opts)
	if o.Key != nil {
		return nil, errors.New("registry.Key is an option of Scope only")
	}
	r := &realm{tree: t, parent: parent, name: name, options: o.ForContainer()}
	r.container.realm = r
	if parent != nil {
		r.path = path.Join(parent.Path(), name)
		r.inherit(parent.realm.options)
	}
	r.catalog = plan.Catalog{Name: name, Path: r.path, Supplies: o.Supplies, Options: r.options, Types: registryTypes(), NewSlots: r.newSlots}
	err := r.catalog.Declare(module)
	if err == nil && len(r.options.Registrations) > 0 {
		r.inputs, err = r.catalog.Apply(r.inputs, nil, r.path, r.options.Registrations)
	}
	if err != nil {
		return nil, err
	}
	if len(r.options.Sources) > 0 {
		r.inputs.Config, err = conf.Load(r.options.Sources)
	}
	return r, err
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
	return c.realm.stage()
}

func (c *Container) closed() bool {
	return c.realm.stage() == lifecycle.Stopped || c.scope != nil && (c.left.Load() || c.scope.closed.Load())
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

func (r *realm) stage() lifecycle.State { return lifecycle.State(r.state.Load()) }

// within reports whether r is ancestor, or one of its descendants.
func (r *realm) within(ancestor *realm) bool {
	for r != ancestor && r.parent != nil {
		r = r.parent.realm
	}
	return r == ancestor
}

// orBackground lets a nil context stand for the background.
func orBackground(ctx context.Context) context.Context {
	if ctx == nil {
		return context.Background()
	}
	return ctx
}

// fresh returns a context for a teardown that must not inherit ctx's end.
func (r *realm) fresh(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), r.options.StopWithin())
}

// view returns what c sees, and the epoch as of which it sees it.
func (c *Container) view() (*view, uint64, error) {
	if c.closed() {
		return nil, 0, ErrStopped
	}
	if c.scope != nil {
		return c.scope.view, c.scope.pin.epoch, nil
	}
	p, epoch := c.realm.snapshot()
	if p == nil {
		if err := c.realm.firstPlan(); err != nil {
			return nil, 0, err
		}
		return c.view()
	}
	v := p.viewAt(c.branch)
	if v == nil {
		return nil, 0, fault.New(ErrStopped, "%s is stopped: its registrar is not active", c.branch)
	}
	return v, epoch, nil
}

// snapshot returns the committed plan, if there is one yet, and its epoch.
func (r *realm) snapshot() (*edition, uint64) {
	for {
		epoch := r.tree.epoch.Load()
		p := r.edition.Load()
		if p == nil || p.born <= epoch {
			return p, epoch
		}
		if older := p.older.Load(); older != nil && older.born <= epoch {
			return older, epoch
		}
	}
}
