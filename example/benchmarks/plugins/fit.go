package main

import (
	"context"

	"github.com/fitscan/fit/example/benchmarks/plugins/echo"
	"github.com/fitscan/fit/example/benchmarks/plugins/echo/impl"
	"github.com/fitscan/fit/example/benchmarks/plugins/fitgen"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/plugin"
)

var fit = contender{
	name:  "fit",
	serve: func() { plugin.Serve(plugin.Plugin{Name: "echo", Module: impl.Module}) },
	start: func(ctx context.Context, path string) (service echo.Service, stop func(), err error) {
		c, err := fitgen.New()
		if err != nil {
			return nil, nil, err
		}
		if err = c.Start(ctx); err == nil {
			err = plugin.NewHost(c).Exec(ctx, path)
		}
		if err == nil {
			service, err = registry.Get[echo.Service](c)
		}
		return service, func() { _ = c.Stop(ctx) }, err
	},
}
