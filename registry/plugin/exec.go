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
// Exec returns when each has started or failed, as it does when ctx ends.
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
		launches = append(launches, h.newLaunch(ctx, router, path))
	}
	startAll(launches)
	var errs []error
	for _, l := range launches {
		<-l.done
		errs = append(errs, l.err)
	}
	return errors.Join(errs...)
}

// A launch is the loading of one executable.
type launch struct {
	ctx    context.Context
	host   *Host
	router route.Router
	path   string
	// watched is set for a file in a watched folder, and may turn it away by its name.
	watched func(name string) error

	// opened is closed when process is set, or has failed to be. It is not changed later.
	opened  chan struct{}
	process *process.Process
	// done is closed when the launch has ended, with err or else as entry.
	done  chan struct{}
	entry *entry
	err   error
}

func (h *Host) newLaunch(ctx context.Context, router route.Router, path string) *launch {
	return &launch{ctx: ctx, host: h, router: router, path: path, opened: make(chan struct{}), done: make(chan struct{})}
}

// open runs the executable until it has said who it is.
func (l *launch) open() (*process.Process, error) {
	p, err := process.Open(l.ctx, l.host.container, l.router, l.path, process.Options{
		Private: l.watched != nil, StartTimeout: l.host.startTimeout(), FreezeTimeout: cmp.Or(l.host.FreezeTimeout, 10*time.Second),
	})
	if err != nil {
		return nil, fmt.Errorf("cannot load %s: %w", l.path, err)
	}
	return p, nil
}

func (h *Host) startTimeout() time.Duration { return cmp.Or(max(h.StartTimeout, 0), 2*time.Minute) }

// start puts an opened process into service, or else stops it.
func (l *launch) start(p *process.Process) (err error) {
	ctx := l.ctx
	l.entry = l.host.begin(Status{Name: p.Hello.Name, Version: p.Hello.Version, Level: p.Hello.Level, Path: l.path})
	if l.watched != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, l.host.startTimeout())
		defer cancel()
		err = l.watched(p.Hello.Name)
	}
	if err == nil {
		err = p.Start(ctx)
	}
	if err == nil {
		err = l.entry.load(ctx, standIns(p, l.entry))
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", l.path, errors.Join(err, p.Stop(context.WithoutCancel(ctx))))
	} else if len(p.Hello.Services) == 0 {
		l.router.Logger().WarnContext(ctx, "a plugin knows no service; list the service's package in its //fit:module directive", "plugin", p.Hello.Name)
	}
	return l.entry.settle(err)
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
