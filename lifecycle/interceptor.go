package lifecycle

import (
	"context"

	"github.com/fitscan/fit/stereotype"
)

// An Interceptor wraps the phases of other components' instances. Embed [Base]
// and override what you need. Each method must call next exactly once unless it
// returns an error; Create and Decorate may also answer in next's place.
//
// Interceptors are singletons, chained by //fit:order with the lowest
// outermost. They are built before other components, so an interceptor does not
// see what it, or an interceptor before it in the chain, depends on.
type Interceptor interface {
	// Intercepts reports whether the interceptor applies to a component.
	Intercepts(m stereotype.Metadata) bool
	// Create wraps the constructor. The result must have the component's type.
	Create(ctx context.Context, m stereotype.Metadata, next func(context.Context) (any, error)) (any, error)
	// Decorate chooses what consumers get in place of v. The result must have
	// the component's declared type, so wrapping takes a component that is
	// declared as an interface.
	Decorate(ctx context.Context, m stereotype.Metadata, v any, next func(context.Context, any) (any, error)) (any, error)
	// Inject wraps the setting of v's fields and the calls of its setters.
	Inject(ctx context.Context, m stereotype.Metadata, v any, next func(context.Context) error) error
	// Initialize wraps v's initialize hooks.
	Initialize(ctx context.Context, m stereotype.Metadata, v any, next func(context.Context) error) error
	// Destroy wraps v's destroy hooks.
	Destroy(ctx context.Context, m stereotype.Metadata, v any, next func(context.Context) error) error
}

// Base is an [Interceptor] that applies to every component and changes nothing.
type Base struct{}

// Intercepts returns true.
func (Base) Intercepts(stereotype.Metadata) bool { return true }

// Create calls next.
func (Base) Create(ctx context.Context, _ stereotype.Metadata, next func(context.Context) (any, error)) (any, error) {
	return next(ctx)
}

// Decorate calls next.
func (Base) Decorate(ctx context.Context, _ stereotype.Metadata, v any, next func(context.Context, any) (any, error)) (any, error) {
	return next(ctx, v)
}

// Inject calls next.
func (Base) Inject(ctx context.Context, _ stereotype.Metadata, _ any, next func(context.Context) error) error {
	return next(ctx)
}

// Initialize calls next.
func (Base) Initialize(ctx context.Context, _ stereotype.Metadata, _ any, next func(context.Context) error) error {
	return next(ctx)
}

// Destroy calls next.
func (Base) Destroy(ctx context.Context, _ stereotype.Metadata, _ any, next func(context.Context) error) error {
	return next(ctx)
}

// A GraphInterceptor prepares every component of type T in its container before
// consumers get it, as a migration prepares a database. It receives the value
// as an argument and so must not depend on it. Several are applied by
// //fit:order, and released in reverse.
type GraphInterceptor[T any] interface {
	// Init runs after v's initialize hooks. Consumers get its result.
	Init(ctx context.Context, v T) (T, error)
	// Release runs before v's destroy hooks, and undoes Init.
	Release(ctx context.Context, v T) (T, error)
}
