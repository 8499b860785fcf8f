package registry

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/setup"
)

// A scope holds the scoped instances of one request or job.
type scope struct {
	container Container
	view      *view
	supplies  []setup.Value
	closed    atomic.Bool

	// Under tree.mu:
	link   ring[scope] // in realm.scopes
	pin    pin
	shelf  shelf
	parent *scope
	nested int
	key    any
	users  int
}

// Scope opens a scope, which has its own instance of each scoped component and
// shares the singletons of c. Stop closes it; so does stopping c. ctx is the
// context of the lookups in the scope, and its end closes nothing.
//
// A scope sees the singletons as they were when it was opened: a refresh does
// not change what it gets, and what the refresh replaces is destroyed only after
// the scope has closed. A scope within a scope inherits the supplied values.
//
// The options are [Supply] and [Key].
func (c *Container) Scope(ctx context.Context, opts ...Option) (*Container, error) {
	ctx = orBackground(ctx)
	s := &scope{parent: c.scope, users: 1}
	if len(opts) > 0 {
		o := setup.Apply(opts)
		if o.Container != nil {
			return nil, errors.New("the only options of Scope are registry.Supply and registry.Key")
		}
		if o.Key != nil && !reflect.ValueOf(o.Key).Comparable() {
			return nil, errors.New("the key of a scope must be comparable")
		}
		s.supplies, s.key = o.Supplies, o.Key
	}
	if c.scope != nil {
		s.supplies = slices.Concat(c.scope.supplies, s.supplies)
	}
	r, t := c.realm, c.realm.tree
	s.container.realm, s.container.branch, s.container.scope, s.container.ctx = r, c.branch, s, ctx
	for {
		var err error
		if s.view, s.pin.epoch, err = c.view(); err != nil {
			return nil, err
		}
		t.mu.Lock()
		if c.scope != nil || s.pin.epoch == t.epoch.Load() {
			break
		}
		t.mu.Unlock()
	}
	defer t.mu.Unlock()
	if r.noScopes || c.closed() {
		return nil, ErrStopped
	}
	if s.key == nil {
		r.open(s)
		return &s.container, nil
	}
	s.key = scopeKey{c.branch, c.scope, s.key}
	if shared := r.keyed[s.key]; shared != nil {
		s = shared
		s.users++
	} else {
		if r.keyed == nil {
			r.keyed = map[any]*scope{}
		}
		r.keyed[s.key] = s
		s.container.ctx = context.WithoutCancel(ctx) // it outlives its first user
		r.open(s)
	}
	return &Container{realm: r, branch: c.branch, scope: s, ctx: ctx}, nil
}

// A scopeKey keeps apart the keys of different containers.
type scopeKey struct {
	branch string
	parent *scope
	key    any
}

func (r *realm) open(s *scope) {
	r.scopes.push(&s.link, s)
	if s.parent != nil {
		s.parent.nested++ // whose pin outlasts s
	} else {
		r.tree.pins.push(&s.pin.link, &s.pin)
	}
}

// WithScope returns a context through which a [Provider] that a singleton holds
// reaches the scope's instances.
func WithScope(ctx context.Context, scope *Container) context.Context {
	if ctx = orBackground(ctx); scope == nil {
		return ctx
	}
	c := &carrier{Context: ctx, tree: scope.realm.tree}
	if scope.scope != nil {
		c.scope = scope
	}
	if outer := carrierOf(ctx); outer != nil && outer.tree == c.tree {
		c.claim = outer.claim
	}
	return c
}

// ScopeFrom returns the scope that [WithScope] put in ctx. The contexts of
// scoped components' constructors and hooks have theirs too.
func ScopeFrom(ctx context.Context) (*Container, bool) {
	if c := carrierOf(orBackground(ctx)); c != nil && c.scope != nil {
		return c.scope, true
	}
	return nil, false
}

// lookup answers a lookup with a supplied value, which need not be declared.
func (s *scope) lookup(d *need) (any, bool) {
	if s == nil || d.Tag != nil {
		return nil, false
	}
	for _, v := range slices.Backward(s.supplies) {
		if v.Type == d.Type && v.Name == d.Name {
			return v.Value, true
		}
	}
	return nil, false
}

// planOf returns r's plan as of the scope's opening, if the scope knows it.
func (s *scope) planOf(r *realm, current *plan.Plan) *plan.Plan {
	for p, c := s.view.Plan, &s.container; p != nil; p, c = p.Parent, c.realm.parent {
		if c.realm == r {
			return p
		}
	}
	return current
}

// close destroys the scope's instances. Unless force is set, it only counts one
// user out while there are others.
func (s *scope) close(ctx context.Context, force bool) error {
	r := s.container.realm
	t := r.tree
	t.mu.Lock()
	if s.users--; s.closed.Load() || s.users > 0 && !force {
		t.mu.Unlock()
		return nil
	}
	s.closed.Store(true)
	if s.key != nil {
		delete(r.keyed, s.key)
	}
	var nested []*scope
	if s.nested > 0 {
		nested = slices.DeleteFunc(slices.Collect(r.scopes.all()), func(o *scope) bool { return o.parent != s })
	}
	var few [4]*instance
	list := slices.DeleteFunc(s.shelf.close(few[:0]), func(i *instance) bool { return i.extra == nil && !s.view.Plan.NeedsSorting })
	var err error
	if len(list)+len(nested) > 0 {
		t.mu.Unlock()
		err = s.destroy(ctx, nested, slices.Clone(list))
		t.mu.Lock()
	}
	s.link.remove()
	if s.parent != nil {
		s.parent.nested--
	}
	t.unpin(ctx, &s.pin)
	return err
}

func (s *scope) destroy(ctx context.Context, nested []*scope, list []*instance) (err error) {
	for _, inner := range slices.Backward(nested) {
		err = fault.Join(err, inner.close(ctx, true))
	}
	if s.view.Plan.NeedsSorting {
		list = dependentsFirst(list)
	}
	for _, i := range list {
		err = fault.Join(err, i.destroy(ctx))
	}
	return err
}
