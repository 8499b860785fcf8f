package plugin

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/fithttp"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// A loner is a plugin's process that has no host, and serves on the network.
type loner struct {
	*kernel
	name string
	// door is how it lets callers in, by the last block serve that was good.
	door atomic.Pointer[door]
}

// A door is the block serve, and what is made from it.
type door struct {
	endpoint
	tls   *tls.Config
	calls *wire.Server
}

// endpoint is the block serve.
type endpoint struct {
	Listen, Token, CA, Cert, Key string
	MaxBody                      int64
	IdleTimeout, StallTimeout    time.Duration
}

// serveAlone serves p until ctx ends, and reloads at each signal from hangUp.
func serveAlone(ctx context.Context, p Plugin, source config.Source, hangUp <-chan os.Signal) (err error) {
	l := &loner{name: p.Name}
	if l.kernel, err = newKernel(ctx, moduleOf(), registry.WithConfig(source)); err != nil {
		return err
	}
	server := &http.Server{Handler: l}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), l.router.StopTimeout())
		defer cancel()
		err = errors.Join(err, server.Shutdown(ctx), l.container.Stop(ctx))
	}()
	d, err := l.newDoor()
	if err != nil {
		return err
	}
	l.door.Store(d)
	server.ReadHeaderTimeout, server.IdleTimeout = d.StallTimeout, d.IdleTimeout
	if err := l.Load(ctx, p); ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil // it was told to stop while it started
	} else if err != nil {
		return err
	}
	if len(l.router.Services()) == 0 {
		return errors.New("it knows no service to offer; list the service's package in its //fit:module directive")
	}
	listener, err := net.Listen("tcp", d.Listen)
	if err != nil {
		return err
	}
	if d.tls != nil {
		listener = tls.NewListener(listener, &tls.Config{
			GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) { return l.door.Load().tls, nil },
		})
	}
	l.router.Logger().InfoContext(ctx, "the plugin serves", "plugin", p.Name, "address", listener.Addr().String())
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	for {
		select {
		case <-hangUp:
			l.reload(ctx)
		case <-ctx.Done():
			return nil
		case <-l.ended:
			return errEnded
		case err := <-failed:
			return err
		}
	}
}

// reload reads the configuration again, and the certificates too.
func (l *loner) reload(ctx context.Context) {
	logger := l.router.Logger()
	if err := l.container.Reload(ctx); err != nil {
		logger.ErrorContext(ctx, "the configuration was not reloaded", "error", err)
		return
	}
	old := l.door.Load()
	d, err := l.newDoor()
	if err == nil && (d.tls == nil) != (old.tls == nil) {
		err = errors.New("to turn TLS on or off takes a restart")
	}
	if err != nil {
		logger.ErrorContext(ctx, "the server keeps its old settings", "error", err)
		return
	}
	if d.Listen != old.Listen || d.IdleTimeout != old.IdleTimeout || d.StallTimeout != old.StallTimeout {
		logger.WarnContext(ctx, "a change of serve.listen, serve.idleTimeout or serve.stallTimeout takes a restart")
		d.Listen, d.IdleTimeout, d.StallTimeout = old.Listen, old.IdleTimeout, old.StallTimeout
	}
	l.door.Store(d)
}

func (l *loner) newDoor() (_ *door, err error) {
	d := &door{endpoint: endpoint{IdleTimeout: 2 * time.Minute, StallTimeout: 10 * time.Second}}
	bound, errs := l.router.Config().Bind(conf.Spec{
		Path: []string{"serve"}, Type: reflect.TypeOf(d.endpoint), Nested: []conf.Nested{{Field: "Token", Secret: true}},
	})
	if len(errs) > 0 {
		return nil, errors.Join(errs...)
	}
	bound.Apply(reflect.ValueOf(&d.endpoint).Elem())
	switch warnings := bound.Warnings(); {
	case len(warnings) > 0: // a misspelled key could leave TLS off
		return nil, errors.New(warnings[0].String())
	case d.Listen == "":
		return nil, errors.New("this is a plugin, and no host has started it\n" +
			"    hint: load it with Host.Exec, or serve it with --serve.listen=host:port and a token in SERVE_TOKEN")
	case d.Token == "":
		return nil, errors.New("serve.listen needs a token; set serve.token, or the variable SERVE_TOKEN")
	case d.CA != "" && d.Cert == "":
		return nil, errors.New("serve.ca needs serve.cert and serve.key")
	case d.IdleTimeout <= 0 || d.StallTimeout <= 0:
		return nil, errors.New("serve.idleTimeout and serve.stallTimeout must be more than zero")
	}
	if d.tls, err = wire.LoadTLS(d.CA, d.Cert, d.Key); err != nil {
		return nil, fmt.Errorf("in the block serve: %w", err)
	}
	d.calls, err = newHandler(l.container, HandlerOptions{Token: d.Token, MaxBody: d.MaxBody}, l.name)
	return d, err
}

func (l *loner) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	d := l.door.Load()
	w, r = wire.DropOnStall(w, r, d.StallTimeout)
	switch {
	case r.URL.Path != "/healthz" || r.Method != http.MethodGet && r.Method != http.MethodHead:
		d.calls.ServeHTTP(w, r)
	case d.calls.Admits(r):
		fithttp.Health(l.container).ServeHTTP(w, r)
	default: // the text of the errors is not for everyone
		fithttp.Ready(l.container).ServeHTTP(w, r)
	}
}
