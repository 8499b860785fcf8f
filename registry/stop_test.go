//go:build go1.25

package registry_test

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// These tests run on the fake clock of package synctest, so their durations are exact.

var silent = registry.WithLogger(slog.New(slog.DiscardHandler))

func sleeps(d time.Duration) func(context.Context, *part) error {
	return func(context.Context, *part) error { time.Sleep(d); return nil }
}

func awaitsEnd(ctx context.Context, _ *part) error { <-ctx.Done(); return ctx.Err() }

func took(f func()) time.Duration {
	began := time.Now()
	f()
	return time.Since(began)
}

// serve calls Run, and returns once the run methods have begun.
func serve(c *registry.Container) <-chan error {
	ran := async(func() error { return c.Run(background) })
	synctest.Wait()
	return ran
}

// crowd has 100 components with the given needs, each of which takes d for a phase.
func crowd(phase string, d time.Duration, needs ...gen.Need) *rig {
	r := newRig()
	r.add("base", 0)
	for k := range 100 {
		r.add(nameOf(k), 0, needs...)
		r.on(phase+" "+nameOf(k), sleeps(d))
	}
	return r
}

func TestTheDeadlineBoundsTheWholeStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := crowd("destroy", 200*time.Millisecond)
		c := r.start(t, registry.Sequential())
		ctx, cancel := context.WithTimeout(background, time.Second)
		defer cancel()
		var err error
		assert.LessOrEqual(t, took(func() { err = c.Stop(ctx) }), 1500*time.Millisecond)
		require.ErrorIs(t, err, context.DeadlineExceeded)
		assert.ErrorContains(t, err, "gave up waiting for the destroy hooks of c92 ")
		assert.ErrorContains(t, err, "skipped:\n    the destroy hooks of c91 ")
		assert.ErrorContains(t, err, "the destroy hooks of base ")
		settle()
		assert.Len(t, r.saw("destroy"), 8)
	})
}

func TestParallelStopTakesTheCriticalPath(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := crowd("destroy", 50*time.Millisecond, takes("base"))
		for k, c := range r.components { // a cleanup takes no context
			r.components[k].New = func(call *gen.Call) { c.New(call); call.Close = nil }
		}
		r.on("destroy base", sleeps(50*time.Millisecond))
		c := r.start(t, registry.ParallelStop())
		assert.Equal(t, 100*time.Millisecond, took(func() { require.NoError(t, c.Stop(background)) }))
		assert.Equal(t, "base#1", r.saw("destroy")[100])
	})
}

func TestParallelStopKeepsApartCleanupsThatShareADependency(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("router", 0)
		for name, needs := range map[string][]gen.Need{"a": {takes("router")}, "b": {takes("router")}, "apart": nil} {
			r.add(name, 0, needs...)
			r.on("cleanup "+name, sleeps(time.Second))
		}
		c := r.start(t, registry.ParallelStop())
		assert.Equal(t, 2*time.Second, took(func() { require.NoError(t, c.Stop(background)) }))
	})
}

func TestARefreshBuildsInParallel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := crowd("init", 50*time.Millisecond, takes("base")).start(t)
		assert.Equal(t, 50*time.Millisecond, took(func() { require.NoError(t, refresh(background, c, "base")) }))
		assert.Equal(t, 2, named(t, c, "c99").dep(0).serial)
	})
}

func TestRunMethodsEndInGraphOrderAndSideBySide(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		var working atomic.Int32
		for _, name := range []string{"a", "b"} {
			r.runs(r.add(name, 0))
			r.on("run "+name, func(ctx context.Context, _ *part) error {
				working.Add(1)
				<-ctx.Done()
				working.Add(-1)
				time.Sleep(time.Second)
				return nil
			})
		}
		r.add("server", 0, takes("a"), takes("b"))
		r.on("destroy server", func(context.Context, *part) error {
			time.Sleep(time.Second)
			assert.EqualValues(t, 2, working.Load())
			return nil
		})
		c := r.start(t)
		ran := serve(c)
		assert.Equal(t, 2*time.Second, took(func() { require.NoError(t, c.Stop(background)) }))
		require.NoError(t, <-ran)
	})
}

