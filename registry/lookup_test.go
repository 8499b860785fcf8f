package registry_test

import (
	"context"
	"errors"
	"io"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

type greeter interface{ Greet() string }

type word string

func (w word) Greet() string { return string(w) }

type loud struct{}

func says(name string, flags gen.Flags, more *gen.More) gen.Component {
	return gen.Component{Name: name, Type: (*word)(nil), Pos: name + ".go:1:1", Flags: gen.Named | flags, Methods: "Greet", More: more,
		New: func(c *gen.Call) { c.Value = word(name) }}
}

func TestResolution(t *testing.T) {
	tagged := &gen.More{Tags: gen.Types{(*loud)(nil)}}
	for name, test := range map[string]struct {
		components []gen.Component
		one        greeter
		err        error
		all        []greeter
	}{
		"none":              {nil, nil, registry.ErrNotFound, []greeter{}},
		"implementer":       {[]gen.Component{says("a", 0, nil)}, word("a"), nil, []greeter{word("a")}},
		"never at random":   {[]gen.Component{says("b", 0, nil), says("a", 0, nil)}, nil, registry.ErrAmbiguous, []greeter{word("a"), word("b")}},
		"preferred":         {[]gen.Component{says("a", 0, &gen.More{Order: 1}), says("b", gen.Preferred, nil)}, word("b"), nil, []greeter{word("b"), word("a")}},
		"default gives way": {[]gen.Component{says("a", gen.Default, nil), says("b", 0, nil)}, word("b"), nil, []greeter{word("b")}},
		"tagged is unseen":  {[]gen.Component{says("a", 0, tagged), says("b", gen.Default, nil)}, word("b"), nil, []greeter{word("b")}},
		"derived is last":   {[]gen.Component{says("a", gen.Derived, nil), says("b", gen.Default, nil)}, word("b"), nil, []greeter{word("b")}},
	} {
		t.Run(name, func(t *testing.T) {
			c := create(t, moduleOf(test.components...))
			one, err := registry.Get[greeter](c)
			require.ErrorIs(t, err, test.err)
			assert.Equal(t, test.one, one)
			all, err := registry.All[greeter](c)
			require.NoError(t, err)
			assert.Equal(t, test.all, all)
		})
	}
	c := create(t, moduleOf(says("a", 0, tagged), says("b", 0, &gen.More{Aliases: gen.Names{"bee"}})))
	a, err := registry.Tagged[greeter, loud](c)
	require.NoError(t, err)
	assert.Equal(t, word("a"), a)
	refs, err := registry.Get[map[string]registry.Ref[greeter]](c)
	require.NoError(t, err)
	assert.Equal(t, word("b"), refs["b"].Get())
	_, err = registry.Named[io.Reader](c, "bee")
	require.ErrorContains(t, err, ": the lookup needs io.Reader named \"bee\", but that component is a registry_test.word\n    candidate b (b.go:1:1)")
}

func TestAStaleListOfMethodsHidesNoImplementer(t *testing.T) {
	stale := says("b", 0, nil)
	stale.Methods = ""
	user := gen.Component{Name: "user", Type: (*int)(nil), Needs: []gen.Need{{Type: (*greeter)(nil), Method: "Greet"}}}
	require.ErrorIs(t, create(t, moduleOf(says("a", 0, nil), stale, user)).Start(background), registry.ErrAmbiguous)
}

func TestAThousandGoroutinesBuildALazyComponentOnce(t *testing.T) {
	r := newRig()
	r.add("lazy", gen.Lazy)
	reached, open := r.gate("init lazy")
	c := r.start(t)
	var users sync.WaitGroup
	for range 1000 {
		users.Add(1)
		go func() {
			defer users.Done()
			assert.Equal(t, 1, named(t, c, "lazy").serial)
		}()
	}
	<-reached
	open()
	users.Wait()
	assert.Len(t, r.saw("create"), 1)
}

func TestAFailedLazyBuildIsNotCached(t *testing.T) {
	r := newRig()
	r.add("db", gen.Lazy)
	r.add("store", gen.Lazy, takes("db"))
	r.fail("create db", errBoom)
	c := r.start(t)
	_, err := registry.Named[*part](c, "store")
	require.EqualError(t, err, "db.go:1:1: db failed to create: boom\n    needed by store (store.go:1:1)")
	r.fail("create db", nil)
	assert.Equal(t, "db#2", named(t, c, "store").dep(0).String())
}

func TestLookupsRacingStop(t *testing.T) {
	for range 100 {
		r := newRig()
		r.add("a", gen.Lazy)
		r.add("b", gen.Lazy, takes("a"))
		r.add("c", gen.Scoped, takes("b"))
		c := r.start(t)
		var users sync.WaitGroup
		for _, name := range []string{"a", "b", "c", "c"} {
			users.Add(1)
			go func() {
				defer users.Done()
				scope, err := c.Scope(background)
				var p *part
				if err == nil {
					p, err = registry.Named[*part](scope, name)
				}
				assert.True(t, p != nil && err == nil || errors.Is(err, registry.ErrStopped), "%v", err)
			}()
		}
		require.NoError(t, c.Stop(background))
		users.Wait()
		assert.ElementsMatch(t, r.saw("init"), r.saw("destroy"))
	}
}

func TestCyclesAtRunTimeNeverHang(t *testing.T) {
	lookUp := func(name string) func(context.Context, *part) error {
		return func(_ context.Context, p *part) error {
			_, err := registry.Named[*part](p.arg(0).(*registry.Container), name)
			return err
		}
	}
	t.Run("one goroutine without a context", func(t *testing.T) {
		r := newRig()
		r.add("a", 0, container)
		r.add("b", gen.Lazy, takes("a"))
		r.on("create a", lookUp("b"))
		err := create(t, r.module()).Start(background)
		require.ErrorIs(t, err, registry.ErrCycle)
		require.ErrorContains(t, err, "a (a.go:1:1) needs b\n    b (b.go:1:1) needs a")
	})
	t.Run("another goroutine with the context", func(t *testing.T) {
		r := newRig()
		r.add("a", 0, provider("b"))
		r.add("b", gen.Lazy, takes("a"))
		r.on("init a", func(ctx context.Context, p *part) error {
			return <-async(func() error { _, err := provide(ctx, p, 0); return err })
		})
		require.ErrorIs(t, create(t, r.module()).Start(background), registry.ErrCycle)
	})
	t.Run("two goroutines from opposite ends", func(t *testing.T) {
		r := newRig()
		var meeting sync.WaitGroup
		meeting.Add(2)
		for name, other := range map[string]string{"a": "b", "b": "a"} {
			r.add(name, 0, container)
			r.on("create "+name, func(ctx context.Context, p *part) error {
				meeting.Done()
				meeting.Wait()
				return lookUp(other)(ctx, p)
			})
		}
		require.ErrorIs(t, create(t, r.module()).Start(background), registry.ErrCycle)
	})
	t.Run("a prototype that looks itself up", func(t *testing.T) {
		r := newRig()
		r.add("a", gen.Prototype, container)
		r.on("create a", lookUp("a"))
		_, err := registry.Named[*part](r.start(t), "a")
		require.ErrorIs(t, err, registry.ErrCycle)
	})
}

func TestACycleThroughAFieldCloses(t *testing.T) {
	r := newRig()
	r.add("a", gen.Lazy, takes("b"))
	r.add("b", gen.Lazy, field(takes("a")))
	a := named(t, r.start(t), "a")
	assert.Same(t, a, a.dep(0).dep(0))
	assert.Equal(t, []string{"b#1", "a#1"}, r.saw("init"))
}

func TestAFailedMemberTakesItsWholeCycleWithIt(t *testing.T) {
	r := newRig()
	r.add("a", gen.Lazy, field(takes("b")))
	r.add("b", gen.Lazy, field(takes("a")))
	r.fail("init b", errBoom)
	_, err := registry.Named[*part](r.start(t), "a")
	require.ErrorIs(t, err, errBoom)
	assert.ElementsMatch(t, []string{"a#1", "b#1"}, r.saw("cleanup"))
}

func TestAggregatesBelongToTheirOwner(t *testing.T) {
	r := newRig()
	r.add("piece", gen.Aggregate)
	r.add("a", 0, takes("piece"), provider("piece"))
	r.add("b", 0, takes("piece"), takes("a"))
	c := r.start(t, registry.Sequential())
	again, err := provide(background, named(t, c, "a"), 1)
	require.NoError(t, err)
	assert.Same(t, named(t, c, "a").dep(0), again)
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"b#1", "piece#2", "a#1", "piece#1"}, r.saw("destroy"))
}

