package fittest_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fittest"
)

func Example() {
	t := &exampleT{} // in a test, its *testing.T
	defer func() { t.cleanup() }()
	var built []string
	module := app(&built, nil) // in a test, fitgen.Module

	// The server is left out, and the real database is never built.
	c := fittest.Start(t, module, fittest.Only[store](), registry.Replace[db]("fake"))
	fmt.Println(fittest.Get[store](t, c), built)
	// Output: store [store[fake]]
}

// exampleT stands for a running test, which an example does not have.
type exampleT struct {
	testing.TB
	cleanup func()
}

func (*exampleT) Helper()                  {}
func (*exampleT) Context() context.Context { return context.Background() }
func (t *exampleT) Cleanup(f func())       { t.cleanup = f }
