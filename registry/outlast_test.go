//go:build go1.25

package registry_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

func TestAnAggregateOutlastsItsOwnersRunMethod(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, quit := newRig(), make(chan struct{})
		r.add("journal", gen.Aggregate)
		r.add("loop", 0, takes("journal")).Serve = []gen.Func{func(*gen.Call) {
			<-quit
			time.Sleep(time.Second) // writes its last entries
			assert.NotContains(t, r.saw("destroy"), "journal#1")
		}}
		r.on("destroy loop", func(context.Context, *part) error { close(quit); return nil })
		c := r.start(t)
		ran := serve(c)
		require.NoError(t, errors.Join(c.Stop(background), <-ran))
	})
}

func TestAStopAfterARollbackKeepsWhatAReplacedInstanceHolds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.runs(r.add("worker", 0))
		r.on("run worker", awaitsEnd)
		r.add("user", 0, takes("worker"))
		r.add("watcher", 0, setter(takes("worker")))
		c := r.start(t)
		ran := serve(c)
		open(t, c)
		require.NoError(t, refresh(background, c, "user"))
		r.fail("set watcher", errBoom)
		require.ErrorIs(t, refresh(background, c, "worker"), errBoom)
		require.NoError(t, errors.Join(c.Stop(background), <-ran))
		gone := r.saw("destroy")
		assert.Less(t, slices.Index(gone, "user#1"), slices.Index(gone, "worker#1"), gone)
	})
}

func TestAStopKeepsWhatAnOldScopeOfAChildHolds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.runs(r.add("other", 0))
		r.runs(r.add("worker", 0))
		r.add("tx", gen.Scoped, optional(takes("worker")))
		r.on("run worker", awaitsEnd)
		r.on("run other", awaitsEnd)
		c := create(t, moduleOf(r.components[:2]...), registry.Dynamic())
		ran := serve(c)
		child, err := c.Load(background, "plugin", moduleOf(r.components[2]))
		require.NoError(t, err)
		named(t, open(t, child), "tx")
		require.NoError(t, c.Register(registry.Activate("worker", false)))
		require.NoError(t, errors.Join(c.Stop(background), <-ran))
		gone := r.saw("destroy")
		assert.Less(t, slices.Index(gone, "tx#1"), slices.Index(gone, "worker#1"), gone)
	})
}

func TestAStopKeepsWhatAReplacedInstanceOfAChildHolds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.runs(r.add("other", 0))
		r.runs(r.add("worker", 0))
		r.add("user", 0, optional(takes("worker")))
		r.on("run worker", awaitsEnd)
		r.on("run other", awaitsEnd)
		c := create(t, moduleOf(r.components[:2]...), registry.Dynamic())
		ran := serve(c)
		_, err := c.Load(background, "plugin", moduleOf(r.components[2]))
		require.NoError(t, err)
		open(t, c)
		require.NoError(t, c.Register(registry.Activate("worker", false)))
		require.NoError(t, errors.Join(c.Stop(background), <-ran))
		gone := r.saw("destroy")
		assert.Less(t, slices.Index(gone, "user#1"), slices.Index(gone, "worker#1"), gone)
	})
}

func TestAStopKeepsWhatOnlyAReplacedInstanceStillHolds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.runs(r.add("worker", 0))
		r.on("run worker", func(ctx context.Context, _ *part) error { <-ctx.Done(); return nil })
		r.add("user", 0, optional(takes("worker")))
		r.add("request", gen.Scoped|gen.Inactive, takes("user"))
		c := r.start(t, registry.Dynamic())
		ran := serve(c)
		open(t, c) // which holds back the old user and the worker
		require.NoError(t, c.Register(registry.Activate("worker", false), registry.Activate("request", true)))
		require.NoError(t, errors.Join(c.Stop(background), <-ran))
		assert.Less(t, slices.Index(r.saw("destroy"), "user#1"), slices.Index(r.saw("destroy"), "worker#1"), r.saw("destroy"))
	})
}

func TestAnAggregateThatIsMadeDuringAStopEndsBeforeItsWorker(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.runs(r.add("worker", 0))
		r.runs(r.add("server", 0, takes("worker")))
		r.add("report", gen.Aggregate, takes("worker"))
		r.add("page", gen.Lazy, takes("server")) // which puts off the end of both
		idle := func(ctx context.Context, _ *part) error { <-ctx.Done(); return nil }
		r.on("run worker", idle)
		r.on("run server", idle)
		c := r.start(t)
		r.on("destroy server", func(context.Context, *part) error {
			_, err := registry.Named[*part](c, "report")
			return err
		})
		ran := serve(c)
		_, err := c.Load(background, "plugin", newRig().module())
		require.NoError(t, err)
		require.NoError(t, errors.Join(c.Stop(background), <-ran))
		assert.Equal(t, []string{"server#1", "report#1", "worker#1"}, r.saw("destroy"))
	})
}

// The refresh commits as soon as the child's start has failed, and perhaps before its stop begins.
func TestAChildThatFailsToStartEndsBeforeWhatARefreshReplaces(t *testing.T) {
	for range 200 {
		synctest.Test(t, func(t *testing.T) {
			r := newRig()
			r.add("db", 0)
			r.add("user", 0, takes("db"))
			r.add("broken", 0, takes("user"))
			r.on("create broken", func(context.Context, *part) error { time.Sleep(time.Second); return errBoom })
			c := create(t, moduleOf(r.components[0]), silent)
			require.NoError(t, c.Start(background))
			loaded := async(func() error { _, err := c.Load(t.Context(), "plugin", moduleOf(r.components[1:]...)); return err })
			synctest.Wait()
			require.NoError(t, refresh(background, c, "db"))
			require.ErrorIs(t, <-loaded, errBoom)
			settle()
			require.Equal(t, []string{"user#1", "db#1"}, r.saw("destroy"))
		})
	}
}

func TestAStopKeepsWhatAnUnloadIsStillDestroying(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.runs(r.add("worker", 0))
		r.runs(r.add("server", 0))
		r.add("user", 0, takes("worker"))
		idle := func(ctx context.Context, _ *part) error { <-ctx.Done(); return nil }
		r.on("run worker", idle)
		r.on("run server", idle)
		r.on("destroy user", func(context.Context, *part) error {
			time.Sleep(time.Second)
			assert.NotContains(t, r.saw("destroy"), "worker#1")
			return nil
		})
		c := create(t, moduleOf(r.components[:2]...))
		require.NoError(t, c.Start(background))
		ran := serve(c)
		child, err := c.Load(background, "plugin", moduleOf(r.components[2]), registry.Dynamic())
		require.NoError(t, err)
		open(t, c) // which holds back the user
		require.NoError(t, child.Register(registry.Activate("user", false)))
		var unloaded <-chan error
		r.on("destroy server", func(context.Context, *part) error {
			unloaded = async(func() error { return c.Unload(background, "plugin") })
			time.Sleep(time.Millisecond)
			return nil
		})
		require.NoError(t, c.Stop(background))
		require.NoError(t, errors.Join(<-unloaded, <-ran))
	})
}