func TestPrototypesTakeArguments(t *testing.T) {
	r := newRig()
	r.add("job", gen.Prototype, gen.Need{Type: (*word)(nil)})
	r.components = append(r.components, gen.Component{Name: "word", Type: (*word)(nil), Flags: gen.External | gen.Prototype})
	c := r.start(t)
	jobs, err := registry.Get[registry.Provider[*part]](c)
	require.NoError(t, err)
	job, err := jobs.With(registry.Supply(word("hi"))).Get(background)
	require.NoError(t, err)
	assert.Equal(t, word("hi"), job.arg(0))
	_, err = jobs.Get(background)
	require.ErrorContains(t, err, "pass registry.Supply[registry_test.word](…) to Provider.With")
	_, err = jobs.With(registry.Supply(7)).Get(background)
	require.ErrorContains(t, err, "nothing takes an argument of type int")
	require.NoError(t, c.Stop(background))
	assert.Empty(t, r.saw("destroy"))
}

type file struct{ closed int }

func (f *file) Close() error { f.closed++; return nil }

func TestClosers(t *testing.T) {
	build := func(f *file) func(context.Context, struct{}) (*file, error) {
		return func(context.Context, struct{}) (*file, error) { return f, nil }
	}
	shared, supplied, own := &file{}, &file{}, &file{}
	c := create(t, moduleOf(), registry.SupplyNamed("supplied", supplied))
	require.NoError(t, c.Register(
		registry.Factory("first", build(shared)),
		registry.Factory("second", build(shared)),
		registry.Factory("nil", build(nil)),
		registry.Factory("passed on", func(_ context.Context, in struct {
			F *file `fit:"name=supplied"`
		}) (io.Closer, error) {
			return in.F, nil
		}),
		registry.Factory("own teardown", func(_ context.Context, teardown lifecycle.Teardown) (*file, error) {
			teardown.OnDestroy(func(context.Context) error { own.closed += 10; return nil })
			return own, nil
		}),
	))
	require.NoError(t, c.Start(background))
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []int{1, 0, 10}, []int{shared.closed, supplied.closed, own.closed})
}

