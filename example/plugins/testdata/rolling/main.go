// This program is the plugin that its argument names, or else a host that watches that
// folder and prints the address at which it offers its services.
//
//fit:scan . ./api
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http/httptest"
	"os"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/plugin"
	"rolling/api"
	"rolling/back"
	"rolling/fitgen"
	"rolling/front"
)

//fit:component
type journal struct{}

func (*journal) Record(_ context.Context, order api.Order) (api.Order, error) {
	order.Trail = append(order.Trail, "host"+api.Version())
	return order, nil
}

func main() {
	if module := map[string]*registry.Module{"front": front.Module, "back": back.Module}[os.Args[1]]; module != nil {
		plugin.Serve(plugin.Plugin{Name: os.Args[1], Module: module})
	} else if err := host(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

// host serves until its standard input ends.
func host(ctx context.Context, folder string) error {
	c, err := fitgen.New()
	if err != nil {
		return err
	}
	if err := c.Start(ctx); err != nil {
		return err
	}
	go plugin.NewHost(c).Watch(ctx, folder)
	handler, err := plugin.Handler(c, plugin.HandlerOptions{Token: "sesame"})
	if err != nil {
		return err
	}
	server := httptest.NewServer(handler)
	fmt.Println(server.URL)
	_, _ = io.Copy(io.Discard, os.Stdin)
	server.Close()
	return c.Stop(ctx)
}
