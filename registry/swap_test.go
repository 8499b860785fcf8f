//go:build go1.25

package registry_test

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/gen"
)

func TestARebuiltConstructorLooksUpInTheNewGraph(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("stmt", gen.Aggregate, takes("db"))
	r.add("repo", 0, takes("db"), container)
	r.on("create repo", func(_ context.Context, p *part) error {
		c := p.arg(1).(*registry.Container)
		return <-async(func() error {
			assert.Same(t, p.dep(0), named(t, c, "db"))
			assert.Same(t, p.dep(0), named(t, c, "stmt").dep(0))
			return nil
		})
	})
	c := r.start(t)
	require.NoError(t, refresh(background, c, "db"))
	kept := named(t, c, "repo").arg(1).(*registry.Container)
	require.NoError(t, refresh(background, c, "db"))
	assert.Equal(t, 3, named(t, kept, "db").serial)
}

func TestAnAggregateBehindProvidersFollowsARefresh(t *testing.T) {
	for _, middle := range []gen.Flags{gen.Aggregate, gen.Prototype} {
		r := newRig()
		r.add("db", 0)
		r.add("stmt", gen.Aggregate, takes("db"))
		r.add("dao", middle, provider("stmt"))
		r.add("orders", 0, takes("dao"))
		c := r.start(t)
		dao := named(t, c, "dao")
		for serial := 1; serial <= 2; serial++ {
			if middle == gen.Aggregate {
				dao = named(t, c, "dao")
			}
			for _, dao := range []*part{named(t, c, "orders").dep(0), dao} {
				stmt, err := provide(background, dao, 0)
				require.NoError(t, err)
				assert.Equal(t, serial, stmt.dep(0).serial)
			}
			require.NoError(t, refresh(background, c, "db"))
		}
	}
}

func TestASingletonsAggregateGetsNothingOfTheRequest(t *testing.T) {
	r := newRig()
	r.add("user", gen.Scoped)
	r.add("audit", gen.Aggregate, takes("user")).Tags = gen.Types{tagOf(0)}
	for name, shape := range shapes {
		if name == "Provider[]" || name == "[]Provider" || name == "ProviderProvider" {
			r.add(name, 0, gen.Need{Type: shape, Tag: tagOf(0)})
		}
	}
	c := r.start(t)
	scope, _ := c.Scope(background)
	for _, holder := range r.components[2:] {
		assert.Empty(t, through(registry.WithScope(background, scope), named(t, c, holder.Name).arg(0)), holder.Name)
	}
	assert.Empty(t, r.saw("create")[3:])
}

func TestAnEqualScalarKeepsItsCleanup(t *testing.T) {
	for _, value := range []any{word("orders"), (*part)(nil)} {
		open := 0
		topic := says("topic", 0, nil)
		topic.New = func(c *gen.Call) { open++; c.Value, c.Cleanup = value, func() { open-- } }
		if _, ok := value.(*part); ok {
			topic.Type = (**part)(nil)
		}
		c := create(t, moduleOf(topic))
		require.NoError(t, c.Start(background))
		require.NoError(t, errors.Join(registry.Refresh[[]word](background, c), registry.Refresh[[]*part](background, c)))
		assert.Equal(t, 1, open)
		require.NoError(t, c.Stop(background))
		assert.Zero(t, open)
	}
}

func TestFailingLookupsDoNotStarveARefresh(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("db", 0)
		ctx, cancel := context.WithTimeout(background, time.Hour)
		var users sync.WaitGroup
		slow := map[string]time.Duration{"mail": 4001 * time.Millisecond, "search": 5703 * time.Millisecond}
		for name, d := range slow {
			r.add(name, gen.Lazy, takes("db"))
			r.on("create "+name, func(context.Context, *part) error { time.Sleep(d); return errBoom })
		}
		c := r.start(t)
		for name := range slow {
			for k := range 3 {
				users.Go(func() {
					for time.Sleep(time.Duration(k) * time.Second); ctx.Err() == nil; {
						_, _ = registry.Named[*part](c, name)
					}
				})
			}
		}
		time.Sleep(time.Minute)
		assert.Less(t, took(func() { assert.NoError(t, refresh(ctx, c, "db")) }), time.Minute)
		cancel()
		users.Wait()
	})
}

