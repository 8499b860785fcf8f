//go:build go1.25

package registry_test

import (
	"context"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

func holders() *rig {
	r := newRig()
	r.add("db", 0)
	r.add("ctor", 0, takes("db"))
	r.add("field", 0, field(takes("ctor")))
	r.add("setter", 0, setter(takes("db")))
	r.add("ref", 0, ref("db"))
	r.add("after", 0, gen.Need{Name: "db"})
	r.add("unbuilt", gen.Lazy, takes("db"))
	return r
}

func TestEachKindOfHolderFollowsARefresh(t *testing.T) {
	r := holders()
	c := r.start(t, registry.Sequential())
	require.NoError(t, refresh(background, c, "db"))
	assert.Equal(t, []string{"db#2", "ctor#2", "field#2"}, r.saw("create")[6:])
	assert.Equal(t, []string{"field#1", "ctor#1", "db#1"}, r.saw("destroy"))
	db := named(t, c, "db")
	assert.Same(t, db, named(t, c, "setter").dep(0))
	assert.Same(t, db, named(t, c, "ref").arg(0).(registry.Ref[*part]).Get())
	assert.NotContains(t, r.saw("create"), "unbuilt#1")
}

func TestAFailedRefreshChangesNothing(t *testing.T) {
	r := holders()
	r.add("second setter", 0, setter(takes("db")))
	c := r.start(t, registry.Sequential())
	r.fail("init field", errBoom)
	require.ErrorIs(t, refresh(background, c, "db"), errBoom)
	assert.Equal(t, []string{"ctor#2", "db#2"}, r.saw("destroy"))

	r.fail("init field", nil)
	calls := 0
	failSecond := func(context.Context, *part) error {
		if calls++; calls == 2 {
			return errBoom
		}
		return nil
	}
	r.on("set setter", failSecond)
	r.on("set second setter", failSecond)
	require.ErrorIs(t, refresh(background, c, "db"), errBoom)
	for _, name := range []string{"setter", "second setter", "ctor"} {
		assert.Equal(t, "db#1", named(t, c, name).dep(0).String())
	}
}

func TestReadersSeeAllOldOrAllNew(t *testing.T) {
	r := newRig()
	r.add("a", 0)
	r.add("b", 0, takes("a"))
	c := r.start(t)
	ctx, cancel := context.WithCancel(background)
	var readers sync.WaitGroup
	for range 2 {
		readers.Add(1)
		go func() {
			defer readers.Done()
			for ctx.Err() == nil {
				all, err := registry.All[*part](c)
				if !assert.NoError(t, err) || !assert.Same(t, all[0], all[1].dep(0)) {
					return
				}
			}
		}()
	}
	for range 50 {
		require.NoError(t, refresh(background, c, "a"))
	}
	cancel()
	readers.Wait()
}

func TestAnOpenScopeKeepsItsViewAlive(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("tx", gen.Scoped, takes("db"))
	c := r.start(t)
	scope := open(t, c)
	require.NoError(t, refresh(background, c, "db"))
	assert.Equal(t, "db#1", named(t, scope, "tx").dep(0).String())
	assert.Equal(t, "db#2", named(t, open(t, c), "tx").dep(0).String())
	assert.Empty(t, r.saw("destroy"))
	require.NoError(t, scope.Stop(background))
	assert.Equal(t, []string{"tx#1", "db#1"}, r.saw("destroy"))
}

func TestWhatSeveralRefreshesReplacedEndsOldestFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("db", 0)
		r.add("repo", 0, takes("db"))
		c := r.start(t)
		scope := open(t, c)
		require.NoError(t, refresh(background, c, "repo"))
		require.NoError(t, refresh(background, c, "db"))
		require.NoError(t, scope.Stop(background))
		assert.Equal(t, []string{"repo#1", "repo#2", "db#1"}, r.saw("destroy"))
	})
}

func TestAConstructorThatARefreshOvertakesKeepsItsDependencies(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("db", 0)
		r.add("job", gen.Prototype, takes("db"))
		c := r.start(t)
		reached, open := r.gate("create job")
		got := async(func() error { _, err := registry.Named[*part](c, "job"); return err })
		<-reached
		require.NoError(t, refresh(background, c, "db"))
		assert.Empty(t, r.saw("destroy"))
		open()
		require.NoError(t, <-got)
		assert.Equal(t, []string{"db#1"}, r.saw("destroy"))
	})
}

