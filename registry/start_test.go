//go:build go1.25

package registry_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

func TestStartRunsIndependentComponentsTogether(t *testing.T) {
	r := newRig()
	var meeting sync.WaitGroup
	meeting.Add(3)
	r.add("base", 0)
	for _, name := range []string{"a", "b", "c"} {
		r.add(name, 0, takes("base"))
		r.on("init "+name, func(context.Context, *part) error { meeting.Done(); meeting.Wait(); return nil })
	}
	r.add("top", 0, takes("a"), takes("b"), takes("c"))
	r.add("idle", gen.Lazy)
	c := r.start(t)
	assert.Equal(t, lifecycle.Serving, c.State())
	assert.Equal(t, "top#1", r.saw("init")[4])
	assert.NotContains(t, r.saw("create"), "idle#1")
	require.NoError(t, c.Start(background), "a second start does nothing")
}

func TestSequentialOrder(t *testing.T) {
	r := newRig()
	r.add("top", 0, takes("b"), takes("a"))
	r.add("a", 0)
	r.add("b", gen.Lazy)
	r.add("last", 0, gen.Need{Name: "top"})
	require.NoError(t, r.start(t, registry.Sequential()).Stop(background))
	assert.Equal(t, []string{"b#1", "a#1", "top#1", "last#1"}, r.saw("init"))
	assert.Equal(t, []string{"last#1", "top#1", "a#1", "b#1"}, r.saw("destroy"))
}

func TestFailedStartRollsBackWithAFreshContext(t *testing.T) {
	for name, hook := range map[string]func(context.Context, *part) error{
		"boom":           func(context.Context, *part) error { return errBoom },
		"panic at regis": func(context.Context, *part) error { panic("oops") },
		"runtime.Goexit": func(context.Context, *part) error { runtime.Goexit(); return nil },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig()
			r.add("db", 0)
			r.add("bad", 0, takes("db"))
			r.add("top", 0, takes("bad"))
			r.on("init bad", hook)
			r.on("destroy db", func(ctx context.Context, _ *part) error { return ctx.Err() })
			c := create(t, r.module())
			err := c.Start(t.Context())
			require.ErrorContains(t, err, "bad.go:1:1: bad failed to ")
			require.ErrorContains(t, err, name)
			require.NotErrorIs(t, err, context.Canceled)
			assert.Equal(t, []string{"db#1"}, r.saw("destroy"))
			assert.Equal(t, []string{"bad#1", "db#1"}, r.saw("cleanup"))
			assert.Equal(t, lifecycle.Stopped, c.State())
			assert.ErrorIs(t, c.Start(background), registry.ErrStopped)
		})
	}
}

func TestStartChecksEverythingBeforeAnyConstructor(t *testing.T) {
	r := newRig()
	r.add("fine", 0)
	r.add("orphan", gen.Lazy, takes("fien"))
	r.add("a", 0, takes("b"))
	r.add("b", 0, takes("a"))
	r.add("request", gen.Scoped)
	r.add("captor", 0, takes("request"))
	err := create(t, r.module()).Start(background)
	require.ErrorIs(t, err, registry.ErrNotFound)
	require.ErrorIs(t, err, registry.ErrCycle)
	assert.Equal(t, `orphan.go:1:1: orphan needs *registry_test.part named "fien", which nothing provides
    hint: did you mean "fine"?
a.go:1:1: dependency cycle: a needs itself
    a (a.go:1:1) needs b
    b (b.go:1:1) needs a
    hint: turn one hop into a //fit:inject field or setter, or into a registry.Provider
captor.go:1:1: captor is a singleton but needs request, which is scoped
    hint: take registry.Provider[*registry_test.part], or mark captor //fit:scoped`, err.Error())
	assert.Empty(t, r.saw("create"))
}

func TestTimedOutStartDestroysALateComponent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("db", 0)
		r.add("other", 0)
		r.add("slow", 0, takes("db"))
		_, open := r.gate("create slow")
		c := create(t, r.module())
		ctx, cancel := context.WithTimeout(background, time.Second)
		defer cancel()
		err := c.Start(ctx)
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.ErrorContains(t, err, "waiting for slow (slow.go:1:1)")
		assert.Equal(t, []string{"other#1"}, r.saw("destroy"), "slow may still be using db")
		open()
		require.NoError(t, c.Stop(background))
		assert.Equal(t, []string{"other#1", "slow#1", "db#1"}, r.saw("destroy"))
	})
}

func TestStopInterruptsAStart(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("slow", 0, takes("db"))
	reached := make(chan struct{})
	r.on("init slow", func(ctx context.Context, _ *part) error { close(reached); <-ctx.Done(); return ctx.Err() })
	c := create(t, r.module())
	started := async(func() error { return c.Start(background) })
	<-reached
	require.NoError(t, c.Stop(background))
	require.ErrorIs(t, <-started, registry.ErrStopped)
	assert.Equal(t, []string{"db#1"}, r.saw("destroy"))
}

