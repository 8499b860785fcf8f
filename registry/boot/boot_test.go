//go:build go1.25

package boot

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/writing"
)

// An app is a program with one component, whose constructor takes ${port}.
type app struct {
	stop, hangUp        chan os.Signal
	stderr              bytes.Buffer
	ports               chan int
	initialize, destroy func(context.Context) error
	clean               chan bool
}

func newApp() *app {
	nothing := func(context.Context) error { return nil }
	return &app{stop: make(chan os.Signal, 2), hangUp: make(chan os.Signal), ports: make(chan int, 100),
		initialize: nothing, destroy: nothing, clean: make(chan bool, 1)}
}

func (a *app) launch(args []string, opts ...registry.Option) {
	server := gen.Component{Name: "server", Type: (*int)(nil), Flags: gen.Named,
		New: func(c *gen.Call) { c.Value = c.Values[0]; a.ports <- c.Values[0].(int) },
		More: &gen.More{
			Settings:   []gen.Setting{{Name: "port", Type: (*int)(nil), Template: "${port:1}"}},
			Initialize: []gen.Func{func(c *gen.Call) { c.Err = a.initialize(c.Ctx) }},
			Destroy:    []gen.Func{func(c *gen.Call) { c.Err = a.destroy(c.Ctx) }},
		}}
	module := &gen.Module{Format: 1, Packages: []*gen.Package{{Format: 1, Components: []gen.Component{server}}}}
	go func() {
		code, _ := program{args: args, stop: a.stop, hangUp: a.hangUp, stderr: &a.stderr}.run(module, opts)
		a.clean <- code == 0
	}()
	synctest.Wait()
}

// built lets the watcher look many times, and returns the ports built since the
// last call. It ends between two looks, so that the next step races none.
func (a *app) built() (ports []int) {
	time.Sleep(10*time.Second + time.Microsecond)
	for len(a.ports) > 0 {
		ports = append(ports, <-a.ports)
	}
	return ports
}

func inBubble(t *testing.T, test func(*testing.T, *app)) {
	t.Chdir(t.TempDir())
	t.Setenv("PORT", "")
	require.NoError(t, os.Unsetenv("PORT"))
	synctest.Test(t, func(t *testing.T) { test(t, newApp()) })
}

func write(t *testing.T, path, content string) {
	t.Helper()
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
}

func TestASignalStopsCleanly(t *testing.T) {
	inBubble(t, func(t *testing.T, a *app) {
		a.launch([]string{"--port=3"}, registry.WithConfig(config.Map(map[string]int{"port": 2})))
		assert.Equal(t, []int{3}, a.built())
		a.stop <- syscall.SIGTERM
		assert.True(t, <-a.clean)
		assert.Empty(t, a.stderr.String())
	})
}

func TestASignalDuringTheStartIsClean(t *testing.T) {
	inBubble(t, func(t *testing.T, a *app) {
		a.initialize = func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }
		a.launch(nil)
		a.stop <- syscall.SIGTERM
		assert.True(t, <-a.clean)
	})
}

func TestASignalWaitsForAStartThatIgnoresIt(t *testing.T) {
	for takes, want := range map[time.Duration]string{time.Second: "", time.Hour: "gave up waiting for server"} {
		inBubble(t, func(t *testing.T, a *app) {
			destroyed := make(chan struct{}, 1)
			a.initialize = func(context.Context) error { time.Sleep(takes); return nil }
			a.destroy = func(context.Context) error { destroyed <- struct{}{}; return nil }
			a.launch(nil)
			a.stop <- syscall.SIGTERM
			assert.Equal(t, want == "", <-a.clean)
			assert.Equal(t, want == "", len(destroyed) == 1)
			assert.Contains(t, a.stderr.String(), want)
			<-destroyed
		})
	}
}

func TestFailuresArePrinted(t *testing.T) {
	inBubble(t, func(t *testing.T, a *app) {
		a.initialize = func(context.Context) error { return errors.New("no disk") }
		a.launch(nil)
		assert.False(t, <-a.clean)
		assert.Equal(t, "server failed to initialize: no disk\n", a.stderr.String())
	})
}

func TestAHangingStop(t *testing.T) {
	for signals, want := range map[int]string{1: "gave up waiting for the destroy hooks of server", 2: "forces the exit"} {
		inBubble(t, func(t *testing.T, a *app) {
			release := make(chan struct{})
			defer close(release)
			a.destroy = func(context.Context) error { <-release; return nil }
			a.launch(nil)
			a.built()
			for range signals {
				a.stop <- syscall.SIGTERM
				time.Sleep(echo)
			}
			assert.False(t, <-a.clean)
			assert.Contains(t, a.stderr.String(), want)
		})
	}
}

