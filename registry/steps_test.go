//go:build go1.25

package registry_test

import (
	"context"
	"maps"
	"slices"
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
	module   *registry.Module // of the child that can be loaded
	turn     chan struct{}    // holds a token while settings is in use
	settings map[string]any
	requests atomic.Int32 // numbers the scopes, and varies what the steps ask for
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
		_, err = c.Load(background, "child", w.module)
		return err
	case "unload":
		return c.Unload(background, "child")
	case "stop":
		return c.Stop(background)
	case "kill":
		return c.Stop(ended())
	case "activate":
		return c.Register(registry.Activate(name, w.requests.Add(1)%2 == 0))
	case "switch":
		key := name + ".active"
		if s.target >= w.split {
			key = w.child + "." + key
		} else if bystander, ok := map[int]string{1: "registrar", 2: "guard", 3: "warden"}[s.target]; ok {
			key = bystander + ".active"
		}
		w.turn <- struct{}{}
		defer func() { <-w.turn }()
		w.settings[key] = w.settings[key] == false
		return c.Reload(background)
	}
	if s.target >= w.split {
		if c, err = c.Child(w.child); err != nil {
			return err
		}
	}
	hurried, cancel := context.WithTimeout(background, time.Duration(1+3*(w.requests.Add(1)%6))*time.Millisecond)
	defer cancel()
	switch s.verb {
	case "refresh":
		return refresh(background, c, name)
	case "rush":
		return refresh(hurried, c, name)
	case "get":
		_, err := w.use(background, c, s.target, 0, false)
		return err
	case "give up":
		provider, err := registry.Named[registry.Provider[*part]](c, name)
		if err == nil {
			_, err = provider.Get(hurried)
		}
		return err
	}
	return w.inScope(s.verb, c, s.target)
}

func (w *world) inScope(verb string, c *registry.Container, target int) error {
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
	use := func(scope *registry.Container, usable bool) (*part, error) {
		request, err := registry.Get[requestNumber](scope)
		if err != nil {
			return nil, err
		}
		ctx, end := context.WithCancel(registry.WithScope(background, scope))
		defer end()
		return w.use(ctx, scope, target, int(request), usable)
	}
	if verb == "nest" { // the outer scope may close while the inner one is in use
		inner, err := open(scope)
		if err != nil {
			return err
		}
		go func() { _, _ = use(inner, false) }()
	}
	first, err := use(scope, !w.mayCease)
	if err != nil || verb != "scope" || w.mayCease {
		return err
	}
	time.Sleep(10 * time.Millisecond) // in which a refresh may commit
	second, err := use(scope, true)
	if err == nil && w.sketch[target].flags != gen.Prototype {
		w.ref.same(first, second, "a scope")
	}
	return err
}

// use looks a part up, and asks each of its handles. With usable, all that it gets must
// be intact.
func (w *world) use(ctx context.Context, c *registry.Container, target, request int, usable bool) (p *part, err error) {
	if w.sketch[target].untagged {
		p, err = registry.Get[*part](c)
	} else {
		p, err = registry.Named[*part](c, nameOf(target))
	}
	if err == nil {
		w.follow(ctx, p, request, usable, 2)
	}
	return p, err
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
	case registry.Provider[map[string]*part]:
		byName, _ := v.Get(ctx)
		return slices.Collect(maps.Values(byName))
	case map[string]registry.Provider[*part]:
		return through(ctx, slices.Collect(maps.Values(v)))
	case registry.Provider[registry.Ref[*part]]:
		inner, _ := v.Get(ctx)
		return through(ctx, inner)
	case map[string]registry.Ref[*part]:
		return through(ctx, slices.Collect(maps.Values(v)))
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
		_, _ = w.use(background, w.root, k, 0, true) // it may be off, scoped or stopped
	}
}