func TestALazyComponentBuiltDuringARefreshFollowsIt(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("lazy", gen.Lazy, takes("db"))
	c := r.start(t)
	reached, open := r.gate("init db")
	done := async(func() error { return refresh(background, c, "db") })
	<-reached
	assert.Equal(t, "db#1", named(t, c, "lazy").dep(0).String())
	open()
	require.NoError(t, <-done)
	assert.Equal(t, "db#2", named(t, c, "lazy").dep(0).String())
	assert.Equal(t, []string{"lazy#1", "db#1"}, r.saw("destroy"))
}

func TestANewInstanceSeesTheNewGraphWhileItIsBuilt(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("lazy", gen.Lazy, takes("db"))
	r.add("user", 0, takes("db"), ref("db"), provider("lazy"))
	r.on("init user", func(_ context.Context, p *part) error {
		assert.Same(t, p.dep(0), p.arg(1).(registry.Ref[*part]).Get())
		lazy, err := provide(background, p, 2)
		assert.Same(t, p.dep(0), lazy.dep(0))
		return err
	})
	require.NoError(t, refresh(background, r.start(t), "db"))
	assert.Contains(t, r.saw("init"), "user#2")
}

func TestAnEqualValueStopsTheSpread(t *testing.T) {
	r := newRig()
	r.add("equal", 0).Equal = func(c *gen.Call) { c.Result = true }
	live := &file{}
	r.add("user", 0, takes("equal"), gen.Need{Type: (**file)(nil)})
	c := create(t, r.module())
	require.NoError(t, c.Register(registry.Factory("file", func(context.Context, struct{}) (*file, error) { return live, nil })))
	require.NoError(t, c.Start(background))
	require.NoError(t, refresh(background, c, "equal"))
	require.NoError(t, registry.Refresh[*file](background, c))
	assert.Equal(t, []string{"equal#2"}, r.saw("destroy"))
	assert.Equal(t, 1, named(t, c, "user").serial)
	assert.Zero(t, live.closed)
	require.NoError(t, c.Stop(background))
	assert.Equal(t, 1, live.closed)
}

func TestARefreshFromAHookFails(t *testing.T) {
	for _, event := range []string{"init a", "destroy a", "init lazy"} {
		t.Run(event, func(t *testing.T) {
			r := newRig()
			r.add("a", 0)
			r.add("b", 0)
			r.add("lazy", gen.Lazy)
			c := r.start(t)
			var got error
			r.on(event, func(context.Context, *part) error { got = refresh(background, c, "b"); return nil })
			require.NoError(t, refresh(background, c, "a"))
			named(t, c, "lazy")
			require.ErrorContains(t, got, "cannot refresh from inside")
		})
	}
}

func TestARefreshRestartsARunMethod(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.runs(r.add("server", 0, container))
		running := 0
		r.on("run server", func(ctx context.Context, p *part) error {
			running++
			defer func() { running-- }()
			assert.Equal(t, 1, running)
			if p.serial == 2 { // it may even replace itself
				assert.NoError(t, refresh(background, p.arg(0).(*registry.Container), "server"))
			}
			<-ctx.Done()
			return ctx.Err()
		})
		c := create(t, r.module())
		ctx, cancel := context.WithCancel(background)
		done := async(func() error { return c.Run(ctx) })
		synctest.Wait()
		require.NoError(t, refresh(background, c, "server"))
		synctest.Wait()
		assert.Equal(t, []string{"server#1", "server#2", "server#3"}, r.saw("run"))
		assert.Equal(t, []string{"server#1", "server#2"}, r.saw("destroy"))
		cancel()
		require.NoError(t, <-done)
	})
}

func TestAComponentCanKeepTheContextOfItsRefresh(t *testing.T) {
	r := newRig()
	r.add("a", 0)
	c := r.start(t)
	var kept context.Context
	r.on("create a", func(ctx context.Context, _ *part) error { kept = ctx; return nil })
	require.NoError(t, refresh(background, c, "a"))
	require.NoError(t, kept.Err())
}

func TestStopAbortsARefresh(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("a", 0, takes("db"))
	c := r.start(t)
	reached := make(chan struct{})
	r.on("init a", func(ctx context.Context, _ *part) error { close(reached); <-ctx.Done(); return nil })
	done := async(func() error { return refresh(background, c, "a") })
	<-reached
	require.NoError(t, c.Stop(background))
	require.ErrorIs(t, <-done, registry.ErrStopped)
	assert.Equal(t, []string{"a#2", "a#1", "db#1"}, r.saw("destroy"))
}
