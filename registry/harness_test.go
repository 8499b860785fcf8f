package registry_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// These tests write by hand the tables that fitscan generates, which lets them
// steer timing and failures. Package templates tests the generated ones.

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	background  = context.Background()
	errInjected = errors.New("injected")
	errBoom     = errors.New("boom")
)

// A part is an instance of a component of a rig.
type part struct {
	name   string
	serial int // counts the instances of its component from 1
	mu     sync.Mutex
	held   []any // by need
}

func (p *part) String() string { return fmt.Sprintf("%s#%d", p.name, p.serial) }

func (p *part) arg(k int) any {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.held[k]
}

func (p *part) dep(k int) *part { d, _ := p.arg(k).(*part); return d }

// A rig is a module of parts that log their phases.
type rig struct {
	components []gen.Component
	mu         sync.Mutex
	log        []string
	serials    map[string]int
	hooks      map[string]func(context.Context, *part) error // by "phase name"
	// every, if set, is the hook of all phases of all parts.
	every func(ctx context.Context, phase string, p *part) error
}

func newRig() *rig {
	return &rig{serials: map[string]int{}, hooks: map[string]func(context.Context, *part) error{}}
}

func takes(name string) gen.Need { return gen.Need{Type: (**part)(nil), Name: name} }
func provider(name string) gen.Need {
	return gen.Need{Type: (*registry.Provider[*part])(nil), Name: name}
}
func ref(name string) gen.Need     { return gen.Need{Type: (*registry.Ref[*part])(nil), Name: name} }
func field(n gen.Need) gen.Need    { n.Flags |= gen.Field; return n }
func setter(n gen.Need) gen.Need   { n.Flags |= gen.Setter; return n }
func optional(n gen.Need) gen.Need { n.Flags |= gen.Optional; return n }

var container = gen.Need{Type: (**registry.Container)(nil)}

// add declares a component with a constructor, a cleanup and both hooks.
func (r *rig) add(name string, flags gen.Flags, needs ...gen.Need) *gen.More {
	hook := func(phase string) []gen.Func {
		return []gen.Func{func(c *gen.Call) { c.Err = r.fire(c.Ctx, phase, c.Value.(*part)) }}
	}
	more := &gen.More{Initialize: hook("init"), Destroy: hook("destroy")}
	for k, need := range needs {
		if need.Flags&(gen.Field|gen.Setter) != 0 {
			more.Members = append(more.Members, gen.Member{Name: need.Name, Needs: []int{k}, Inject: func(c *gen.Call) {
				p := c.Value.(*part)
				if c.Err = r.fire(c.Ctx, "set", p); c.Err == nil {
					p.mu.Lock()
					defer p.mu.Unlock()
					p.held[k] = c.Args[k]
				}
			}})
		}
	}
	r.components = append(r.components, gen.Component{
		Name: name, Type: (**part)(nil), Pos: name + ".go:1:1", Flags: flags | gen.Named | gen.Blocks, Needs: needs, More: more,
		New: func(c *gen.Call) {
			r.mu.Lock()
			r.serials[name]++
			p := &part{name: name, serial: r.serials[name], held: slices.Clone(c.Args)}
			r.mu.Unlock()
			c.Value, c.Err = p, r.fire(c.Ctx, "create", p)
			c.Close = func() error { return r.fire(background, "cleanup", p) }
		},
	})
	return more
}

// runs gives a component a run method that takes a context.
func (r *rig) runs(more *gen.More) {
	more.Run = []gen.Func{func(c *gen.Call) { c.Err = r.fire(c.Ctx, "run", c.Value.(*part)) }}
}

func (r *rig) on(event string, hook func(context.Context, *part) error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.hooks[event] = hook
}

func (r *rig) fail(event string, err error) {
	r.on(event, func(context.Context, *part) error { return err })
}

// gate makes an event wait. reached is closed when it first happens.
func (r *rig) gate(event string) (reached <-chan struct{}, open func()) {
	at, gate := make(chan struct{}), make(chan struct{})
	arrive := sync.OnceFunc(func() { close(at) })
	r.on(event, func(context.Context, *part) error { arrive(); <-gate; return nil })
	return at, sync.OnceFunc(func() { close(gate) })
}

func (r *rig) fire(ctx context.Context, phase string, p *part) error {
	r.mu.Lock()
	r.log = append(r.log, phase+" "+p.String())
	hook := r.hooks[phase+" "+p.name]
	r.mu.Unlock()
	switch {
	case r.every != nil:
		return r.every(ctx, phase, p)
	case hook != nil:
		return hook(ctx, p)
	}
	return nil
}

// saw lists the instances that have gone through a phase, in order.
func (r *rig) saw(phase string) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	var names []string
	for _, line := range r.log {
		var p, name string
		if _, err := fmt.Sscan(line, &p, &name); err == nil && p == phase {
			names = append(names, name)
		}
	}
	return names
}

func moduleOf(components ...gen.Component) *registry.Module {
	return &gen.Module{Format: 1, Packages: []*gen.Package{{Format: 1, Path: "example.com/rig", Components: components}}}
}

func (r *rig) module() *registry.Module { return moduleOf(r.components...) }

func create(t *testing.T, m *registry.Module, opts ...registry.Option) *registry.Container {
	t.Helper()
	c, err := registry.New(m, opts...)
	require.NoError(t, err)
	t.Cleanup(func() { _ = c.Stop(background) })
	return c
}

func (r *rig) start(t *testing.T, opts ...registry.Option) *registry.Container {
	t.Helper()
	c := create(t, r.module(), opts...)
	require.NoError(t, c.Start(background))
	return c
}

func named(t *testing.T, c *registry.Container, name string) *part {
	t.Helper()
	p, err := registry.Named[*part](c, name)
	require.NoError(t, err)
	return p
}

func refresh(ctx context.Context, c *registry.Container, name string) error {
	r, err := registry.Named[registry.Ref[*part]](c, name)
	if err != nil {
		return err
	}
	return r.Refresh(ctx)
}

func provide(ctx context.Context, p *part, k int) (*part, error) {
	return p.arg(k).(registry.Provider[*part]).Get(ctx)
}

// async runs f on a goroutine, and gives its result.
func async(f func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- f() }()
	return result
}
