package plugin_test

import (
	"errors"
	"io/fs"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/plugin"
)

func TestLevelsOrderStartAndStop(t *testing.T) {
	r := newRig(t, hostModule)
	at := func(name string, level int) plugin.Plugin {
		return plugin.Plugin{Name: name, Level: level, Module: module()}
	}
	require.NoError(t, r.Load(t.Context(), at("c", 3), at("b", 2)))
	assert.Equal(t, "b loaded, b initialized, b started, c loaded, c initialized, c started", r.states.String())
	require.NoError(t, r.Load(t.Context(), at("a", 1), at("b", 2)))
	assert.Equal(t, []plugin.Status{
		{Name: "a", Level: 1, State: plugin.Started}, {Name: "b", Level: 2, State: plugin.Started}, {Name: "c", Level: 3, State: plugin.Started},
	}, r.Plugins())
	r.states.entries = nil
	require.NoError(t, r.c.Stop(t.Context()))
	assert.Equal(t, "c stopped, b stopped, a stopped", r.states.String())
	assert.Empty(t, r.Plugins())
}

func TestAFailedStartLeavesTheOldServing(t *testing.T) {
	r := newRig(t, hostModule)
	var last plugin.Status
	r.Observe(func(plugin.Status) { panic("careless") })
	r.Observe(func(s plugin.Status) { last = s })
	require.NoError(t, r.Load(t.Context(), plugin.Plugin{Name: "p", Version: "1", Module: englishModule}))

	var undone journal
	cause := errors.New("no database")
	broken := gen.Component{Name: "impl.broken", Type: (*int)(nil), Needs: []gen.Need{{Type: (*greeterFunc)(nil)}}, New: func(c *gen.Call) { c.Err = cause }}
	err := r.Load(t.Context(), plugin.Plugin{Name: "p", Version: "2", Module: module(onDestroy(saying("salut"), undone.note("undone")), broken)})
	assert.ErrorIs(t, err, cause)
	assert.ErrorIs(t, last.Err, cause)
	assert.Equal(t, "undone", undone.String())
	assert.Equal(t, "hello Ann", r.greet("Ann"))
	assert.Equal(t, []plugin.Status{{Name: "p", Version: "1", State: plugin.Started}}, r.Plugins())

	r.states.entries = nil
	require.NoError(t, r.Load(t.Context(), plugin.Plugin{Name: "p", Version: "3", Module: frenchModule}))
	assert.Equal(t, "p3 loaded, p3 initialized, p3 started, p1 stopped", r.states.String())
	assert.Contains(t, r.log.String(), "a plugin observer panicked")
}

func TestASlowCompiledInPluginIsOvertaken(t *testing.T) {
	t.Parallel()
	r, overtaken := newRig(t, hostModule), make(chan struct{})
	r.StartTimeout = time.Minute
	r.Observe(func(s plugin.Status) {
		if s.Name == "p" && s.State == plugin.Started {
			close(overtaken)
		}
	})
	slow := gen.Component{Name: "impl.slow", Type: (*int)(nil), Flags: gen.Blocks, New: func(c *gen.Call) { <-overtaken; c.Value = 1 }}
	require.NoError(t, r.Load(t.Context(), plugin.Plugin{Name: "a", Module: module(slow)}, plugin.Plugin{Name: "p", Module: englishModule}))
	assert.Contains(t, r.states.String(), "p started, a started")
}

func TestResourcesAndDefaults(t *testing.T) {
	r := newRig(t, hostModule, settings(map[string]any{"p.b": "host's"}))
	var got []any
	require.NoError(t, r.Load(t.Context(), plugin.Plugin{
		Name:      "p",
		Resources: fstest.MapFS{"motd": {Data: []byte("welcome")}},
		Defaults:  config.Map(map[string]string{"a": "own", "b": "own"}),
		Module: module(gen.Component{
			Name: "impl.reader", Type: (*int)(nil), Needs: []gen.Need{{Type: (*plugin.Plugin)(nil)}},
			More: &gen.More{Settings: []gen.Setting{{Type: (*string)(nil), Template: "${a} ${b}"}}},
			New: func(c *gen.Call) {
				text, err := fs.ReadFile(c.Args[0].(plugin.Plugin).Resources, "motd")
				c.Value, c.Err, got = 0, err, []any{string(text), c.Values[0]}
			},
		}),
	}))
	assert.Equal(t, []any{"welcome", "own host's"}, got)
}

func TestBadLoads(t *testing.T) {
	r := newRig(t, hostModule)
	err := r.Load(t.Context(), plugin.Plugin{Module: module()}, plugin.Plugin{Name: "empty"}, plugin.Plugin{Name: "good", Module: englishModule})
	assert.ErrorContains(t, err, "needs a name")
	assert.ErrorContains(t, err, "the module is nil")
	assert.Equal(t, "hello Ann", r.greet("Ann"))
	assert.ErrorIs(t, r.Unload(t.Context(), "empty"), registry.ErrNotFound)

	early, err := registry.New(hostModule)
	require.NoError(t, err)
	assert.ErrorContains(t, plugin.NewHost(early).Load(t.Context(), plugin.Plugin{Name: "p", Module: module()}), "does not serve yet")
}
