//go:build go1.25

package registry_test

import (
	"context"
	"log/slog"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

type ctxKey string

func TestASingletonsContextLivesAsLongAsItDoes(t *testing.T) {
	r := newRig()
	var mu sync.Mutex
	contexts := map[string]context.Context{}
	r.add("eager", 0)
	r.add("lazy", gen.Lazy)
	r.add("part", gen.Aggregate)
	r.add("user", 0, takes("eager"), provider("lazy"), provider("part"))
	for _, name := range []string{"eager", "lazy", "part"} {
		r.on("create "+name, func(ctx context.Context, p *part) error {
			mu.Lock()
			defer mu.Unlock()
			_, bounded := ctx.Deadline()
			assert.True(t, bounded || p.serial > 1, "%s has its caller's deadline while it is built", p)
			contexts[p.String()], _ = ctx, ctx.Done()
			return nil
		})
		r.on("destroy "+name, func(_ context.Context, p *part) error { return contexts[p.String()].Err() })
	}
	c := create(t, r.module())
	ctx, cancel := context.WithTimeout(context.WithValue(background, ctxKey("start"), 1), time.Hour)
	require.NoError(t, c.Start(ctx))
	cancel()

	scope, _ := c.Scope(background)
	ctx, cancel = context.WithTimeout(context.WithValue(registry.WithScope(background, scope), ctxKey("request"), 2), time.Hour)
	for k := 1; k <= 2; k++ {
		_, err := provide(ctx, named(t, c, "user"), k)
		require.NoError(t, err)
	}
	cancel()
	require.NoError(t, scope.Stop(background))
	require.Len(t, contexts, 3)
	for name, ctx := range contexts {
		_, bounded := ctx.Deadline()
		assert.Equal(t, []any{nil, false, 1, nil}, []any{ctx.Err(), bounded, ctx.Value(ctxKey("start")), ctx.Value(ctxKey("request"))}, name)
	}

	require.NoError(t, refresh(background, c, "eager"))
	<-contexts["eager#1"].Done()
	require.NoError(t, contexts["eager#2"].Err())
	require.NoError(t, c.Stop(background))
	<-contexts["eager#2"].Done()
}

func TestAHookMayWaitForAGoroutineThatWatchesTheContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("poller", 0)
		var polled <-chan error
		r.on("create poller", func(ctx context.Context, p *part) error {
			polled = async(func() error { return awaitsEnd(ctx, p) })
			return nil
		})
		r.on("destroy poller", func(context.Context, *part) error { <-polled; return nil })
		c := r.start(t)
		synctest.Wait()
		assert.Equal(t, time.Second, took(func() { require.NoError(t, c.Stop(background)) }))
	})
}

func TestALazySingletonWhoseLookupGaveUpIsBuiltAgain(t *testing.T) {
	r := newRig()
	r.add("lazy", gen.Lazy)
	r.add("user", 0, provider("lazy"))
	r.on("create lazy", func(ctx context.Context, _ *part) error { ctx.Done(); return nil })
	c := r.start(t)
	_, err := provide(ended(), named(t, c, "user"), 0)
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, 2, named(t, c, "lazy").serial)
	assert.Equal(t, []string{"lazy#1"}, r.saw("destroy"))
}

func TestALookupOutlastsTheOneItWaitedForIfThatGivesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("lazy", gen.Lazy)
		r.add("user", 0, provider("lazy"))
		r.on("create lazy", func(ctx context.Context, p *part) error {
			if p.serial > 1 {
				return nil
			}
			return awaitsEnd(ctx, p)
		})
		user := named(t, r.start(t), "user")
		ask := func(ctx context.Context) <-chan error {
			defer synctest.Wait()
			return async(func() error { _, err := provide(ctx, user, 0); return err })
		}
		ctx, giveUp := context.WithCancel(background)
		first, second := ask(ctx), ask(background)
		giveUp()
		require.ErrorIs(t, <-first, context.Canceled)
		require.NoError(t, <-second)
		assert.Equal(t, []string{"user#1", "lazy#2"}, r.saw("init"))
	})
}

func TestWhatARefreshReplacesCanBeCollected(t *testing.T) {
	r := holders()
	r.components = slices.DeleteFunc(r.components, func(c gen.Component) bool { return c.Name == "after" }) // a part keeps even that
	r.add("provider", 0, provider("db"))
	r.add("helper", gen.Prototype, ref("db"))
	r.add("helped", 0, takes("helper"))
	c := r.start(t)
	for range 2 {
		db, holder := weak.Make(named(t, c, "db")), weak.Make(named(t, c, "field"))
		require.NoError(t, refresh(background, c, "db"))
		runtime.GC()
		runtime.GC()
		assert.Nil(t, db.Value())
		assert.Nil(t, holder.Value())
	}
}

