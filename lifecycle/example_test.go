package lifecycle_test

import (
	"context"
	"fmt"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/stereotype"
)

// Tracer would be marked //fit:component in a program.
type Tracer struct{ lifecycle.Base }

func (Tracer) Initialize(ctx context.Context, m stereotype.Metadata, _ any, next func(context.Context) error) error {
	fmt.Println("before", m.Name)
	defer fmt.Println("after", m.Name)
	return next(ctx)
}

type Cache struct{}

func (*Cache) PostConstruct(context.Context) error { fmt.Println("warm up"); return nil }

func ExampleInterceptor() {
	ctx := context.Background()
	c, _ := registry.New(&registry.Module{Format: 1}, registry.Supply(Tracer{}))
	defer c.Stop(ctx)
	_ = c.Register(registry.Factory("cache", func(context.Context, struct{}) (*Cache, error) { return &Cache{}, nil }))
	fmt.Println(c.Start(ctx))
	// Output:
	// before cache
	// warm up
	// after cache
	// <nil>
}
