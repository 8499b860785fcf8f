package plugin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/plugin/internal/process"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// Exec is [Host.Load] for executables whose main calls [Serve]. Each tells its own
// name and level, and runs as a child process with the host's environment, working
// folder and output. One that was built from another version of a service that the
// host knows is refused with [ErrMismatch].
//
// If a process ends unasked, its calls fail with [ErrUnavailable] until it has been
// restarted, after a pause that doubles from 100 ms to 30 s.
func (h *Host) Exec(ctx context.Context, paths ...string) error {
	return errors.Join(h.exec(ctx, paths, false, func(*entry) error { return nil })...)
}

// exec loads each executable that admit lets in once its name is known.
func (h *Host) exec(ctx context.Context, paths []string, private bool, admit func(*entry) error) (errs []error) {
	router, err := h.router()
	if err != nil {
		return []error{fmt.Errorf("cannot load plugins: %w", err)}
	}
	type opened struct {
		*process.Process
		path string
	}
	var all []opened
	for _, path := range paths {
		if p, err := process.Open(ctx, h.container, router, path, private); err != nil {
			errs = append(errs, fmt.Errorf("cannot load %s: %w", path, err))
		} else {
			all = append(all, opened{p, path})
		}
	}
	slices.SortStableFunc(all, func(a, b opened) int { return cmp.Compare(a.Hello.Level, b.Hello.Level) })
	for _, p := range all {
		e := h.begin(Status{Name: p.Hello.Name, Version: p.Hello.Version, Level: p.Hello.Level, Path: p.path})
		err := admit(e)
		if err == nil {
			err = p.Start(ctx)
		}
		if err == nil {
			err = e.load(ctx, standIns(p.Process, e))
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", p.path, errors.Join(err, p.Stop(context.WithoutCancel(ctx))))
		} else if len(p.Hello.Services) == 0 {
			router.Logger().WarnContext(ctx, "a plugin knows no service; list the service's package in its //fit:module directive", "plugin", p.Hello.Name)
		}
		errs = append(errs, e.settle(err))
	}
	return errs
}

// standIns returns the module that takes the place of p in the host: a component
// that owns the process, and one for each of its implementers.
func standIns(p *process.Process, e *entry) *registry.Module {
	components := []gen.Component{{
		Name: "plugin.process", Type: (**process.Process)(nil), Flags: gen.Private,
		New: func(c *gen.Call) { c.Value = p },
		More: &gen.More{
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
