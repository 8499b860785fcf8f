package registry

import (
	"context"

	"github.com/fitscan/fit/registry/internal/handover"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// A carrier is a context that tells the container on whose behalf a call is made. It
// hides any carrier that it is derived from.
type carrier struct {
	context.Context
	tree   *tree
	scope  *Container // in which Providers look for scoped instances, or nil
	claim  *instance  // whose constructor or hook got the context, or nil
	runner *runner    // whose run method got the context, or nil
	host   *instance  // the singleton that owns what is opened with the context, or nil
}

type carrierKey struct{}

func (c *carrier) Value(key any) any {
	switch key.(type) {
	case carrierKey:
		return c
	case handover.Key:
		if c.host == nil {
			return nil
		}
		return &handover.Site{Component: plan.FullName(c.host.node.Load()), Shared: &c.tree.handovers, Held: &c.host.extra.resources}
	}
	return c.Context.Value(key)
}

// AfterFunc lets package context derive a context from c without a goroutine.
func (c *carrier) AfterFunc(f func()) (stop func() bool) { return context.AfterFunc(c.Context, f) }

func carrierOf(ctx context.Context) *carrier {
	c, _ := ctx.Value(carrierKey{}).(*carrier)
	return c
}

// carrierOf returns the carrier in ctx if that is one of t's, and otherwise nil.
func (t *tree) carrierOf(ctx context.Context) *carrier {
	if c := carrierOf(ctx); c != nil && c.tree == t {
		return c
	}
	return nil
}

// context returns the context for the code of the component being built.
func (b *builder) context() context.Context {
	c := &carrier{Context: b.ctx, tree: b.tree, claim: b.top}
	if b.scope != nil {
		c.scope = &b.scope.container
	}
	if b.host != nil {
		c.Context = &b.host.extra.lifetime
		if b.host.node.Load().Flags.Shared() {
			c.host = b.host
		}
	}
	return c
}

// beginLifetime gives i a context of its own, which follows the builder's for now.
func (b *builder) beginLifetime(i *instance) {
	n, x := i.node.Load(), i.extras()
	halt := realmOf(n).singletons.halt
	if !n.Flags.Shared() {
		halt = realmOf(n).lookups.halt()
	}
	x.hasLifetime = true
	x.lifetime.Follow(b.ctx, halt)
}

// settleLifetime frees the context of the finished instance i from the builder's. It
// returns an error if that context has ended already.
func (b *builder) settleLifetime(i *instance) error {
	n, x := i.node.Load(), i.extra
	switch {
	case x == nil || !x.hasLifetime:
		return nil
	case b.scope != nil && n.Flags&wiring.Prototype == 0: // it ends with its request
		x.lifetime.IgnoreHalt()
		return nil
	case n.Flags&wiring.Prototype != 0:
		return x.lifetime.Detach()
	}
	return i.detachLifetime()
}

// detachLifetime frees the context of a long-lived instance from its caller's. It must not
// keep the values of a request, of another instance or of a refresh.
func (i *instance) detachLifetime() error {
	i.extra.lifetime.UseValues(realmOf(i.node.Load()).stage.values())
	return i.extra.lifetime.Detach()
}

// callWithLifetime calls a method of the finished singleton i with the context that
// i was built with. For the length of the call, that follows ctx again.
func (i *instance) callWithLifetime(ctx context.Context, f func(context.Context) error) error {
	i.extra.lifetime.Follow(ctx, nil)
	defer i.detachLifetime()
	return f(i.context())
}

// context returns the context of the finished singleton i.
func (i *instance) context() context.Context {
	return &carrier{Context: &i.extra.lifetime, tree: i.extra.tree, host: i}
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

// bounded returns ctx, with the stop's timeout if it has no deadline. It is for a wait
// that the caller itself may be holding up, unknown to the container.
func (r *realm) bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	if _, ok := ctx.Deadline(); ok {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, r.options.StopWithin())
}
