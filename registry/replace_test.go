package registry_test

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/gen"
)

func TestAReplacedComponentKeepsItsConfiguration(t *testing.T) {
	disk := gen.Component{Name: "store", Type: (**part)(nil), Flags: gen.Named, Methods: "String",
		New:  func(c *gen.Call) { c.Value = &part{name: c.Values[0].(string)} },
		More: &gen.More{Settings: []gen.Setting{{Name: "dir", Type: (*string)(nil), Key: "dir", Flags: gen.Required}}}}
	var log strings.Builder
	c := create(t, moduleOf(disk), registry.Replace[fmt.Stringer](&strings.Builder{}),
		registry.WithConfig(config.Map(map[string]string{"store.dir": "/data"})),
		registry.WithLogger(slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelWarn}))))
	require.NoError(t, c.Start(background))
	assert.Empty(t, log.String())
	concrete, err := registry.Get[*part](c)
	require.NoError(t, err)
	assert.Equal(t, "/data", concrete.name)
}

type filler struct{ filled bool }

func (f *filler) Register(context.Context, *registry.Container) error   { f.filled = true; return nil }
func (f *filler) Unregister(context.Context, *registry.Container) error { return nil }

func TestARegistrarIsNeverHandedOutUnfilled(t *testing.T) {
	c := create(t, moduleOf(gen.Component{Name: "pool", Type: (**filler)(nil), Flags: gen.Named | gen.Registrar,
		New: func(c *gen.Call) { c.Value = &filler{} }}))
	_, err := registry.Get[*filler](c)
	require.ErrorContains(t, err, "is a registrar, and its Register has not run")
	require.NoError(t, c.Start(background))
	pool, err := registry.Get[*filler](c)
	require.NoError(t, err)
	assert.True(t, pool.filled)
}

func TestAnAmbiguousLookupNamesTheContainers(t *testing.T) {
	r := newRig()
	r.add("worker", 0)
	c := newRig().start(t)
	for _, name := range []string{"east", "west"} {
		_, err := c.Load(background, name, r.module())
		require.NoError(t, err)
	}
	_, err := registry.Lookup[*part](c)
	require.ErrorIs(t, err, registry.ErrAmbiguous)
	assert.ErrorContains(t, err, "east/worker, west/worker")
}
