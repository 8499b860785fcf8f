package registry_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/gen"
)

// starts adds a component whose start callback is the phase "start".
func (r *rig) starts(name string, flags gen.Flags, needs ...gen.Need) {
	r.add(name, flags, append(needs, gen.Need{Type: (*lifecycle.Startup)(nil)})...)
	r.on("create "+name, func(_ context.Context, p *part) error {
		p.arg(len(needs)).(lifecycle.Startup).OnStart(func(ctx context.Context) error { return r.fire(ctx, "start", p) })
		return nil
	})
}

// invokes adds a //fit:invoke function, whose call is the phase "start".
func (r *rig) invokes(name string, needs ...gen.Need) {
	r.components = append(r.components, gen.Component{
		Name: name, Type: (*struct{})(nil), Pos: name + ".go:1:1", Flags: gen.Invoked, Needs: needs,
		New: func(c *gen.Call) { c.Err = r.fire(c.Ctx, "start", &part{name: name, serial: 1}) },
	})
}

func TestStartCallbacksFollowTheInvokedFunctions(t *testing.T) {
	r := newRig()
	r.starts("server", 0, takes("mux"))
	r.starts("mux", 0)
	r.starts("late", gen.Lazy)
	r.invokes("routes", takes("mux"))
	c := r.start(t)
	assert.Equal(t, []string{"routes#1", "mux#1", "server#1"}, r.saw("start"))

	named(t, c, "late")
	require.NoError(t, refresh(background, c, "mux"))
	assert.Equal(t, []string{"routes#1", "mux#1", "server#1", "late#1", "mux#2", "server#2"}, r.saw("start"))
}

func TestAFailedStartCallbackFailsTheStart(t *testing.T) {
	r, boom := newRig(), errors.New("boom")
	r.starts("server", 0, takes("db"))
	r.starts("db", 0)
	r.fail("start db", boom)
	require.Equal(t, boom, registry.Cause(create(t, r.module()).Start(background)))
	assert.Equal(t, []string{"db#1"}, r.saw("start"))
	assert.Equal(t, []string{"server#1", "db#1"}, r.saw("cleanup"))
}

func TestAFailedInvokedFunctionFailsTheStart(t *testing.T) {
	r := newRig()
	r.invokes("routes")
	r.fail("start routes", errors.New("boom"))
	assert.ErrorContains(t, create(t, r.module()).Start(background), "routes failed to run: boom")
}

func TestAReloadWarnsOfAnInvokedFunctionThatItActivates(t *testing.T) {
	r, settings := newRig(), map[string]bool{}
	r.invokes("always")
	r.invokes("debug")
	r.components[1].Flags |= gen.Inactive
	var log bytes.Buffer
	c := r.start(t, registry.WithConfig(config.Map(settings)), registry.WithLogger(slog.New(slog.NewTextHandler(&log, nil))))
	settings["debug.active"] = true
	require.NoError(t, c.Reload(background))
	require.NoError(t, c.Reload(background))
	assert.Equal(t, []string{"always#1"}, r.saw("start"))
	assert.Equal(t, 1, strings.Count(log.String(), "has become active, but is invoked only at the start"), log.String())
}
