package plugin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/plugin/internal/process"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// Exec is [Host.Load] for executables whose main calls [Serve]. Each tells its own
// name and level, and runs as a child process with the host's environment, working
// folder and output. It may have another version of a service than the host: a call
// that the two do not agree on fails with [ErrMismatch], and the load warns of it.
//
// A plugin that is slow to start holds up those after it for a few seconds at most.
// Exec returns when each has started or failed, as it does when ctx ends. With
// [Host.StartTimeout] set, one that hangs is ended and tried again.
//
// If a process ends unasked or freezes, its calls fail with [ErrUnavailable] until it
// has been restarted, after a pause that doubles from 100 ms to 30 s.
func (h *Host) Exec(ctx context.Context, paths ...string) error {
	router, err := h.router()
	if err != nil {
		return fmt.Errorf("cannot load plugins: %w", err)
	}
	var launches []*launch
	for _, path := range paths {
		launches = append(launches, h.launchFile(ctx, router, path))
	}
	return launchAll(launches)
}

// launchFile returns the launch of an executable, which runs until it has said who it is.
func (h *Host) launchFile(ctx context.Context, router route.Router, path string) *launch {
	l := h.newLaunch(ctx)
	l.open = func() (*candidate, error) {
		p, err := process.Open(ctx, h.container, router, path, process.Options{
			Private: l.watched != nil, StartTimeout: h.startTimeout(), FreezeTimeout: cmp.Or(h.FreezeTimeout, 10*time.Second),
		})
		if err != nil {
			return nil, fmt.Errorf("cannot load %s: %w", path, err)
		}
		status := Status{Name: p.Hello.Name, Version: p.Hello.Version, Level: p.Hello.Level, Path: path}
		return &candidate{status, func(ctx context.Context, e *entry) error { return l.startProcess(ctx, p, e) }}, nil
	}
	return l
}

// startProcess puts an opened process into service, or else stops it.
func (l *launch) startProcess(ctx context.Context, p *process.Process, e *entry) (err error) {
	if l.watched != nil {
		err = l.watched(p.Hello.Name)
	}
	if err == nil {
		err = p.Start(ctx)
	}
	if err == nil {
		err = e.load(ctx, standIns(p, e))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", e.status.Path, errors.Join(err, p.Stop(context.WithoutCancel(ctx))))
	}
	if len(p.Hello.Services) == 0 {
		l.host.logger().WarnContext(ctx, "a plugin knows no service; list the service's package in its //fit:module directive", "plugin", p.Hello.Name)
	}
	return nil
}

// standIns returns the module that takes the place of p in the host: a component
// that owns the process, and one for each of its implementers.
func standIns(p *process.Process, e *entry) *registry.Module {
	components := []gen.Component{{
		Name: "plugin.process", Type: (**process.Process)(nil), Flags: gen.Private,
		New: func(c *gen.Call) { c.Value = p },
		More: &gen.More{
			Service:    p, // as a route.Reloader
			Initialize: []gen.Func{func(*gen.Call) { p.Supervise(e.running) }},
			Health:     []gen.Func{func(c *gen.Call) { c.Err = p.Health(c.Ctx) }},
			Destroy:    []gen.Func{func(c *gen.Call) { c.Err = p.Stop(c.Ctx) }},
		},
	}}
	for _, offer := range p.Offers {
		client, flags := p.Client, gen.Named
		client.Use = offer.Name
		if offer.Preferred {
			flags |= gen.Preferred
		}
		if offer.Default {
			flags |= gen.Default
		}
		// Under its very name, it would take the block that is meant for the real one.
		more := &gen.More{Aliases: append([]string{offer.Name}, offer.Aliases...), Service: &offer}
		components = append(components, standIn(offer.Name+"@process", flags, client, more))
	}
	return moduleOf(components...)
}

func standIn(name string, flags gen.Flags, client wire.Client, more *gen.More) gen.Component {
	return gen.Component{
		Name: name, Type: (*wire.Client)(nil), Flags: flags | gen.Ready | gen.Private, More: more,
		New: func(c *gen.Call) { c.Value = client },
	}
}

func moduleOf(components ...gen.Component) *registry.Module {
	return &registry.Module{Format: gen.Format, Packages: []*gen.Package{{Format: gen.Format, Components: components}}}
}
