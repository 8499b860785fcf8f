// Jobs is a service that loses no work at a reload or a stop. A server takes jobs, a
// worker behind it does them, and both call a plugin in a child process:
//
//	go build -o bin/ . ./cmd/stamp
//	bin/jobs --plugins.exec=bin/stamp
//	curl -d id=1 http://127.0.0.1:8080/jobs
//
// It reloads application.yaml on SIGHUP, and prints a line for each job that is done.
//
//fit:scan . ./api
package main

import (
	"context"
	"log/slog"

	"github.com/fitscan/fit/example/jobs/fitgen"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/plugin"
)

func main() { fitgen.Main(registry.WithLogger(slog.Default())) }

// A loader loads the plugin before any run method is called.
//
//fit:component name=plugins
type loader struct {
	container *registry.Container //fit:inject
	exec      string              //fit:config required desc="the executable of the plugin"
}

func (l *loader) OnStarted(ctx context.Context) error {
	return plugin.NewHost(l.container).Exec(ctx, l.exec)
}
