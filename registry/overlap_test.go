package registry_test

import (
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"testing"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// These tests are about the places where features meet.

// soon returns the result of a call that must not hang.
func soon(t *testing.T, result <-chan error) error {
	t.Helper()
	select {
	case err := <-result:
		return err
	case <-time.After(5 * time.Second):
		t.Fatal("the call hangs")
		return nil
	}
}

func ended() context.Context {
	ctx, cancel := context.WithCancel(background)
	cancel()
	return ctx
}

type onEvent func(lifecycle.Event)

func (f onEvent) OnEvent(_ context.Context, e lifecycle.Event) { f(e) }

func TestAListenerMayStopAStoppedContainer(t *testing.T) {
	var c *registry.Container
	c, err := registry.New(moduleOf(), registry.WithListener(onEvent(func(e lifecycle.Event) {
		if e.State == lifecycle.Stopped {
			assert.NoError(t, c.Stop(background))
		}
	})))
	require.NoError(t, err)
	require.NoError(t, c.Start(background))
	require.NoError(t, soon(t, async(func() error { return c.Stop(background) })))
}

func TestAScopedDestroyHookMayStopTheContainer(t *testing.T) {
	r := newRig()
	r.add("admin", 0, container)
	r.add("job", gen.Scoped, takes("admin"))
	r.on("destroy job", func(ctx context.Context, p *part) error { return p.dep(0).arg(0).(*registry.Container).Stop(ctx) })
	c, err := registry.New(r.module())
	require.NoError(t, err)
	scope, err := c.Scope(background)
	require.NoError(t, err)
	named(t, scope, "job")
	require.NoError(t, soon(t, async(func() error { return scope.Stop(background) })))
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"job#1", "admin#1"}, r.saw("cleanup"))
}

func TestAReplacedServerMayWaitForTheLastOldRequest(t *testing.T) {
	r := newRig()
	r.add("server", 0)
	c := r.start(t)
	request, err := c.Scope(background)
	require.NoError(t, err)
	require.NoError(t, refresh(background, c, "server"))
	_, answered := r.gate("destroy server")
	defer answered()
	require.NoError(t, soon(t, async(func() error { return request.Stop(background) })))
	answered()
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"server#1", "server#2"}, r.saw("cleanup"))
}

func TestAStopNamesAndOutlivesARefreshThatHangs(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("cache", 0, takes("db"))
	c := r.start(t)
	reached, open := r.gate("init cache")
	defer open()
	refreshed := async(func() error { return refresh(background, c, "cache") })
	<-reached
	assert.ErrorContains(t, c.Stop(ended()), "waiting for cache")
	assert.NotContains(t, r.saw("destroy"), "db#1")
	open()
	require.ErrorIs(t, soon(t, refreshed), registry.ErrStopped)
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"cache#2", "cache#1", "db#1"}, r.saw("destroy"))
}

func TestAParentsStopWaitsForARefreshInItsChild(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("cache", 0, takes("db"))
	c := newRig().start(t)
	child, err := c.Load(background, "child", r.module())
	require.NoError(t, err)
	reached, open := r.gate("init cache")
	defer open()
	refreshed := async(func() error { return refresh(background, child, "cache") })
	<-reached
	assert.ErrorContains(t, c.Stop(ended()), "waiting for cache")
	assert.NotContains(t, r.saw("destroy"), "db#1")
	open()
	require.ErrorIs(t, soon(t, refreshed), registry.ErrStopped)
	require.NoError(t, child.Stop(background))
	assert.Equal(t, []string{"cache#2", "cache#1", "db#1"}, r.saw("destroy"))
}

func TestAParentOutlivesTheLateConstructorOfAChild(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("slow", 0, takes("db"))
	c := create(t, moduleOf(r.components[0]))
	require.NoError(t, c.Start(background))
	reached, open := r.gate("init slow")
	defer open()
	ctx, cancel := context.WithCancel(background)
	go func() { <-reached; cancel() }()
	_, err := c.Load(ctx, "child", moduleOf(r.components[1]))
	require.ErrorIs(t, err, context.Canceled)
	require.NoError(t, soon(t, async(func() error { return refresh(background, c, "db") })))
	assert.ErrorContains(t, soon(t, async(func() error { return c.Stop(background) })), "waiting for slow")
	assert.Empty(t, r.saw("destroy"))
	open()
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"slow#1", "db#1", "db#2"}, r.saw("destroy"))
}

