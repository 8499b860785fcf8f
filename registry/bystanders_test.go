//go:build go1.25

package registry_test

import (
	"context"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/stereotype"
)

// A guard is an interceptor that is a part too.
type guard struct {
	lifecycle.Base
	part *part
	ref  *referee
}

func (*guard) Intercepts(stereotype.Metadata) bool { return true }

func (g *guard) Destroy(ctx context.Context, m stereotype.Metadata, _ any, next func(context.Context) error) error {
	defer g.ref.passes(m.Name, g.part)
	return next(ctx)
}

func (g *guard) Initialize(ctx context.Context, m stereotype.Metadata, _ any, next func(context.Context) error) error {
	defer g.ref.passes(m.Name, g.part)
	return next(ctx)
}

// A warden is a graph interceptor that is a part too.
type warden struct {
	part *part
	rig  *rig
	ref  *referee
}

func (w *warden) Init(ctx context.Context, p *part) (*part, error) {
	defer w.ref.passes(p.name, w.part)
	return p, w.rig.fire(ctx, "prepare", p)
}

func (w *warden) Release(ctx context.Context, p *part) (*part, error) {
	defer w.ref.passes(p.name, w.part)
	return p, w.rig.fire(ctx, "release", p)
}

// A parent is a registrar that is a part too.
type parent struct {
	part *part
	rig  *rig
}

func (f *parent) Register(ctx context.Context, child *registry.Container) error {
	if err := child.Register(registry.Instance("inner", word("inner"))); err != nil {
		return err
	}
	return f.rig.fire(ctx, "register", f.part)
}

func (f *parent) Unregister(ctx context.Context, _ *registry.Container) error {
	return f.rig.fire(ctx, "unregister", f.part)
}

// addBystander adds a part in the guise of the type T, which is outside the sketch.
func addBystander[T any](r *rig, name string, flags gen.Flags, wrap func(*part) T, unwrap func(T) *part, needs ...gen.Need) gen.Component {
	more := r.add(name, flags, needs...)
	c := r.components[len(r.components)-1]
	r.components = r.components[:len(r.components)-1]
	construct := c.New
	c.Type, c.New = (*T)(nil), func(call *gen.Call) { construct(call); call.Value = wrap(call.Value.(*part)) }
	for _, hooks := range [][]gen.Func{more.Initialize, more.Destroy} {
		hook := hooks[0]
		hooks[0] = func(call *gen.Call) { call.Value = unwrap(call.Value.(T)); hook(call) }
	}
	return c
}