func TestStopCarriesOnAndNamesWhatHangs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("db", 0)
		r.add("hangs", 0, takes("db"))
		r.add("panics", 0, takes("hangs"))
		r.add("fails", 0, takes("panics"))
		_, open := r.gate("destroy hangs")
		defer open()
		r.on("destroy panics", func(context.Context, *part) error { panic("oops") })
		r.fail("destroy fails", errBoom)
		c := r.start(t)
		ctx, cancel := context.WithTimeout(background, time.Second)
		defer cancel()
		err := c.Stop(ctx)
		require.ErrorIs(t, err, errBoom)
		require.ErrorContains(t, err, "oops")
		require.ErrorContains(t, err, "gave up waiting for the destroy hooks of hangs (hangs.go:1:1)")
		assert.Equal(t, []string{"fails#1", "panics#1", "hangs#1", "db#1"}, r.saw("destroy"))
		require.NoError(t, c.Stop(background))
	})
}

func TestStopWithAnEndedContextDestroysEverything(t *testing.T) {
	r := newRig()
	r.add("a", 0)
	r.add("b", 0, takes("a"))
	c := r.start(t)
	ctx, cancel := context.WithCancel(background)
	cancel()
	require.NoError(t, c.Stop(ctx))
	assert.Equal(t, []string{"b#1", "a#1"}, r.saw("destroy"))
}

func TestStopFollowsProviderEdges(t *testing.T) {
	r := newRig()
	r.add("holder", 0, provider("late"))
	r.add("late", gen.Lazy)
	c := r.start(t)
	_, err := provide(background, named(t, c, "holder"), 0)
	require.NoError(t, err)
	r.on("destroy holder", func(ctx context.Context, p *part) error { _, err := provide(ctx, p, 0); return err })
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"holder#1", "late#1"}, r.saw("destroy"))
}

func TestStopFromAHookOrRunMethodDoesNotWaitForItself(t *testing.T) {
	for _, event := range []string{"init a", "run a", "destroy a"} {
		t.Run(event, func(t *testing.T) {
			r := newRig()
			r.runs(r.add("a", 0, container))
			r.on(event, func(_ context.Context, p *part) error { return p.arg(0).(*registry.Container).Stop(background) })
			if err := create(t, r.module()).Run(t.Context()); err != nil {
				require.ErrorIs(t, err, registry.ErrStopped)
			}
			assert.Equal(t, []string{"a#1"}, r.saw("destroy"))
		})
	}
}

func TestRun(t *testing.T) {
	untilCancelled := func(ctx context.Context, _ *part) error { <-ctx.Done(); return ctx.Err() }
	t.Run("ends when all have returned", func(t *testing.T) {
		r := newRig()
		r.runs(r.add("a", 0))
		r.runs(r.add("b", 0))
		require.NoError(t, create(t, r.module()).Run(background))
		assert.Len(t, r.saw("run"), 2)
		assert.Len(t, r.saw("destroy"), 2)
	})
	t.Run("ends at the first error", func(t *testing.T) {
		r := newRig()
		r.runs(r.add("a", 0))
		r.runs(r.add("b", 0))
		r.on("run a", untilCancelled)
		r.fail("run b", errBoom)
		require.EqualError(t, create(t, r.module()).Run(background), "b.go:1:1: b failed to run: boom")
	})
	t.Run("waits if there is nothing to run", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			c := create(t, moduleOf())
			ctx, cancel := context.WithCancel(background)
			done := async(func() error { return c.Run(ctx) })
			synctest.Wait()
			require.Equal(t, lifecycle.Serving, c.State())
			cancel()
			require.NoError(t, <-done)
		})
	})
	t.Run("a method without a context is ended by the destroy hook", func(t *testing.T) {
		r := newRig()
		more := r.add("server", 0)
		r.runs(more)
		more.Run, more.Serve = nil, more.Run
		ctx, cancel := context.WithCancel(background)
		closed := make(chan struct{})
		r.on("run server", func(context.Context, *part) error { cancel(); <-closed; return errors.New("server closed") })
		r.on("destroy server", func(context.Context, *part) error { close(closed); return nil })
		require.NoError(t, create(t, r.module()).Run(ctx))
	})
}

func TestAChainOf100000StartsAndStops(t *testing.T) {
	const length = 100_000
	type link struct{ next *link }
	for _, flags := range []gen.Flags{0, gen.Lazy} {
		destroyed := 0
		build := func(c *gen.Call) {
			l := &link{}
			if len(c.Args) > 0 {
				l.next = c.Args[0].(*link)
			}
			c.Value, c.Cleanup = l, func() { destroyed++ }
		}
		chain := make([]gen.Component, length)
		for k := range chain {
			chain[k] = gen.Component{Name: fmt.Sprint(k), Type: (**link)(nil), Flags: gen.Named | flags, New: build}
			if k < length-1 {
				chain[k].Needs = []gen.Need{{Type: (**link)(nil), Name: fmt.Sprint(k + 1)}}
			}
		}
		c := create(t, moduleOf(chain...))
		require.NoError(t, c.Start(background))
		head, err := registry.Named[*link](c, "0")
		require.NoError(t, err)
		require.NotNil(t, head.next)
		require.NoError(t, c.Stop(background))
		assert.Equal(t, length, destroyed)
	}
}

func TestUnknownFormatAsksForFitscan(t *testing.T) {
	m := moduleOf()
	m.Packages[0].Format = gen.Format + 1
	_, err := registry.New(m)
	require.ErrorContains(t, err, "run fitscan")
	_, err = registry.New(&gen.Module{Format: 1, Linked: gen.Names{"example.com/cmd"}})
	require.ErrorContains(t, err, "the components of example.com/cmd are not in this program")
}
