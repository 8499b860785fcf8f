package plugin_test

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/plugin"
)

func flagged(c gen.Component, flags gen.Flags) gen.Component {
	c.Flags |= flags
	return c
}

// factory is an implementer of the interface type itself.
func factory(word string) gen.Component {
	c := saying(word)
	c.Type = (*Greeter)(nil)
	return c
}

type caller struct{ Greeter }

// callerOf embeds the service, and so implements it by accident.
func callerOf(init func(*gen.Call, Greeter)) gen.Component {
	return gen.Component{Name: "impl.caller", Type: (**caller)(nil), Needs: []gen.Need{{Type: (*Greeter)(nil)}}, More: &gen.More{},
		New: func(c *gen.Call) { c.Value = &caller{c.Args[0].(Greeter)}; init(c, c.Args[0].(Greeter)) }}
}

func TestCallsFollowPlainLoadAndUnload(t *testing.T) {
	for name, m := range map[string]*registry.Module{
		"struct": module(saying("hello")), "factory": module(factory("hello")),
		"struct beside a proxy": withAPI(saying("hello")), "factory beside a proxy": withAPI(factory("hello")),
		"lazy": module(flagged(saying("hello"), gen.Lazy)),
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, withAPI(callerOf(func(*gen.Call, Greeter) {})))
			assert.ErrorIs(t, r.fail("Ann"), plugin.ErrUnavailable)
			assert.ErrorContains(t, r.fail("Ann"), "impl.caller takes the service itself")
			r.load("en", m)
			assert.Equal(t, "hello Ann", r.greet("Ann"))
			for _, sibling := range []*registry.Module{module(), withAPI()} {
				greeter, err := registry.Get[Greeter](r.load("sibling", sibling))
				require.NoError(t, err)
				text, err := greeter.Greet(t.Context(), "Bo")
				require.NoError(t, err)
				assert.Equal(t, "hello Bo", text)
				require.NoError(t, r.c.Unload(t.Context(), "sibling"))
			}
			require.NoError(t, r.c.Unload(t.Context(), "en"))
			assert.ErrorIs(t, r.fail("Ann"), plugin.ErrUnavailable)
		})
	}
}

func TestTheHostCanImplement(t *testing.T) {
	for _, impl := range []gen.Component{saying("hello"), factory("hello")} {
		var heard journal
		greet := func(ctx context.Context, g Greeter) {
			text, err := g.Greet(ctx, "Ann")
			fmt.Fprint(&heard, text, " ", err)
		}
		user := callerOf(func(c *gen.Call, g Greeter) { greet(c.Ctx, g) })
		user.More.Destroy = []gen.Func{func(c *gen.Call) { greet(c.Ctx, c.Value.(*caller)) }}
		r := newRig(t, withAPI(user, impl))
		assert.IsType(t, &greeterProxy{}, r.greeter)
		all, err := registry.All[Greeter](r.c)
		require.NoError(t, err)
		assert.Len(t, all, 2, "the proxy is in no collection")
		narrower, err := registry.Get[interface {
			Greet(context.Context, string) (string, error)
		}](r.c)
		require.NoError(t, err)
		assert.Same(t, r.greeter, narrower)
		require.NoError(t, r.c.Stop(t.Context()))
		assert.Equal(t, "hello Ann <nil>, hello Ann <nil>", heard.String(), "at the start and at the stop")
		assert.ErrorIs(t, r.fail("Ann"), plugin.ErrUnavailable)
	}
}

func TestChoosingAmongImplementers(t *testing.T) {
	values := map[string]any{"unrelated": 1}
	r := newRig(t, withAPI(flagged(saying("fallback"), gen.Default)), settings(values))
	assert.Equal(t, "fallback Ann", r.greet("Ann"))
	r.load("hidden", module(flagged(saying("psst"), gen.Private), flagged(saying("new"), gen.Prototype)))
	english := r.load("en", withAPI(saying("hello")))
	assert.Equal(t, "hello Ann", r.greet("Ann"))

	french := saying("bonjour")
	french.More.Aliases = []string{"french"}
	r.load("fr", module(french))
	assert.ErrorIs(t, r.fail("Ann"), registry.ErrAmbiguous)
	assert.ErrorContains(t, r.fail("Ann"), "several implementers: en/impl.hello, fr/impl.bonjour")

	r.load("de", module(flagged(saying("hallo"), gen.Preferred)))
	assert.Equal(t, "hallo Ann", r.greet("Ann"))
	own, err := registry.Get[Greeter](english)
	require.NoError(t, err)
	text, _ := own.Greet(t.Context(), "Ann")
	assert.Equal(t, "hello Ann", text, "a child's own wins")

	for use, want := range map[string]string{"french": "bonjour Ann", "en": "hello Ann", "impl.fallback": "fallback Ann", "impl.psst": ""} {
		values["api.Greeter.use"] = use
		require.NoError(t, r.c.Reload(t.Context()))
		r.greeter, err = registry.Get[Greeter](r.c)
		require.NoError(t, err)
		if want != "" {
			assert.Equal(t, want, r.greet("Ann"))
		} else {
			assert.ErrorContains(t, r.fail("Ann"), "hidden/impl.psst is private")
		}
	}
}

