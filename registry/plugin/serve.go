package plugin

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/signal"
	"reflect"
	"syscall"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/plugin/internal/process"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// Serve is the whole main of a plugin's executable. It returns when the plugin has
// stopped cleanly; otherwise it prints the error and exits with 1.
//
// Started by a [Host], it takes its configuration from there, and ends when the
// host does. Started by hand, it reads [config.Standard], where its own block has
// its name, and offers a [Handler] until SIGINT or SIGTERM. The keys for that are
// serve.listen and serve.token, which are required, serve.maxBody, and for TLS the
// PEM files serve.cert, serve.key and, to ask callers for a certificate, serve.ca.
func Serve(p Plugin) {
	var err error
	if folder := os.Getenv(process.FolderVariable); folder != "" {
		_ = os.Unsetenv(process.FolderVariable) // what the plugin starts is no plugin of this host
		// Ctrl-C reaches the whole process group, and the order of the stop is the host's.
		signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
		err = serveHost(p, process.Folder(folder), os.Stdin)
	} else {
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
		context.AfterFunc(ctx, stop) // a second signal forces the exit
		err = serveAlone(ctx, p, config.Standard(".", os.Args[1:]))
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

func newKernel(ctx context.Context, module *registry.Module, source config.Source) (*kernel, error) {
	c, err := registry.New(module, registry.WithConfig(source))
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

// endpoint is the block serve.
type endpoint struct {
	Listen, Token, CA, Cert, Key string
	MaxBody                      int64
}

func serveAlone(ctx context.Context, p Plugin, source config.Source) (err error) {
	k, err := newKernel(ctx, moduleOf(), source)
	if err != nil {
		return err
	}
	server := &http.Server{ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), k.router.StopTimeout())
		defer cancel()
		err = errors.Join(err, server.Shutdown(ctx), k.container.Stop(ctx))
	}()
	if err := k.configure(server, p.Name); err != nil {
		return err
	}
	if err := k.Load(ctx, p); err != nil {
		return err
	}
	if len(k.router.Services()) == 0 {
		return errors.New("it knows no service to offer; list the service's package in its //fit:module directive")
	}
	listener, err := net.Listen("tcp", server.Addr)
	if err != nil {
		return err
	}
	if server.TLSConfig != nil {
		listener = tls.NewListener(listener, server.TLSConfig)
	}
	k.router.Logger().InfoContext(ctx, "the plugin serves", "plugin", p.Name, "address", listener.Addr().String())
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case <-ctx.Done():
		return nil
	case <-k.ended:
		return errEnded
	case err := <-failed:
		return err
	}
}

// configure sets server up from the block serve.
func (k *kernel) configure(server *http.Server, name string) (err error) {
	var e endpoint
	bound, errs := k.router.Config().Bind(conf.Spec{
		Path: []string{"serve"}, Type: reflect.TypeOf(e), Nested: []conf.Nested{{Field: "Token", Secret: true}},
	})
	if len(errs) > 0 {
		return errors.Join(errs...)
	}
	bound.Apply(reflect.ValueOf(&e).Elem())
	switch warnings := bound.Warnings(); {
	case len(warnings) > 0: // a misspelled key could leave TLS off
		return errors.New(warnings[0].String())
	case e.Listen == "":
		return errors.New("this is a plugin, and no host has started it\n" +
			"    hint: load it with Host.Exec, or serve it with --serve.listen=host:port and a token in SERVE_TOKEN")
	case e.Token == "":
		return errors.New("serve.listen needs a token; set serve.token, or the variable SERVE_TOKEN")
	case e.CA != "" && e.Cert == "":
		return errors.New("serve.ca needs serve.cert and serve.key")
	}
	if server.TLSConfig, err = wire.LoadTLS(e.CA, e.Cert, e.Key); err != nil {
		return fmt.Errorf("in the block serve: %w", err)
	}
	server.Addr = e.Listen
	server.Handler, err = newHandler(k.container, HandlerOptions{Token: e.Token, MaxBody: e.MaxBody}, name)
	return err
}
