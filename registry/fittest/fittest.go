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
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/route"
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
// from any of these fails the test. It calls no run method, and if the test fails, it logs
// which it has left out.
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
		// A stand-in for a test may embed a nil testing.TB, and have only the methods of TB.
		_ = fault.Guard(func() error { noteRunMethods(t, c); return nil })
		ctx, cancel := context.WithTimeout(context.Background(), setup.Apply(opts).ForContainer().StopWithin())
		defer cancel()
		if err := c.Stop(ctx); err != nil {
			t.Errorf("the container did not stop cleanly:\n%v", err)
		}
	})
	return c
}

// noteRunMethods tells a test that has failed why a server may not have answered it.
func noteRunMethods(t TB, c *registry.Container) {
	test, ok := t.(interface {
		Failed() bool
		Logf(format string, args ...any)
	})
	if !ok || !test.Failed() {
		return
	}
	router, err := registry.Get[route.Router](c)
	if err != nil {
		return // the test has stopped it
	}
	for _, n := range router.(plan.Holder).Plan().With(plan.StartsEagerly) {
		if len(plan.More(n).Run)+len(plan.More(n).Serve) > 0 {
			test.Logf("fittest.Start has not called the run method of %s; if the test needs it, call the container's Run on a goroutine", n)
		}
	}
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