func TestAServerThatDrainsStillHasLazySingletonsAndChildren(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, inner := newRig(), newRig()
		inner.add("plugin", 0)
		r.runs(r.add("worker", 0))
		r.add("report", gen.Lazy, takes("worker"))
		r.runs(r.add("server", 0, provider("report"), container))
		r.on("run worker", awaitsEnd)
		r.on("run server", awaitsEnd)
		r.on("destroy server", func(ctx context.Context, p *part) error {
			assert.Empty(t, inner.saw("destroy"))
			_, err := provide(ctx, p, 0)
			return err
		})
		c := r.start(t)
		inner.on("destroy plugin", func(context.Context, *part) error {
			_, err := registry.Named[*part](c, "server")
			assert.ErrorIs(t, err, registry.ErrStopped, "it is not built again")
			return nil
		})
		_, err := c.Load(background, "child", inner.module())
		require.NoError(t, err)
		ran := serve(c)
		require.NoError(t, c.Stop(background))
		require.NoError(t, <-ran)
		assert.Equal(t, []string{"server#1", "report#1", "worker#1"}, r.saw("destroy"))
	})
}

// The open scope keeps what the refresh has replaced until the stop.
func TestAWorkerOutlastsItsServerInAStopAfterARefresh(t *testing.T) {
	for _, refreshed := range []string{"server", "worker"} {
		for _, scopedNeed := range []string{"worker", "server"} {
			t.Run(refreshed+" refreshed, "+scopedNeed+" in a scope", func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					r := newRig()
					r.runs(r.add("worker", 0, container))
					r.add("server", 0, takes("worker")).Serve = []gen.Func{func(c *gen.Call) {
						for !slices.Contains(r.saw("destroy"), c.Value.(*part).String()) {
							time.Sleep(time.Millisecond)
						}
					}}
					r.add("request", gen.Scoped, takes(scopedNeed))
					var ended sync.Map
					r.on("run worker", func(ctx context.Context, p *part) error {
						<-ctx.Done()
						ended.Store(p, true)
						return nil
					})
					r.on("destroy server", func(_ context.Context, p *part) error {
						_, early := ended.Load(p.dep(0))
						assert.False(t, early, "%s has ended before %s", p.dep(0), p)
						return nil
					})
					c := r.start(t)
					ran := serve(c)
					named(t, open(t, c), "request")
					require.NoError(t, refresh(background, c, refreshed))
					require.NoError(t, c.Stop(background))
					require.NoError(t, <-ran)
					assert.Subset(t, r.saw("destroy"), []string{"server#1", "server#2", "worker#1"})
				})
			})
		}
	}
}

// Nothing needs the new server, though the old one has the same place in the graph.
func TestAServerDrainsBeforeTheScopesCloseInAStopAfterARefresh(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.runs(r.add("server", 0, container))
		r.on("run server", awaitsEnd)
		r.add("request", gen.Scoped)
		c := r.start(t)
		ran := serve(c)
		open(t, c)
		require.NoError(t, refresh(background, c, "server"))
		named(t, open(t, c), "request")
		require.NoError(t, c.Stop(background))
		require.NoError(t, <-ran)
		assert.Equal(t, []string{"server#2", "server#1", "request#1"}, r.saw("destroy"))
	})
}

func TestChildrenStopInReverse(t *testing.T) {
	c, inner := newRig().start(t), newRig()
	inner.add("plugin", 0)
	for _, name := range []string{"b", "a", "c"} {
		_, err := c.Load(background, name, inner.module())
		require.NoError(t, err)
	}
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"plugin#3", "plugin#2", "plugin#1"}, inner.saw("destroy"))
}

