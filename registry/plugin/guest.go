package plugin

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/plugin/internal/process"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// A guest is a plugin's process that a host has started.
type guest struct {
	*kernel
	plugin   Plugin
	config   *hostConfig
	stopping atomic.Bool
	// orphaned is set if the lifeline has ended without a farewell.
	orphaned atomic.Bool
}

// serveHost serves p until lifeline ends, as it does when the host closes it or dies.
func serveHost(p Plugin, folder process.Folder, lifeline io.Reader) (err error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	host := wire.OverSocket("the host", folder.HostSocket)
	g := &guest{plugin: p, config: newHostConfig(host)}
	go func() {
		said, _ := io.Copy(io.Discard, lifeline) // an error ends it as well
		g.orphaned.Store(said == 0)
		cancel()
	}()
	if g.kernel, err = newKernel(ctx, moduleOf(standIn("plugin.host", gen.Default, host, &gen.More{Service: wire.Upstream{}})), registry.WithConfig(g.config), registry.WithListener(g.config)); err != nil {
		return err
	}
	listener, err := net.Listen("unix", folder.PluginSocket())
	if err != nil {
		return err
	}
	server := &http.Server{BaseContext: func(net.Listener) context.Context { return ctx }, Handler: &wire.Server{
		MaxBody: wire.MaxMessage,
		Calls:   &wire.Dispatcher{Container: g.container, Router: g.router, Plugin: p.Name},
		Verbs: map[string]wire.Verb{
			process.VerbStart: wire.VerbOf(g.start), process.VerbConfigure: wire.VerbOf(g.reload),
			process.VerbHealth: wire.VerbOf(g.health), process.VerbStop: wire.VerbOf(g.stop),
			process.VerbPing: func(context.Context, *wire.Request) (any, error) { return nil, nil },
		},
	}}
	go server.Serve(listener)
	defer server.Close()
	defer host.Close()
	defer func() { err = errors.Join(err, g.leave(folder)) }()
	hello := process.Introduce(p.Name, p.Version, p.Level, servicesOf(p.Module))
	if err := host.Do(ctx, process.VerbHello, hello, nil); err != nil && ctx.Err() == nil {
		return err
	}
	select {
	case <-ctx.Done():
	case <-g.ended:
		if !g.stopping.Load() {
			return errEnded
		}
		<-ctx.Done() // the answer to the stop is still on its way
	}
	return nil
}

// leave stops what is left of the plugin, and clears up after a host that has died.
func (g *guest) leave(folder process.Folder) (err error) {
	ctx, cancel := context.WithTimeout(context.Background(), process.OrphanTimeout)
	defer cancel()
	stopped := make(chan error, 1)
	go func() { stopped <- g.container.Stop(ctx) }()
	select {
	case err = <-stopped:
	case <-ctx.Done():
		err = fmt.Errorf("gave up stopping after %s", process.OrphanTimeout)
	}
	if g.orphaned.Load() || !accepts(folder.HostSocket()) {
		folder.Remove()
	}
	return err
}

func accepts(socket string) bool {
	conn, err := net.DialTimeout("unix", socket, time.Second)
	if err == nil {
		_ = conn.Close() // it has carried nothing
	}
	return err == nil
}

func (g *guest) reload(ctx context.Context, config process.Config) (struct{}, error) {
	return struct{}{}, g.config.apply(ctx, g.container, &config)
}

func (g *guest) start(ctx context.Context, config process.Config) ([]wire.Offer, error) {
	if _, err := g.reload(ctx, config); err != nil {
		return nil, err
	}
	// The request ends with the start, but a component may have kept its context.
	lasting, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer context.AfterFunc(ctx, cancel)()
	if err := g.Load(lasting, g.plugin); err != nil {
		return nil, err
	}
	var offers []wire.Offer
	for _, s := range wire.Services(g.router) {
		for _, found := range g.router.Implementers(&route.Want{Service: s.ID, Type: s.Type, Inbound: true}) {
			i := slices.IndexFunc(offers, func(o wire.Offer) bool { return o.Name == found.Name })
			if i < 0 {
				i, offers = len(offers), append(offers, wire.Offer{
					Name: found.Name, Aliases: found.Aliases, Preferred: found.Flags&gen.Preferred != 0, Default: found.Flags&gen.Default != 0,
				})
			}
			offers[i].Services = append(offers[i].Services, s.ID)
		}
	}
	return offers, nil
}

func (g *guest) health(ctx context.Context, _ struct{}) (struct{}, error) {
	if len(g.Plugins()) == 0 {
		return struct{}{}, wire.Errorf(ErrUnavailable, "the plugin has not started")
	}
	_, err := g.container.Health(ctx)
	return struct{}{}, err
}

func (g *guest) stop(ctx context.Context, _ struct{}) (struct{}, error) {
	g.stopping.Store(true)
	return struct{}{}, g.container.Stop(ctx)
}

// servicesOf lists the services of a module that has not been loaded.
func servicesOf(m *registry.Module) (all []*wire.Service) {
	if m == nil {
		return nil
	}
	for _, inner := range m.Modules {
		all = append(all, servicesOf(inner)...)
	}
	for _, table := range slices.Concat(m.Packages, m.Links()) {
		for _, c := range table.Components {
			if c.More == nil {
				continue
			}
			if s, ok := c.More.Service.(*wire.Service); ok {
				all = append(all, s)
			}
		}
	}
	return all
}