func TestAStopReportsATeardownOfOthersThatHangs(t *testing.T) {
	for want, tearDown := range map[string]func(c, scope *registry.Container) error{
		"a scope that is being closed": func(_, scope *registry.Container) error { return scope.Stop(background) },
		"what a refresh replaced": func(c, scope *registry.Container) error {
			return refresh(background, c, "db")
		},
	} {
		r := newRig()
		r.add("db", 0)
		r.add("job", gen.Scoped)
		c := r.start(t)
		var scope *registry.Container
		event := "destroy db"
		if want != "what a refresh replaced" {
			scope, _ = c.Scope(background)
			named(t, scope, "job")
			event = "destroy job"
		}
		reached, open := r.gate(event)
		other := async(func() error { return tearDown(c, scope) })
		<-reached
		r.on(event, nil)
		assert.ErrorContains(t, c.Stop(ended()), "gave up waiting for "+want)
		open()
		require.NoError(t, soon(t, other))
	}
}

func TestTheContextOfARefreshEndsWithWhatItMade(t *testing.T) {
	r := newRig()
	r.add("token", 0)
	c := r.start(t)
	var contexts []context.Context
	r.on("create token", func(ctx context.Context, _ *part) error { contexts = append(contexts, ctx); return nil })
	longLived, cancel := context.WithCancel(background) // would keep every context that does not end
	defer cancel()
	require.NoError(t, refresh(longLived, c, "token"))
	require.NoError(t, contexts[0].Err())
	require.NoError(t, refresh(longLived, c, "token"))
	assert.Error(t, contexts[0].Err())
	assert.NoError(t, contexts[1].Err())
}

func TestACycleKeepsAMemberThatComesOutTheSame(t *testing.T) {
	r := newRig()
	r.add("a", 0, setter(takes("b")))
	r.add("b", 0, setter(takes("a")))
	same := &part{name: "a", serial: 1, held: make([]any, 1)}
	r.components[0].New = func(c *gen.Call) {
		c.Value, c.Close = same, func() error { return r.fire(background, "cleanup", same) }
	}
	c := r.start(t)

	r.fail("init b", errInjected)
	require.ErrorIs(t, refresh(background, c, "b"), errInjected)
	assert.Equal(t, []string{"b#2"}, r.saw("cleanup"))
	assert.Equal(t, "b#1", same.dep(0).String())

	r.on("init b", nil)
	require.NoError(t, refresh(background, c, "b"))
	assert.Equal(t, []string{"b#1"}, r.saw("destroy"))
	assert.Equal(t, "b#3", same.dep(0).String())
	assert.Same(t, same, named(t, c, "b").dep(0))
	require.NoError(t, c.Stop(background))
	assert.ElementsMatch(t, []string{"b#1", "b#2", "b#3", "a#1"}, r.saw("cleanup"))
}

func TestANilContextCountsAsTheBackground(t *testing.T) {
	var none context.Context
	r := newRig()
	r.add("lazy", gen.Lazy)
	r.add("job", gen.Scoped)
	r.add("a", 0, provider("lazy"))
	r.every = func(ctx context.Context, _ string, _ *part) error { return ctx.Err() }
	c, err := registry.New(r.module(), nil)
	require.NoError(t, err)
	require.NoError(t, c.Start(none))
	_, err = provide(none, named(t, c, "a"), 0)
	require.NoError(t, err)
	scope, err := c.Scope(none)
	require.NoError(t, err)
	named(t, scope, "job")
	_, found := registry.ScopeFrom(none)
	assert.False(t, found)
	_, found = registry.ScopeFrom(registry.WithScope(none, scope))
	assert.True(t, found)
	_, err = c.Health(none)
	require.NoError(t, err)
	child, err := c.Load(none, "child", moduleOf())
	require.NoError(t, err)
	require.NoError(t, errors.Join(scope.Stop(none), refresh(none, c, "a"), child.Reload(none), c.Unload(none, "child"), c.Stop(none)))
	require.ErrorIs(t, c.Run(none), registry.ErrStopped)
}

func TestAStandardStreamIsNotClosed(t *testing.T) {
	file, err := os.Open(os.DevNull)
	require.NoError(t, err)
	defer func(original *os.File) { os.Stdin = original }(os.Stdin)
	os.Stdin = file
	c := create(t, moduleOf())
	require.NoError(t, c.Register(registry.Factory("in", func(context.Context, struct{}) (io.Reader, error) { return os.Stdin, nil })))
	require.NoError(t, errors.Join(c.Start(background), c.Stop(background)))
	assert.NoError(t, file.Close())
}

type heavyCloser struct{ _ [64]byte }

func (*heavyCloser) Close() error { return nil }

func TestThePartsOfAPrototypeAreNotKept(t *testing.T) {
	r := newRig()
	r.add("task", gen.Prototype, gen.Need{Type: (**heavyCloser)(nil)})
	r.components = append(r.components, gen.Component{Name: "part", Type: (**heavyCloser)(nil), Flags: gen.Aggregate,
		New: func(c *gen.Call) { c.Value = &heavyCloser{} }})
	c := r.start(t)
	closer := weak.Make(named(t, c, "task").arg(0).(*heavyCloser))
	runtime.GC()
	assert.Nil(t, closer.Value())
}
