package registry

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/wiring"
)

// A scope holds the scoped instances of one request or job.
type scope struct {
	container Container
	view      *view         // as of its opening
	supplies  []setup.Value // its own, after those of the scopes around it
	parent    *scope        // around it, or nil
	key       *scopeKey     // or nil
	opened    time.Duration // after the making of the tree
	closed    atomic.Bool   // it takes no more lookups; set under tree.mu
	lookups   counter       // those under way

	// Guarded by tree.mu:
	link        ring[scope] // in the realm's scopes, until its instances are destroyed
	pin         pin         // listed only without a parent, whose pin outlasts it
	store       store
	nested      int32 // the scopes within it that have not finished closing
	users       int32 // who have opened it with its key, and not stopped it
	mayCallStop bool  // it runs destroy hooks that can reach the container
	// spare saves the allocation of its first plain instance, which ends with the scope.
	spare instance
}

// newInstanceLocked returns an instance for n. s may be nil.
func (s *scope) newInstanceLocked(n *node) *instance {
	if s == nil || n.Flags&wiring.Scoped == 0 || s.spare.node.Load() != nil {
		return newInstance(n)
	}
	s.spare.node.Store(n)
	return &s.spare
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
	s := &scope{parent: c.scope, users: 1, opened: time.Since(c.realm.tree.made)}
	if len(opts) > 0 {
		o := setup.Apply(opts)
		if o.Container != nil {
			return nil, errors.New("the only options of Scope are registry.Supply and registry.Key")
		}
		if o.Key != nil && !reflect.ValueOf(o.Key).Comparable() {
			return nil, errors.New("the key of a scope must be comparable")
		}
		if s.supplies = o.Supplies; o.Key != nil {
			s.key = &scopeKey{c.branch, c.scope, o.Key}
		}
	}
	if c.scope != nil {
		s.supplies = slices.Concat(c.scope.supplies, s.supplies)
	}
	r, t := c.realm, c.realm.tree
	s.container.realm, s.container.branch, s.container.scope, s.container.ctx = r, c.branch, s, ctx
	s.store.scope = s
	for {
		var err error
		if s.view, s.pin.epoch, err = c.view(); err != nil {
			return nil, err
		}
		t.mu.Lock()
		if c.scope != nil || s.pin.epoch == t.epochs.current() {
			break
		}
		t.mu.Unlock()
	}
	defer t.mu.Unlock()
	if r.scopes.refusedLocked() || c.closed() {
		return nil, ErrStopped
	}
	if shared := r.scopes.findLocked(s.key); shared != nil {
		shared.users++
		return &Container{realm: r, branch: c.branch, scope: shared, ctx: ctx}, nil
	}
	r.scopes.addLocked(s)
	if s.parent != nil {
		s.parent.nested++
	} else {
		t.epochs.pinLocked(&s.pin, s.pin.epoch)
	}
	if s.key == nil {
		return &s.container, nil
	}
	s.container.ctx = context.WithoutCancel(ctx) // it outlives its first user
	return &Container{realm: r, branch: c.branch, scope: s, ctx: ctx}, nil
}

// A scopeKey keeps apart the keys of different containers.
type scopeKey struct {
	branch string
	parent *scope
	key    any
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
	if outer := c.tree.carrierOf(ctx); outer != nil {
		c.claim, c.runner = outer.claim, outer.runner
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

// supplied answers a lookup with a supplied value, which need not be declared. s may
// be nil.
func (s *scope) supplied(d *need) (any, bool) {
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

// enter counts a lookup in, and reports false if the scope is closed. The lookup must
// leave even then.
func (s *scope) enter() bool { return s.lookups.enter() }

func (s *scope) leave() {
	if s.lookups.leave() {
		t := s.container.realm.tree
		t.mu.Lock()
		defer t.mu.Unlock()
		t.wakeLocked()
	}
}

// describeLocked describes the scope for a [Snapshot].
func (s *scope) describeLocked() OpenScope {
	names := func(list []*instance) (names []string) {
		for _, i := range list {
			names = append(names, plan.FullName(i.node.Load()))
		}
		slices.Sort(names)
		return names
	}
	retired := s.container.realm.tree.epochs.heldBackLocked(s.pin.epoch)
	return OpenScope{Age: time.Since(s.container.realm.tree.made) - s.opened, Instances: names(s.store.appendLocked(nil)), HoldsBack: names(retired)}
}
