package plugin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/internal/setup"
)

// A Host loads plugins into a container. They stop with it, in reverse order of
// their levels. A Host is safe for concurrent use.
type Host struct {
	// StartTimeout bounds each start or reload of an executable that no caller's
	// context does: those of Watch, and restarts. The default is 2 minutes. If it is
	// set, it also bounds each start in Load and Exec, which try a plugin three times
	// before they report that it hangs.
	StartTimeout time.Duration
	// FreezeTimeout is how long an executable may answer nothing before it is killed
	// and restarted. The default is 10 seconds. A negative one means never, as a
	// debugger needs. Set both before anything is loaded.
	FreezeTimeout time.Duration

	container *registry.Container

	mu        sync.Mutex
	current   map[string]*entry
	observers []func(Status)
}

// NewHost returns a host for c, which must have started before anything is loaded.
func NewHost(c *registry.Container) *Host {
	return &Host{container: c, current: map[string]*entry{}}
}

// Observe has f called at each later change of a plugin's state. The change waits
// for f, which may be called from several goroutines at once.
func (h *Host) Observe(f func(Status)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.observers = append(h.observers, f)
}

// Plugins lists the plugins that are up or are being restarted, by level and name.
func (h *Host) Plugins() []Status {
	h.mu.Lock()
	defer h.mu.Unlock()
	var all []Status
	for _, e := range h.current {
		all = append(all, e.status)
	}
	slices.SortFunc(all, func(a, b Status) int { return cmp.Or(cmp.Compare(a.Level, b.Level), cmp.Compare(a.Name, b.Name)) })
	return all
}

// Load starts compiled-in plugins in the order of their levels. One that fails
// leaves nothing behind; the others still load, and the errors are joined.
//
// A plugin replaces the one of the same name, atomically: the old serves until the
// new is up, and is stopped when the calls in it have returned.
//
// They start strictly one after another, unless [Host.StartTimeout] is set. Then one
// that is slow holds up the others for a few seconds at most, as in [Host.Exec].
func (h *Host) Load(ctx context.Context, plugins ...Plugin) error {
	var launches []*launch
	for _, p := range slices.SortedStableFunc(slices.Values(plugins), func(a, b Plugin) int { return cmp.Compare(a.Level, b.Level) }) {
		l := h.newLaunch(ctx)
		l.open = func() (*candidate, error) { return compiledIn(p), nil }
		launches = append(launches, l)
	}
	if h.StartTimeout > 0 {
		return launchAll(launches)
	}
	var errs []error
	for _, l := range launches {
		l.try()
		errs = append(errs, l.err)
	}
	return errors.Join(errs...)
}

func compiledIn(p Plugin) *candidate {
	opts := []registry.Option{registry.Supply(p)}
	if p.Defaults != nil {
		opts = append(opts, registry.WithConfig(p.Defaults))
	}
	status := Status{Name: p.Name, Version: p.Version, Level: p.Level}
	return &candidate{status, func(ctx context.Context, e *entry) error { return e.load(ctx, p.Module, opts...) }}
}

// Unload takes a plugin out of service, waits until ctx ends for the calls in it,
// and stops it.
func (h *Host) Unload(ctx context.Context, name string) error { return h.container.Unload(ctx, name) }

// router returns the router of a container that can take plugins.
func (h *Host) router() (route.Router, error) {
	if state := h.container.State(); state < lifecycle.Serving {
		return nil, fmt.Errorf("the container is %s and does not serve yet; load plugins after Start, or from a run method", state)
	}
	return registry.Get[route.Router](h.container)
}

// An entry follows one load of a plugin. Its fields are guarded by host.mu.
type entry struct {
	host   *Host
	status Status
	// loading holds back Stopped until the error of the load is known.
	loading, ended bool
	path           string // of its container
}

func (h *Host) begin(status Status) *entry {
	e := &entry{host: h, status: status, loading: true, path: status.Name}
	if outer := h.container.Path(); outer != "" {
		e.path = outer + "/" + status.Name
	}
	e.report(Loaded, nil)
	return e
}

func (e *entry) load(ctx context.Context, module *registry.Module, opts ...registry.Option) error {
	if _, err := e.host.router(); err != nil {
		return fmt.Errorf("cannot load %q: %w", e.status.Name, err)
	}
	_, err := e.host.container.Load(ctx, e.status.Name, module, append(opts, registry.WithListener(e), func(o *setup.Options) {
		c := o.ForContainer()
		c.Swap, c.Level, c.Listed = true, e.status.Level, e.listed
	})...)
	return err
}

// listed makes e the current plugin of its name.
func (e *entry) listed() {
	e.host.mu.Lock()
	if !e.ended {
		e.host.current[e.status.Name] = e
	}
	e.host.mu.Unlock()
	e.running(nil)
}

// running reports that the plugin is up, or why it is down, unless it has ended.
func (e *entry) running(err error) {
	e.host.mu.Lock()
	ended := e.ended
	e.host.mu.Unlock()
	switch {
	case ended:
	case err != nil:
		e.report(Stopped, err)
	default:
		e.report(Started, nil)
	}
}

// settle ends the load, whose error it returns.
func (e *entry) settle(err error) error {
	e.host.mu.Lock()
	e.loading = false
	ended := e.ended
	e.host.mu.Unlock()
	if ended || err != nil {
		e.report(Stopped, err)
	}
	return err
}

// OnEvent implements [lifecycle.Listener].
func (e *entry) OnEvent(_ context.Context, event lifecycle.Event) {
	if event.Kind != lifecycle.StateChanged || event.Container != e.path {
		return
	}
	switch event.State {
	case lifecycle.Starting:
		e.report(Initialized, nil)
	case lifecycle.Stopped:
		e.host.mu.Lock()
		if e.ended = true; e.host.current[e.status.Name] == e {
			delete(e.host.current, e.status.Name)
		}
		loading := e.loading
		e.host.mu.Unlock()
		if !loading {
			e.report(Stopped, nil)
		}
	}
}

func (e *entry) report(state State, err error) {
	e.host.mu.Lock()
	e.status.State, e.status.Err = state, err
	status, observers := e.status, e.host.observers
	e.host.mu.Unlock()
	for _, observe := range observers {
		e.host.tell(observe, status)
	}
}

// tell keeps an observer's panic from leaving a load half done.
func (h *Host) tell(observe func(Status), status Status) {
	defer func() {
		if v := recover(); v != nil {
			h.logger().Error("a plugin observer panicked", "plugin", status.Name, "panic", v)
		}
	}()
	observe(status)
}

func (h *Host) logger() *slog.Logger {
	if router, err := h.router(); err == nil {
		return router.Logger()
	}
	return slog.Default()
}