func TestARollbackWaitsForTheScopesThatASetterHasShownIt(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("a", 0, setter(takes("db")))
	r.add("b", 0, takes("a"), setter(takes("db")))
	c := r.start(t)
	scope, _ := c.Scope(background)
	r.fail("set b", errBoom)
	require.ErrorIs(t, refresh(background, c, "db"), errBoom)
	assert.Empty(t, r.saw("destroy"))
	assert.Equal(t, 1, named(t, c, "a").dep(0).serial)
	require.NoError(t, scope.Stop(background))
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"db#2", "b#1", "a#1", "db#1"}, r.saw("destroy"))
}

func TestARunMethodMayRefreshItselfThroughAHelper(t *testing.T) {
	for withContext, want := range map[bool]time.Duration{true: 0, false: time.Second} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig()
			r.runs(r.add("watcher", 0))
			c := r.start(t)
			r.on("run watcher", func(ctx context.Context, p *part) error {
				asks := ctx
				if !withContext {
					asks = background
				}
				if p.serial == 1 {
					assert.Equal(t, want, took(func() { assert.NoError(t, <-async(func() error { return refresh(asks, c, "watcher") })) }))
					assert.Empty(t, r.saw("destroy"))
				}
				return awaitsEnd(ctx, p)
			})
			ran := serve(c)
			settle()
			assert.Equal(t, []string{"watcher#1", "watcher#2"}, r.saw("run"))
			require.NoError(t, errors.Join(c.Stop(background), <-ran))
		})
	}
}

// A lessor is a graph interceptor that logs its own number.
type lessor struct {
	serial int
	log    *[]string
}

func (l *lessor) Init(_ context.Context, p *part) (*part, error) {
	*l.log = append(*l.log, "init "+nameOf(l.serial))
	return p, nil
}

func (l *lessor) Release(_ context.Context, p *part) (*part, error) {
	*l.log = append(*l.log, "release "+nameOf(l.serial))
	return p, nil
}

func TestAnObjectThatARefreshKeepsGetsTheNewGraphInterceptor(t *testing.T) {
	for _, supplied := range []bool{true, false} {
		var log []string
		object, serial := &part{}, 0
		components := []gen.Component{{Name: "lessor", Type: (**lessor)(nil), More: &gen.More{Graph: gen.GraphOf[*part]{}},
			New: func(c *gen.Call) { serial++; c.Value = &lessor{serial, &log} }}}
		opts := []registry.Option{registry.Supply(object)}
		if !supplied {
			opts, components = nil, append(components, gen.Component{Name: "same", Type: (**part)(nil), New: func(c *gen.Call) { c.Value = object }})
		}
		c := create(t, moduleOf(components...), opts...)
		require.NoError(t, errors.Join(c.Start(background), registry.Refresh[*lessor](background, c), c.Stop(background)))
		assert.Equal(t, []string{"init c1", "init c2", "release c1", "release c2"}, log)
	}
}

// A server has one setting, and observes the start and the stop.
type server struct {
	addr string
	log  func(string)
}

func (s *server) OnStarted(ctx context.Context) error {
	if s.log("started " + s.addr); s.addr == "refused" {
		return errBoom
	}
	return ctx.Err()
}

func (s *server) OnStopping(context.Context) error { s.log("stopping " + s.addr); return nil }

