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
