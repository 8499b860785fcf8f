package plugin_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http/httptest"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/plugin"
)

// start stands for fitgen.New followed by Start.
func start(module *registry.Module, opts ...registry.Option) *registry.Container {
	c, err := registry.New(module, opts...)
	if err == nil {
		err = c.Start(context.Background())
	}
	if err != nil {
		log.Fatal(err)
	}
	return c
}

// Greeter is an interface marked //fit:service, and the modules are generated.
func Example() {
	ctx := context.Background()
	c := start(hostModule)
	defer c.Stop(ctx)
	greeter, _ := registry.Get[Greeter](c)
	host := plugin.NewHost(c)

	_, err := greeter.Greet(ctx, "Ann")
	fmt.Println(errors.Is(err, plugin.ErrUnavailable))

	for _, module := range []*registry.Module{englishModule, frenchModule} {
		if err := host.Load(ctx, plugin.Plugin{Name: "language", Module: module}); err != nil {
			log.Fatal(err)
		}
		fmt.Println(greeter.Greet(ctx, "Ann"))
	}
	// Output:
	// true
	// hello Ann <nil>
	// bonjour Ann <nil>
}

func ExampleHost_Observe() {
	ctx := context.Background()
	c := start(hostModule)
	defer c.Stop(ctx)
	host := plugin.NewHost(c)
	host.Observe(func(s plugin.Status) { fmt.Println(s.Name, s.Version, s.State) })

	if err := host.Load(ctx, plugin.Plugin{Name: "english", Version: "1.0", Module: englishModule}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// english 1.0 loaded
	// english 1.0 initialized
	// english 1.0 started
	// english 1.0 stopped
}

func ExampleHandler() {
	ctx := context.Background()
	there := start(englishModule)
	defer there.Stop(ctx)
	handler, err := plugin.Handler(there, plugin.HandlerOptions{Token: "sesame"})
	if err != nil {
		log.Fatal(err)
	}
	server := httptest.NewServer(handler)
	defer server.Close()

	here := start(hostModule, registry.WithConfig(config.Map(map[string]string{
		"api.Greeter.url":   server.URL,
		"api.Greeter.token": "sesame",
	})))
	defer here.Stop(ctx)
	greeter, _ := registry.Get[Greeter](here)
	fmt.Println(greeter.Greet(ctx, "Ann"))
	// Output: hello Ann <nil>
}