func TestStopCancelsBuildsAndWaitsForThem(t *testing.T) {
	for _, flags := range []gen.Flags{gen.Lazy, gen.Prototype, gen.Aggregate, gen.Scoped} {
		for _, scoped := range []bool{false, true} {
			if flags == gen.Scoped && !scoped {
				continue
			}
			t.Run(fmt.Sprint(flags.Stereotype(), " in a scope ", scoped), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					r := newRig()
					r.add("db", 0)
					r.add("slow", flags, takes("db"))
					r.on("create slow", func(ctx context.Context, p *part) error {
						<-ctx.Done()
						time.Sleep(time.Second)
						assert.Empty(t, r.saw("destroy"))
						return ctx.Err()
					})
					c := r.start(t)
					from := c
					if scoped {
						from, _ = c.Scope(background)
					}
					got := async(func() error { _, err := registry.Named[*part](from, "slow"); return err })
					synctest.Wait()
					assert.Equal(t, time.Second, took(func() { require.NoError(t, c.Stop(background)) }))
					require.ErrorIs(t, <-got, context.Canceled)
					assert.Equal(t, []string{"db#1"}, r.saw("destroy"))
				})
			})
		}
	}
}

func TestAConstructorThatOutlastsTheStopKeepsItsDependencies(t *testing.T) {
	for _, flags := range []gen.Flags{gen.Prototype, gen.Scoped} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig()
			r.add("db", 0)
			r.add("other", 0)
			r.add("slow", flags, takes("db"))
			_, open := r.gate("create slow")
			c := r.start(t, silent)
			from := c
			if flags == gen.Scoped {
				from, _ = c.Scope(background)
			}
			go func() { _, _ = registry.Named[*part](from, "slow") }()
			synctest.Wait()
			require.ErrorContains(t, c.Stop(ended()), "gave up waiting for")
			assert.Equal(t, []string{"other#1"}, r.saw("destroy"))
			open()
			settle()
			all := r.saw("destroy")
			assert.Equal(t, "db#1", all[len(all)-1])
		})
	}
}

func TestAScopeWaitsForItsBuildsAndItsInnerScopes(t *testing.T) {
	for _, event := range []string{"create job", "destroy job"} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig()
			r.add("tx", gen.Scoped)
			r.add("job", gen.Scoped, takes("tx"))
			r.on(event, sleeps(time.Second))
			outer, err := r.start(t).Scope(background)
			require.NoError(t, err)
			named(t, outer, "tx")
			if event == "create job" {
				go func() { _, _ = registry.Named[*part](outer, "job") }()
			} else {
				inner, _ := outer.Scope(background)
				named(t, inner, "job")
				go inner.Stop(background)
			}
			synctest.Wait()
			assert.Equal(t, time.Second, took(func() { require.NoError(t, outer.Stop(background)) }))
			all := r.saw("destroy")
			assert.Equal(t, []string{"job#1", "tx#1"}, []string{all[0], all[len(all)-1]})
		})
	}
}

func TestAScopedCleanupMayStopTheContainerWithoutItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("admin", 0, container)
		r.add("job", gen.Scoped, takes("admin"))
		c := r.start(t)
		r.on("cleanup job", func(context.Context, *part) error { return c.Stop(background) })
		scope, _ := c.Scope(background)
		named(t, scope, "job")
		assert.Equal(t, time.Second, took(func() { require.NoError(t, scope.Stop(background)) }))
		settle()
		assert.Equal(t, []string{"job#1", "admin#1"}, r.saw("destroy"))
	})
}

func TestSnapshotShowsWhatAScopeHoldsBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("db", 0)
		r.add("tx", gen.Scoped, takes("db"))
		c := r.start(t)
		old, _ := c.Scope(background)
		named(t, old, "tx")
		time.Sleep(time.Minute)
		require.NoError(t, refresh(background, c, "db"))
		_, _ = c.Scope(background)
		s, err := c.Snapshot()
		require.NoError(t, err)
		assert.Equal(t, []registry.OpenScope{{Age: time.Minute, Instances: []string{"tx"}, HoldsBack: []string{"db"}}, {}}, s.Scopes)
	})
}

func TestStoppingAScopeClosesThoseWithinIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("tx", gen.Scoped)
		outer, _ := r.start(t).Scope(background)
		inner, _ := outer.Scope(background)
		named(t, inner, "tx")
		named(t, outer, "tx")
		require.NoError(t, outer.Stop(background))
		assert.Equal(t, []string{"tx#1", "tx#2"}, r.saw("destroy"))
	})
}
