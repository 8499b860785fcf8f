package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/example/plugins/api"
	"github.com/fitscan/fit/example/plugins/fitgen"
	"github.com/fitscan/fit/example/plugins/lobby"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/plugin"
)

// bin holds the programs that the tests run.
var bin string

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	var err error
	if bin, err = os.MkdirTemp("", "plugins"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(bin)
	m.Run()
}

var build = sync.OnceValue(func() error {
	out, err := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", bin, ".", "./cmd/english").CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	return nil
})

// program returns the path of "plugins" or "english".
func program(t testing.TB, name string) string {
	require.NoError(t, build())
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(bin, name)
}

// An app is the host, started in the test's process.
type app struct {
	*plugin.Host
	*lobby.Lobby
	container *registry.Container
}

func start(t testing.TB, values map[string]any, opts ...registry.Option) app {
	c, err := fitgen.New(append(opts, registry.WithConfig(config.Map(values)))...)
	require.NoError(t, err)
	require.NoError(t, c.Start(t.Context()))
	t.Cleanup(func() { require.NoError(t, c.Stop(context.Background())) })
	k, err := registry.Get[*kernel](c)
	require.NoError(t, err)
	return app{k.host, k.lobby, c}
}

// weekday makes the plugin call back into the host within each call.
var weekday = map[string]any{"english.greeter.weekday": true}

type clockFunc func(context.Context) (time.Time, error)

func (f clockFunc) Now(ctx context.Context) (time.Time, error) { return f(ctx) }

// clockThat gives the host a clock that calls f, and then says that it is Monday.
func clockThat(f func(context.Context)) registry.Option {
	return registry.Replace[api.Clock](clockFunc(func(ctx context.Context) (time.Time, error) {
		f(ctx)
		return time.Date(2024, 1, 1, 12, 0, 0, 0, time.UTC), nil
	}))
}

func eventually(t *testing.T, cond func() bool) {
	t.Helper()
	require.Eventually(t, cond, 30*time.Second, 5*time.Millisecond)
}
