package registry_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/gen"
)

type pool struct {
	url, token string
	size       int
	changed    [][]string
}

func (p *pool) ConfigChanged(fields []string) { p.changed = append(p.changed, fields) }

func poolComponent(flags gen.Flags) gen.Component {
	return gen.Component{Name: "db.Pool", Type: (**pool)(nil), Pos: "db/pool.go:3:6", Flags: flags, Methods: "ConfigChanged",
		New: func(c *gen.Call) { c.Value = &pool{size: 4} },
		More: &gen.More{Settings: []gen.Setting{
			{Name: "url", Key: "url", Type: (*string)(nil), Flags: gen.Required, Field: func(c *gen.Call) { c.Result = &c.Value.(*pool).url }},
			{Name: "token", Key: "token", Type: (*string)(nil), Flags: gen.Secret, Field: func(c *gen.Call) { c.Result = &c.Value.(*pool).token }},
			{Name: "size", Key: "size", Type: (*int)(nil), Field: func(c *gen.Call) { c.Result = &c.Value.(*pool).size },
				Set: func(c *gen.Call) { c.Value.(*pool).size = c.Args[0].(int) }},
		}}}
}

func get[T any](t *testing.T, c *registry.Container) T {
	t.Helper()
	v, err := registry.Get[T](c)
	require.NoError(t, err)
	return v
}

func TestReloadRebuildsOrSetsLive(t *testing.T) {
	settings := map[string]any{"db.Pool.url": "one", "db.Pool.token": "hunter2", "db.Pool.sise": 1}
	var log bytes.Buffer
	c := create(t, moduleOf(poolComponent(0)), registry.WithConfig(config.Map(settings)),
		registry.WithLogger(slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))))
	require.NoError(t, c.Start(background))
	assert.Regexp(t, `WARN.*sise.*size`, log.String())
	first := get[*pool](t, c)

	require.NoError(t, c.Reload(background))
	settings["db.Pool.size"] = 9
	require.NoError(t, c.Reload(background))
	assert.Equal(t, 9, first.size)
	delete(settings, "db.Pool.size")
	require.NoError(t, c.Reload(background))
	assert.Equal(t, &pool{"one", "hunter2", 4, [][]string{{"size"}, {"size"}}}, first)

	settings["db.Pool.size"], settings["db.Pool.url"] = "many", nil
	err := c.Reload(background)
	require.ErrorContains(t, err, "db.Pool.size")
	require.ErrorContains(t, err, "db.Pool.url")
	assert.Same(t, first, get[*pool](t, c))

	settings["db.Pool.size"], settings["db.Pool.url"] = 2, "two"
	require.NoError(t, c.Reload(background))
	assert.Equal(t, &pool{"two", "hunter2", 2, nil}, get[*pool](t, c))

	snapshot, err := c.Snapshot()
	require.NoError(t, err)
	assert.Len(t, snapshot.Config, 3)
	assert.NotContains(t, fmt.Sprint(snapshot)+log.String(), "hunter2")
}

func TestSwitchingComponents(t *testing.T) {
	r := newRig()
	r.add("cache", 0)
	r.add("db", 0)
	r.add("trace", gen.Inactive)
	r.add("dev", 0).When = []gen.When{{Key: "profile", Value: "dev"}, {Key: "quiet", Not: true}}
	r.add("user", 0, optional(takes("cache")), takes("db"), gen.Need{Type: (*[]*part)(nil)})
	settings := map[string]any{}
	c := r.start(t, registry.WithConfig(config.Map(settings)))
	collected := func() string { return fmt.Sprint(named(t, c, "user").arg(2)) }
	assert.Equal(t, "[cache#1 db#1]", collected())

	settings["cache.active"], settings["trace.active"], settings["profile"] = false, true, "dev"
	require.NoError(t, c.Reload(background))
	assert.Equal(t, "[db#1 dev#1 trace#1]", collected())
	assert.Nil(t, named(t, c, "user").dep(0))
	assert.Equal(t, []string{"user#1", "cache#1"}, r.saw("destroy"))

	settings["db.active"], settings["quiet"] = false, true
	err := c.Reload(background)
	require.ErrorIs(t, err, registry.ErrNotFound)
	require.ErrorContains(t, err, "hint: db is not active: set db.active to true")
	assert.Equal(t, "[db#1 dev#1 trace#1]", collected())
}

type shout struct{}

func (shout) Greet() string { return "HEY" }

func TestClassSwapsAndDefines(t *testing.T) {
	other := gen.Component{Name: "rig.shout", Type: (*shout)(nil), Flags: gen.Inactive, Methods: "Greet", New: func(c *gen.Call) { c.Value = shout{} }}
	settings := map[string]any{}
	c := create(t, moduleOf(says("voice", gen.Preferred, nil), other), registry.WithConfig(config.Map(settings)))
	require.NoError(t, c.Start(background))
	voice := get[registry.Ref[greeter]](t, c)

	settings["voice.class"], settings["echo.class"] = "rig.shout", "word"
	require.NoError(t, c.Reload(background))
	assert.Equal(t, shout{}, voice.Get())
	assert.Equal(t, map[string]greeter{"voice": shout{}, "echo": word("voice")}, get[map[string]greeter](t, c))

	settings["echo.class"] = "rig.shuot"
	require.ErrorContains(t, c.Reload(background), `echo.class: no component has the type or name "rig.shuot"; did you mean "rig.shout"?`)
}
