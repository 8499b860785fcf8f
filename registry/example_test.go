package registry_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/fitscan/fit/registry"
)

// A program gets its container from its generated fitgen.New. The examples
// register by hand, on an empty module, so that each stands alone.

type (
	DB    struct{ version int }
	Store struct{ db *DB }
	User  string
	Cart  struct{ owner User }
)

func (db *DB) Close() error { fmt.Println("close db", db.version); return nil }

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func shop() *registry.Container {
	version := 0
	c := must(registry.New(&registry.Module{Format: 1}))
	return must(c, c.Register(
		registry.Factory("db", func(context.Context, struct{}) (*DB, error) { version++; return &DB{version}, nil }),
		registry.Factory("store", func(_ context.Context, db *DB) (*Store, error) { return &Store{db}, nil }),
		registry.Factory("cart", func(_ context.Context, scope *registry.Container) (*Cart, error) {
			user, err := registry.Get[User](scope)
			return &Cart{user}, err
		}).Scoped(),
	))
}

func Example() {
	ctx, c := context.Background(), shop()
	if err := c.Start(ctx); err != nil {
		log.Fatal(err)
	}
	defer c.Stop(ctx)

	store, err := registry.Get[*Store](c)
	fmt.Println(store.db.version, err)
	_, err = registry.Get[Store](c)
	fmt.Println(errors.Is(err, registry.ErrNotFound), err)
	// Output:
	// 1 <nil>
	// true registry/example_test.go:53: the lookup needs registry_test.Store, which nothing provides
	//     hint: *registry_test.Store is a component; take a pointer
	//     hint: if the source has changed, the generated files are stale: run fitscan
	// close db 1
}

func ExampleRefresh() {
	ctx, c := context.Background(), shop()
	must(c, c.Start(ctx))
	defer c.Stop(ctx)

	store := must(registry.Get[registry.Ref[*Store]](c))
	if err := registry.Refresh[*DB](ctx, c); err != nil {
		log.Fatal(err)
	}
	fmt.Println("the store has db", store.Get().db.version)
	// Output:
	// close db 1
	// the store has db 2
	// close db 2
}

func ExampleContainer_Scope() {
	ctx, c := context.Background(), shop()
	defer c.Stop(ctx)
	carts := must(registry.Get[registry.Provider[*Cart]](c))

	scope := must(c.Scope(ctx, registry.Supply(User("ann"))))
	defer scope.Stop(ctx)
	fmt.Println(carts.Get(registry.WithScope(ctx, scope)))
	// Output: &{ann} <nil>
}

func ExampleContainer_Load() {
	ctx, c := context.Background(), shop()
	must(c, c.Start(ctx))
	defer c.Stop(ctx)

	child := must(c.Load(ctx, "reports", &registry.Module{Format: 1}, registry.Supply(User("auditor"))))
	fmt.Println(registry.Get[*DB](child))
	fmt.Println(registry.Lookup[User](c))
	// Output:
	// &{1} <nil>
	// auditor <nil>
	// close db 1
}
