package main

import (
	"bufio"
	"context"
	"fmt"
	"log/slog"
	"os"
	"sync"

	"github.com/fitscan/fit/example/plugins/english"
	"github.com/fitscan/fit/example/plugins/lobby"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/plugin"
)

//fit:component
func newHost(c *registry.Container) *plugin.Host {
	host := plugin.NewHost(c)
	host.Observe(func(s plugin.Status) {
		slog.Info("plugin "+s.State.String(), "name", s.Name, "version", s.Version)
	})
	return host
}

// A kernel loads the plugins that its configuration names, and then serves.
//
//fit:component name=plugins
type kernel struct {
	host  *plugin.Host //fit:inject
	lobby *lobby.Lobby //fit:inject

	// builtin loads the plugin that is compiled in.
	//fit:config
	builtin bool
	// exec lists executables to load.
	//fit:config
	exec []string
	// watch is a folder whose executables are kept loaded.
	//fit:config
	watch string
}

//fit:run
func (k *kernel) run(ctx context.Context) error {
	if k.builtin {
		if err := k.host.Load(ctx, english.Plugin); err != nil {
			return err
		}
	}
	if err := k.host.Exec(ctx, k.exec...); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	var err error
	if k.watch != "" {
		watcher.Go(func() {
			err = k.host.Watch(ctx, k.watch)
			cancel()
		})
	}
	go func() { // a read of the standard input cannot be cancelled
		k.welcomeAll(ctx)
		cancel()
	}()
	<-ctx.Done()
	watcher.Wait()
	return err
}

func (k *kernel) welcomeAll(ctx context.Context) {
	for names := bufio.NewScanner(os.Stdin); names.Scan(); {
		if greeting, err := k.lobby.Welcome(ctx, names.Text()); err != nil {
			fmt.Println("error:", err)
		} else {
			fmt.Println(greeting)
		}
	}
}
