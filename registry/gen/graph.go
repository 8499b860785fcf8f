package gen

import (
	"context"

	"github.com/fitscan/fit/lifecycle"
)

// Graph lets the container call a lifecycle.GraphInterceptor of any type.
type Graph interface {
	// Target returns the intercepted type, as (*T)(nil).
	Target() any
	Init(ctx context.Context, interceptor, v any) (any, error)
	Release(ctx context.Context, interceptor, v any) (any, error)
}

// GraphOf is the [Graph] of a lifecycle.GraphInterceptor[T].
type GraphOf[T any] struct{}

// Target implements [Graph].
func (GraphOf[T]) Target() any { return (*T)(nil) }

// Init implements [Graph].
func (GraphOf[T]) Init(ctx context.Context, interceptor, v any) (any, error) {
	typed, _ := v.(T)
	return interceptor.(lifecycle.GraphInterceptor[T]).Init(ctx, typed)
}

// Release implements [Graph].
func (GraphOf[T]) Release(ctx context.Context, interceptor, v any) (any, error) {
	typed, _ := v.(T)
	return interceptor.(lifecycle.GraphInterceptor[T]).Release(ctx, typed)
}
