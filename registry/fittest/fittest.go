// Package fittest starts containers in tests. Each call makes a container of its
// own, so parallel tests share nothing.
//
//	c := fittest.Start(t, fitgen.Module,
//		fittest.Only[*orders.Service](),
//		registry.Replace[mail.Sender](fake))
//	service := fittest.Get[*orders.Service](t, c)
package fittest

import (
	"context"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/setup"
)

// TB is the part of [testing.TB] that this package uses.
type TB interface {
	Helper()
	Context() context.Context
	Cleanup(func())
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// Start makes and starts a container, and stops it when the test ends. An error
// from any of these fails the test. It calls no run method.
func Start(t TB, module *registry.Module, opts ...registry.Option) *registry.Container {
	t.Helper()
	c, err := registry.New(module, opts...)
	if err == nil {
		err = c.Start(t.Context())
	}
	if err != nil {
		t.Fatalf("the container did not start:\n%v", err)
		return nil
	}
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), setup.Apply(opts).ForContainer().StopWithin())
		defer cancel()
		if err := c.Stop(ctx); err != nil {
			t.Errorf("the container did not stop cleanly:\n%v", err)
		}
	})
	return c
}

// Only is [registry.Only]: it starts just T and what it needs.
func Only[T any]() registry.Option { return registry.Only[T]() }

// Get is [registry.Get], and fails the test on an error.
func Get[T any](t TB, c *registry.Container) T {
	t.Helper()
	v, err := registry.Get[T](c)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return v
}