func TestAForwardedSignalIsNoSecondSignal(t *testing.T) {
	for _, test := range []struct {
		first, second os.Signal
		gap           time.Duration
		clean         bool
	}{
		{os.Interrupt, os.Interrupt, time.Millisecond, true},
		{syscall.SIGTERM, syscall.SIGTERM, time.Millisecond, true},
		{os.Interrupt, os.Interrupt, echo, false},
		{syscall.SIGTERM, syscall.SIGTERM, echo, false},
		{os.Interrupt, syscall.SIGTERM, time.Millisecond, false},
	} {
		inBubble(t, func(t *testing.T, a *app) {
			a.destroy = func(context.Context) error { time.Sleep(time.Second); return nil }
			a.launch(nil)
			a.built()
			a.stop <- test.first
			time.Sleep(test.gap)
			a.stop <- test.second
			assert.Equal(t, test.clean, <-a.clean, test)
			a.built() // lets a forced stop end
		})
	}
}

func TestHangUpReloads(t *testing.T) {
	inBubble(t, func(t *testing.T, a *app) {
		a.launch(nil)
		write(t, "application.yaml", "port: 2")
		assert.Equal(t, []int{1}, a.built())
		a.hangUp <- syscall.SIGHUP
		assert.Equal(t, []int{2}, a.built())
		a.stop <- syscall.SIGTERM
		assert.True(t, <-a.clean)
	})
}

func TestWatch(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("symbolic links need privileges")
	}
	inBubble(t, func(t *testing.T, a *app) {
		var log bytes.Buffer
		write(t, "application.yaml", "port: 2")
		a.launch(nil, Watch(0), registry.WithLogger(slog.New(slog.NewTextHandler(&log, nil))))
		assert.Equal(t, []int{2}, a.built())

		write(t, "application.yaml", "port: 3")
		assert.Equal(t, []int{3}, a.built(), "written in place")

		write(t, "v1/application.yaml", "port: 4")
		write(t, "v2/application.yaml", "port: 5")
		for _, swap := range []struct {
			target, link string
			ports        []int
		}{{"v1", "..data", nil}, {"..data/application.yaml", "application.yaml", []int{4}}, {"v2", "..data", []int{5}}} {
			require.NoError(t, os.Symlink(swap.target, "next"))
			require.NoError(t, os.Rename("next", swap.link))
			assert.Equal(t, swap.ports, a.built(), "renamed over, and behind swapped links")
		}

		write(t, "application.yaml", "port: [")
		assert.Empty(t, a.built())
		require.NoError(t, os.Remove("application.yaml"))
		assert.Empty(t, a.built())

		half, err := os.Create("application.yaml")
		require.NoError(t, err)
		_, err = half.WriteString("port: 6")
		require.NoError(t, err)
		if writing.InProgress("application.yaml") {
			assert.Empty(t, a.built(), "half-written")
		}
		_, err = half.WriteString("0")
		require.NoError(t, errors.Join(err, half.Close()))
		assert.Equal(t, []int{60}, a.built())

		a.stop <- syscall.SIGTERM
		assert.True(t, <-a.clean)
		assert.Equal(t, 2, bytes.Count(log.Bytes(), []byte("refresh failed")), log.String())
		assert.Contains(t, log.String(), "has vanished")
	})
}

func TestWatchFollowsMountedSecrets(t *testing.T) {
	inBubble(t, func(t *testing.T, a *app) {
		write(t, "mounted/..data/port", "9") // as Kubernetes keeps them
		a.launch(nil, Watch(time.Second), registry.WithConfig(config.Dir("mounted")))
		assert.Equal(t, []int{1}, a.built())
		for _, port := range []int{2, 3} {
			write(t, "mounted/port", fmt.Sprintln(port))
			assert.Equal(t, []int{port}, a.built())
		}
		t.Setenv("PORT_FILE", "secret")
		write(t, "secret", "4")
		a.hangUp <- syscall.SIGHUP
		assert.Equal(t, []int{4}, a.built())
		write(t, "secret", "5")
		assert.Equal(t, []int{5}, a.built())
		a.stop <- syscall.SIGTERM
		assert.True(t, <-a.clean)
	})
}
