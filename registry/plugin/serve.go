package plugin

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/plugin/internal/process"
)

// Serve is the whole main of a plugin's executable. It returns when the plugin has
// stopped cleanly; otherwise it prints the error and exits with 1.
//
// Started by a [Host], it takes its configuration from there, and ends when the
// host does. Started by hand, it reads [config.Standard], where its own block has
// its name, and offers a [Handler] and GET /healthz until SIGINT or SIGTERM. SIGHUP
// reloads the configuration. The server's keys are serve.listen and serve.token, which
// are required, serve.maxBody, serve.idleTimeout, serve.stallTimeout, and for TLS the
// PEM files serve.cert, serve.key and, to ask callers for a certificate, serve.ca.
// With --help or -h it lists these and the plugin's own keys, and starts nothing.
func Serve(p Plugin) {
	var err error
	if folder := os.Getenv(process.FolderVariable); folder != "" {
		_ = os.Unsetenv(process.FolderVariable) // what the plugin starts is no plugin of this host
		// Ctrl-C reaches the whole process group, and the order of the stop is the host's.
		signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
		err = serveHost(p, process.Folder(folder), os.Stdin)
	} else if hasFlag("help", "h") {
		err = printHelp(os.Stdout, p)
	} else if hasFlag("check-config") {
		err = errors.New("a plugin has no --check-config, and has not been started")
	} else {
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
		// A second signal forces the exit, unless it is the first again, forwarded by a parent.
		context.AfterFunc(ctx, func() { time.AfterFunc(250*time.Millisecond, stop) })
		hangUp := make(chan os.Signal, 1)
		signal.Notify(hangUp, syscall.SIGHUP)
		err = serveAlone(ctx, p, config.Standard(".", os.Args[1:]), hangUp)
		signal.Stop(hangUp)
		stop()
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "plugin %s: %v\n", p.Name, err)
		os.Exit(1)
	}
}

// A kernel is the container around the one plugin of a process.
type kernel struct {
	*Host
	router route.Router
	// ended is closed if the plugin stops after it has started.
	ended chan struct{}
}

func newKernel(ctx context.Context, module *registry.Module, opts ...registry.Option) (*kernel, error) {
	c, err := registry.New(module, opts...)
	if err == nil {
		err = c.Start(ctx)
	}
	if err != nil {
		return nil, err
	}
	k := &kernel{Host: NewHost(c), ended: make(chan struct{})}
	k.Observe(func(s Status) {
		if s.State == Stopped && s.Err == nil {
			close(k.ended)
		}
	})
	k.router, err = k.Host.router()
	return k, err
}

var errEnded = errors.New("it has stopped by itself")
