//go:build go1.25

package registry_test

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/stereotype"
)

// A suffixer decorates greeters.
type suffixer struct {
	lifecycle.Base
	suffix string
	seen   *[]string
}

func (s *suffixer) Intercepts(m stereotype.Metadata) bool { return m.Name != "ignored" }

func (s *suffixer) Decorate(ctx context.Context, m stereotype.Metadata, v any, next func(context.Context, any) (any, error)) (any, error) {
	*s.seen = append(*s.seen, s.suffix+m.Name)
	v, err := next(ctx, v)
	if g, ok := v.(greeter); ok {
		v = word(g.Greet() + s.suffix)
	}
	return v, err
}

func TestInterceptorsChainAndFollowARefresh(t *testing.T) {
	var seen []string
	suffix := "!"
	r := newRig()
	r.add("ignored", 0)
	r.components = append(r.components, says("hi", 0, nil))
	c := create(t, r.module(), registry.Sequential())
	require.NoError(t, c.Register(
		registry.Factory("outer", func(context.Context, struct{}) (*suffixer, error) { return &suffixer{suffix: suffix, seen: &seen}, nil }).Order(1).Preferred(),
		registry.Factory("inner", func(context.Context, int) (*suffixer, error) { return &suffixer{suffix: "?", seen: &seen}, nil }).Order(2),
		registry.Factory("basis", func(context.Context, struct{}) (int, error) { return 1, nil }),
	))
	require.NoError(t, c.Start(background))
	assert.Equal(t, []string{"!basis", "!hi", "?hi"}, seen)
	assert.Equal(t, word("hi?!"), get[greeter](t, c))
	assert.Equal(t, word("hi?!"), get[word](t, c))

	suffix = "."
	require.NoError(t, registry.Refresh[*suffixer](background, c))
	assert.Equal(t, word("hi?."), get[greeter](t, c))
	assert.Equal(t, 1, named(t, c, "ignored").serial)
}

func TestADecorationMustFit(t *testing.T) {
	c := create(t, moduleOf(), registry.Supply(&suffixer{seen: new([]string)}))
	require.NoError(t, c.Register(registry.Factory("shout", func(context.Context, struct{}) (shout, error) { return shout{}, nil })))
	require.ErrorContains(t, c.Start(background), "shout failed to decorate: the interceptor registry_test.suffixer returned registry_test.word, which is not a registry_test.shout")
}

type migrator struct {
	name string
	rig  *rig
}

func (m *migrator) Init(ctx context.Context, p *part) (*part, error) {
	return &part{name: p.name + "+" + m.name}, m.rig.fire(ctx, "init", &part{name: m.name})
}

func (m *migrator) Release(ctx context.Context, p *part) (*part, error) {
	return p, m.rig.fire(ctx, "destroy", &part{name: m.name})
}

func TestGraphInterceptorsAreUndoneInReverse(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	for order, name := range []string{"first", "second"} {
		r.components = append(r.components, gen.Component{Name: name, Type: (**migrator)(nil), Flags: gen.Named,
			New: func(c *gen.Call) { c.Value = &migrator{name, r} }, More: &gen.More{Order: order, Graph: gen.GraphOf[*part]{}}})
	}
	c := r.start(t)
	assert.Equal(t, "db+first+second", named(t, c, "db").name)
	r.fail("init second", errBoom)
	require.ErrorContains(t, refresh(background, c, "db"), "db failed to be prepared by second: boom")
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"first#0", "db#2", "second#0", "first#0", "db#1"}, r.saw("destroy"))
}

type observer struct {
	c   *registry.Container
	log []string
}

func (o *observer) OnInitialized(context.Context) error {
	return o.c.Register(registry.Instance("late", word("late")))
}
func (o *observer) OnStarted(context.Context) error  { o.log = append(o.log, "started"); return nil }
func (o *observer) OnStopping(context.Context) error { o.log = append(o.log, "stopping"); return nil }
func (o *observer) OnEvent(_ context.Context, e lifecycle.Event) {
	switch e.Kind {
	case lifecycle.StateChanged:
		o.log = append(o.log, e.Container+"="+e.State.String())
	case lifecycle.Refreshed:
		o.log = append(o.log, fmt.Sprint(e.Changed))
	default:
		o.log = append(o.log, fmt.Sprint(e.Kind, " ", e.Component.Name))
	}
}

func TestObserversAndListeners(t *testing.T) {
	r := newRig()
	r.add("user", 0, gen.Need{Type: (*word)(nil)})
	c := create(t, r.module(), registry.Sequential())
	o := &observer{c: c}
	require.NoError(t, c.Register(registry.Instance("observer", o)))
	require.NoError(t, c.Start(background))
	require.NoError(t, refresh(background, c, "user"))
	load(t, c, "p", moduleOf())
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"=starting", "instance made user", "=serving", "started",
		"instance made user", "instance destroyed user", "[user]",
		"p=created", "p=initialized", "p=starting", "p=serving",
		"=stopping", "stopping", "p=stopping", "p=stopped", "instance destroyed user"}, o.log)
}

func TestARegistrationCannotRewireWhatIsBuilt(t *testing.T) {
	r := newRig()
	r.add("early", 0, gen.Need{Type: (*[]word)(nil)})
	c := create(t, r.module())
	named(t, c, "early")
	require.ErrorContains(t, c.Register(registry.Instance("", word("late"))), "comes too late for early")
}

func TestHealthAndSnapshot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		for _, name := range []string{"hangs", "sick", "well"} {
			r.add(name, 0).Health = []gen.Func{func(c *gen.Call) { c.Err = r.fire(c.Ctx, "health", c.Value.(*part)) }}
		}
		r.add("top", 0, takes("well"), takes("sick"))
		r.on("init sick", func(context.Context, *part) error { time.Sleep(time.Second); return nil })
		r.fail("health sick", errBoom)
		_, open := r.gate("health hangs")
		defer open()
		c := r.start(t)
		checks, err := c.Health(background)
		require.EqualError(t, err, "hangs is unhealthy: no answer: context deadline exceeded\nsick is unhealthy: boom")
		assert.Equal(t, registry.Check{Component: "well"}, checks[2])

		snapshot, err := c.Snapshot()
		require.NoError(t, err)
		assert.Equal(t, []string{"sick"}, snapshot.CriticalPath)
		assert.Equal(t, time.Second, snapshot.Components[1].Took)
		top, err := c.Metadata("top")
		require.NoError(t, err)
		assert.Equal(t, []string{"well", "sick"}, top.Dependencies)
	})
}