// serverWorld runs a server that fails at once on the address "taken", and after two
// seconds on "flaky".
func serverWorld(t *testing.T, opts ...registry.Option) (c *registry.Container, reload func(addr string) error, log func() []string) {
	var mu sync.Mutex
	var lines []string
	note := func(line string) { mu.Lock(); defer mu.Unlock(); lines = append(lines, line) }
	settings := map[string]string{"addr": "one"}
	c = create(t, moduleOf(gen.Component{Name: "server", Type: (**server)(nil),
		New: func(c *gen.Call) { c.Value = &server{c.Values[0].(string), note} },
		More: &gen.More{Settings: []gen.Setting{{Name: "addr", Type: (*string)(nil), Template: "${addr}"}}, Run: []gen.Func{func(c *gen.Call) {
			switch c.Err = errBoom; c.Value.(*server).addr {
			case "taken":
			case "flaky":
				time.Sleep(2 * time.Second)
			default:
				c.Err = awaitsEnd(c.Ctx, nil)
			}
		}}}}), append(opts, silent, registry.WithConfig(config.Map(settings)))...)
	return c, func(addr string) error {
			defer synctest.Wait()
			settings["addr"] = addr
			return c.Reload(background)
		}, func() []string {
			mu.Lock()
			defer mu.Unlock()
			return slices.Clone(lines)
		}
}

func TestARebuiltObserverIsTold(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, reload, log := serverWorld(t)
		ran := serve(c)
		require.NoError(t, reload("two"))
		assert.Equal(t, []string{"started one", "stopping one", "started two"}, log())
		require.ErrorIs(t, reload("refused"), errBoom)
		assert.Equal(t, "two", get[*server](t, c).addr)
		require.NoError(t, errors.Join(c.Stop(background), <-ran))
	})
}

func TestAReloadWhoseRunMethodFailsAtOnceIsTakenBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		failures := make(chan error, 8)
		c, reload, _ := serverWorld(t, registry.WithListener(onEvent(func(e lifecycle.Event) {
			if e.Kind == lifecycle.RefreshFailed {
				failures <- e.Err
			}
		})))
		ran := serve(c)
		require.NoError(t, reload("two"))
		for range 2 {
			require.NoError(t, reload("taken"))
			settle()
			require.ErrorIs(t, <-failures, errBoom)
			assert.Equal(t, "two", get[*server](t, c).addr)
		}
		require.NoError(t, reload("flaky"))
		require.ErrorIs(t, <-ran, errBoom, "a later failure ends the program")
	})
}

func TestAFailedReloadUndoesARegistrarThatItHasFilled(t *testing.T) {
	r := newRig()
	r.add("broken", gen.Inactive)
	r.fail("create broken", errBoom)
	registrar := addBystander(r, "registrar", gen.Registrar|gen.Inactive,
		func(p *part) *parent { return &parent{p, r} }, func(f *parent) *part { return f.part })
	settings := map[string]bool{}
	c := create(t, moduleOf(r.components[0], registrar), registry.Sequential(), registry.WithConfig(config.Map(settings)))
	require.NoError(t, c.Start(background))
	settings["broken.active"], settings["registrar.active"] = true, true
	require.ErrorIs(t, c.Reload(background), errBoom)
	assert.Equal(t, []string{"create registrar#1", "register registrar#1", "create broken#1", "unregister registrar#1", "cleanup registrar#1"}, r.log)
}

func TestARegistrarWhoseRegisterFailsIsOnlyCleanedUp(t *testing.T) {
	r := newRig()
	r.fail("register registrar", errBoom)
	registrar := addBystander(r, "registrar", gen.Registrar, func(p *part) *parent { return &parent{p, r} }, func(f *parent) *part { return f.part })
	require.ErrorIs(t, create(t, moduleOf(registrar)).Start(background), errBoom)
	assert.Equal(t, []string{"create registrar#1", "register registrar#1", "cleanup registrar#1"}, r.log)
}

func TestARunMethodWaitsForItsPredecessorButNotForAScope(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.runs(r.add("worker", 0))
		r.add("user", 0, takes("worker"))
		began := make(chan time.Time, 2)
		r.on("run worker", func(ctx context.Context, _ *part) error {
			began <- time.Now()
			<-ctx.Done()
			time.Sleep(time.Second)
			return nil
		})
		c := r.start(t)
		ran := serve(c)
		_, _ = c.Scope(background)
		require.NoError(t, refresh(background, c, "worker"))
		first := <-began
		assert.Equal(t, 1250*time.Millisecond, (<-began).Sub(first), "a moment for the old dependents to end, and then the old run's second")
		require.NoError(t, errors.Join(c.Stop(background), <-ran))
	})
}