func TestReplaceSparesWhatOnlyTheRealOneNeeds(t *testing.T) {
	r := newRig()
	r.add("log", 0)
	r.add("pool", 0, takes("missing"))
	r.add("db", 0, takes("pool"), takes("log"))
	r.add("store", 0, takes("db"), takes("log"))
	fake := &part{name: "fake"}
	c := r.start(t, registry.ReplaceNamed("db", fake), registry.Sequential())
	assert.Same(t, fake, named(t, c, "store").dep(0))
	assert.Equal(t, []string{"log#1", "store#1"}, r.saw("create"))

	err := create(t, moduleOf(), registry.Replace[greeter](word("x"))).Start(background)
	require.ErrorIs(t, err, registry.ErrNotFound)
	all, err := registry.All[greeter](create(t, moduleOf(says("real", 0, nil)), registry.Replace[greeter](word("fake"))))
	require.NoError(t, err)
	assert.Equal(t, []greeter{word("fake")}, all)
}

func TestUninjectedHandlesDoNotPanic(t *testing.T) {
	_, err := registry.Provider[word]{}.Get(background)
	require.ErrorContains(t, err, "was not injected")
	assert.Empty(t, registry.Ref[word]{}.Get())
	assert.Equal(t, word("x"), registry.RefTo(word("x")).Get())
	require.Error(t, registry.RefTo(word("x")).Refresh(background))
}