func TestAFakeTakesThePlaceOfTheProxy(t *testing.T) {
	fake := greeterFunc(func(context.Context, string) (string, error) { return "fake", nil })
	r := newRig(t, withAPI(saying("hello")), registry.Replace[Greeter](fake))
	assert.Equal(t, "fake", r.greet("Ann"))
	var err error
	r.greeter, err = registry.Get[Greeter](r.load("child", withAPI()))
	require.NoError(t, err)
	assert.Equal(t, "fake", r.greet("Ann"), "through a child's proxy")
}

// A gate holds the calls for the name "slow" until it is opened.
type gate struct {
	entered, open chan struct{}
	built         atomic.Int32
	events        journal
}

func newGate() *gate { return &gate{entered: make(chan struct{}), open: make(chan struct{})} }

func (g *gate) component() gen.Component {
	return gen.Component{Name: "impl.gate", Type: (*greeterFunc)(nil), New: func(c *gen.Call) {
		self := fmt.Sprint("v", g.built.Add(1))
		c.Cleanup = g.events.note(self + " destroyed")
		c.Value = greeterFunc(func(_ context.Context, name string) (string, error) {
			if name == "slow" {
				close(g.entered)
				<-g.open
				g.events.note(self + " returned")()
			}
			return self, nil
		})
	}}
}

// hold begins a slow call.
func (g *gate) hold(r *rig) <-chan error {
	done := make(chan error, 1)
	go func() { done <- r.fail("slow") }()
	<-g.entered
	return done
}

func TestCallsInFlightFinish(t *testing.T) {
	for name, test := range map[string]struct {
		change func(*rig, plugin.Plugin) error
		next   string
	}{
		"unload": {func(r *rig, _ plugin.Plugin) error { return r.c.Unload(context.Background(), "p") }, ""},
		"stop":   {func(r *rig, _ plugin.Plugin) error { return r.c.Stop(context.Background()) }, ""},
		"swap":   {func(r *rig, p plugin.Plugin) error { return r.Load(context.Background(), p) }, "v2"},
		"refresh": {func(r *rig, _ plugin.Plugin) error {
			child, _ := r.c.Child("p")
			return registry.Refresh[greeterFunc](context.Background(), child)
		}, "v2"},
	} {
		t.Run(name, func(t *testing.T) {
			r, g := newRig(t, hostModule), newGate()
			p := plugin.Plugin{Name: "p", Module: module(g.component())}
			require.NoError(t, r.Load(t.Context(), p))
			slow, changed := g.hold(r), make(chan error, 1)
			go func() { changed <- test.change(r, p) }()
			r.await("Ann", test.next)
			time.Sleep(20 * time.Millisecond) // room for a wrong destruction
			close(g.open)
			require.NoError(t, <-slow)
			require.NoError(t, <-changed)
			assert.Equal(t, "v1 returned, v1 destroyed", g.events.String())
		})
	}
}

func TestUnloadGivesUpOnACallThatHangs(t *testing.T) {
	r, g := newRig(t, hostModule, registry.StopTimeout(20*time.Millisecond)), newGate()
	r.load("p", module(g.component()))
	slow := g.hold(r)
	err := r.c.Unload(context.Background(), "p")
	assert.ErrorIs(t, err, context.DeadlineExceeded)
	assert.ErrorContains(t, err, "service calls in flight")
	close(g.open)
	require.NoError(t, <-slow)
	assert.Equal(t, "v1 destroyed, v1 returned", g.events.String())
}

func TestAPanicEndsTheCall(t *testing.T) {
	r := newRig(t, hostModule)
	r.load("p", module(implementer("impl.bad", func(context.Context, string) (string, error) { panic("boom") })))
	assert.PanicsWithValue(t, "boom", func() { _ = r.fail("Ann") })
	assert.NoError(t, r.c.Unload(t.Context(), "p"))
}

func echoRig(t testing.TB) *rig {
	r := newRig(t, hostModule)
	r.load("p", module(implementer("impl.echo", func(_ context.Context, name string) (string, error) { return name, nil })))
	return r
}

func TestAWarmCallAllocatesNothing(t *testing.T) {
	r := echoRig(t)
	assert.Zero(t, testing.AllocsPerRun(100, func() { _ = r.fail("Ann") }))
}

func BenchmarkCall(b *testing.B) {
	remote := newRig(b, hostModule)
	require.NoError(b, remote.Exec(b.Context(), script(b, "p", "p 1 plain")))
	for name, r := range map[string]*rig{"compiled-in": echoRig(b), "process": remote} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for ctx := b.Context(); b.Loop(); {
				if _, err := r.greeter.Greet(ctx, "Ann"); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
