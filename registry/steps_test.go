//go:build go1.25

package registry_test

import (
	"context"
	"sync/atomic"
	"testing/synctest"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// A step is something that a program does to a serving container.
type step struct {
	verb   string
	target int
}

// A world is a game's running container.
type world struct {
	*game
	root     *registry.Container
	child    *registry.Module
	turn     chan struct{} // holds a token while settings is in use
	settings map[string]any
	requests atomic.Int32
}

// settle lets all that the container does in the background come to its end.
func settle() {
	time.Sleep(5 * time.Second)
	synctest.Wait()
}

func (w *world) take(s step) (err error) {
	c, name := w.root, nameOf(s.target)
	switch s.verb {
	case "load":
		_, err = c.Load(background, "child", w.child)
		return err
	case "unload":
		return c.Unload(background, "child")
	case "stop":
		return c.Stop(background)
	case "switch":
		key := name + ".active"
		if s.target >= w.split {
			key = "child." + key
		} else if bystander, ok := map[int]string{1: "registrar", 2: "guard"}[s.target]; ok {
			key = bystander + ".active"
		}
		w.turn <- struct{}{}
		defer func() { <-w.turn }()
		w.settings[key] = w.settings[key] == false
		return c.Reload(background)
	}
	if s.target >= w.split {
		if c, err = c.Child("child"); err != nil {
			return err
		}
	}
	switch s.verb {
	case "refresh":
		return refresh(background, c, name)
	case "get":
		return w.use(background, c, name, 0, false)
	}
	return w.inScope(s.verb, c, name)
}

func (w *world) inScope(verb string, c *registry.Container, name string) error {
	open := func(in *registry.Container, opts ...registry.Option) (*registry.Container, error) {
		return in.Scope(background, append(opts, registry.Supply(requestNumber(w.requests.Add(1))))...)
	}
	var opts []registry.Option
	if verb == "join" {
		opts = append(opts, registry.Key("shared"))
	}
	scope, err := open(c, opts...)
	if err != nil {
		return err
	}
	if verb != "leave open" {
		defer scope.Stop(background)
	}
	use := func(scope *registry.Container) error {
		request, _ := registry.Get[requestNumber](scope)
		ctx, end := context.WithCancel(registry.WithScope(background, scope))
		defer end()
		return w.use(ctx, scope, name, int(request), !w.mayCease)
	}
	if verb == "nest" { // the outer scope closes while the inner one is in use
		inner, err := open(scope)
		if err != nil {
			return err
		}
		go func() { _, _ = registry.Named[*part](inner, name) }()
	}
	return use(scope)
}

// use looks a part up, and asks each of its handles. With usable, all that it gets must
// be intact.
func (w *world) use(ctx context.Context, c *registry.Container, name string, request int, usable bool) error {
	p, err := registry.Named[*part](c, name)
	if err != nil {
		return err
	}
	w.follow(ctx, p, request, usable, 2)
	return nil
}

func (w *world) follow(ctx context.Context, p *part, request int, usable bool, depth int) {
	w.ref.inspect(p, request, usable)
	for k := 0; k < len(p.held) && depth > 0; k++ {
		for _, got := range through(ctx, p.arg(k)) {
			// An aggregate goes with its owner, which a refresh may have replaced.
			w.follow(ctx, got, request, usable && (request == 0 || w.ref.flags(got) != gen.Aggregate), depth-1)
		}
	}
}

// through returns the parts behind a handle.
func through(ctx context.Context, v any) (all []*part) {
	switch v := v.(type) {
	case registry.Provider[*part]:
		if p, _ := v.Get(ctx); p != nil {
			all = append(all, p)
		}
	case registry.Provider[[]*part]:
		all, _ = v.Get(ctx)
	case registry.Provider[registry.Provider[*part]]:
		inner, _ := v.Get(ctx)
		return through(ctx, inner)
	case []registry.Provider[*part]:
		for _, inner := range v {
			all = append(all, through(ctx, inner)...)
		}
	case registry.Ref[*part]:
		if p := v.Get(); p != nil {
			all = append(all, p)
		}
	case registry.Ref[[]*part]:
		return v.Get()
	case []registry.Ref[*part]:
		for _, inner := range v {
			all = append(all, inner.Get())
		}
	}
	return all
}

// survey checks, once all is quiet, that the root leads to nothing of an older epoch or
// of a request.
func (w *world) survey() {
	settle()
	w.ref.calmDown()
	for k := range w.split {
		_ = w.use(background, w.root, nameOf(k), 0, true) // it may be off, scoped or stopped
	}
}