func TestHooksAndCleanupsRunInReverse(t *testing.T) {
	r := newRig()
	var order []int
	note := func(k int) { order = append(order, k) }
	more := r.add("a", 0, gen.Need{Type: (*lifecycle.Teardown)(nil)})
	more.Destroy = []gen.Func{func(*gen.Call) { note(2) }, func(*gen.Call) { note(1) }}
	c := r.start(t)
	teardown := named(t, c, "a").arg(0).(lifecycle.Teardown)
	var adders sync.WaitGroup
	for range 50 {
		adders.Go(func() { teardown.OnDestroy(func(context.Context) error { note(5); return nil }) })
	}
	adders.Wait()
	teardown.OnDestroy(func(context.Context) error { note(4); return nil })
	teardown.OnDestroy(func(context.Context) error { note(3); return nil })
	require.NoError(t, c.Stop(background))
	require.Len(t, order, 54)
	assert.Equal(t, []int{1, 2, 3, 4, 5}, order[:5])
}

func TestNoCleanupIsLostThatIsAddedConcurrently(t *testing.T) {
	const adders, each = 4, 20000
	r := newRig()
	r.add("a", 0, needs[lifecycle.Teardown]())
	c := r.start(t)
	teardown := named(t, c, "a").arg(0).(lifecycle.Teardown)
	ran := 0
	var all sync.WaitGroup
	for range adders {
		all.Go(func() {
			for range each {
				teardown.OnDestroy(func(context.Context) error { ran++; return nil })
			}
		})
	}
	all.Wait()
	require.NoError(t, c.Stop(background))
	assert.Equal(t, adders*each, ran)
}

// withoutContext makes the components of r look like those of format 2 whose constructors
// take no context, and whose hooks take one.
func withoutContext(r *rig) *registry.Module {
	m := r.module()
	m.Format, m.Packages[0].Format = 2, 2
	for k := range r.components {
		r.components[k].Flags |= gen.HooksTakeContext
	}
	return m
}

func TestConstructorsWithoutAContextTakeTurns(t *testing.T) {
	for name, test := range map[string]struct {
		a, b  string // what each takes
		slow  string
		flags gen.Flags
		want  time.Duration
	}{
		"a shared dependency":     {"router", "router", "create", 0, 2},
		"one behind another":      {"router", "group", "create", 0, 2},
		"none shared":             {"router", "other", "create", 0, 1},
		"constructors that do":    {"router", "router", "create", gen.NewTakesContext, 1},
		"hooks that have context": {"router", "router", "init", 0, 1},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig()
				r.add("router", 0)
				r.add("other", 0)
				r.add("group", 0, takes("router"))
				r.add("a", test.flags, takes(test.a))
				r.add("b", test.flags, takes(test.b))
				r.on(test.slow+" a", sleeps(time.Second))
				r.on(test.slow+" b", sleeps(time.Second))
				c := create(t, withoutContext(r))
				if want := test.want * time.Second; assert.Equal(t, want, took(func() { require.NoError(t, c.Start(background)) })) && test.want == 2 {
					assert.Equal(t, want, took(func() { require.NoError(t, refresh(background, c, "router")) }))
				}
			})
		})
	}
}

func TestAConstructorThatHasItsTurnMayLookUp(t *testing.T) {
	for _, how := range []string{"unknown to the container", "from a helper"} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig()
			r.add("router", 0)
			r.add("lazy", gen.Lazy, takes("router"))
			r.add("eager", 0, takes("router"))
			needs := []gen.Need{takes("router")}
			if how == "from a helper" {
				needs = append(needs, container)
			}
			r.add("curious", 0, needs...)
			c := create(t, withoutContext(r))
			r.on("create curious", func(context.Context, *part) error {
				look := func() error { named(t, c, "lazy"); named(t, c, "eager"); return nil }
				if synctest.Wait(); how == "from a helper" {
					return <-async(look)
				}
				return look()
			})
			require.NoError(t, c.Start(background))
		})
	}
}

func TestACycleOfScopedLookupsIsAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("job", gen.Scoped, container)
		c := r.start(t)
		for _, loops := range []bool{true, false, true} { // the last is not watched
			r.on("create job", func(_ context.Context, p *part) (err error) {
				if loops {
					_, err = registry.Named[*part](p.arg(0).(*registry.Container), "job")
				}
				return err
			})
			scope, _ := c.Scope(background)
			if _, err := registry.Named[*part](scope, "job"); loops {
				require.ErrorIs(t, err, registry.ErrCycle)
			} else {
				require.NoError(t, err)
			}
		}
	})
}

func TestASlowStartSaysWhatItWaitsFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("server", 0)
		r.on("init server", sleeps(time.Minute))
		var log strings.Builder
		r.start(t, registry.WithLogger(slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelWarn}))))
		synctest.Wait()
		assert.Contains(t, log.String(), "the start has taken 10s and is still waiting for server (server.go:1:1)")
	})
}
