package plugin_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/plugin"
)

// checkCrossing tests what must be the same wherever the puppet called p1 runs.
func checkCrossing(t *testing.T, r *rig) {
	assert.Equal(t, "p1: hi Ann", r.greet("Ann"))

	text, err := r.greeter.Greet(t.Context(), "nobody")
	assert.Equal(t, "partial", text)
	assert.EqualError(t, err, "p1: no name")
	assert.ErrorIs(t, err, errNoName)
	assert.NotErrorIs(t, err, plugin.ErrUnavailable)
	assert.Same(t, errNoName, r.fail("bare"))

	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Hour)
	defer cancel()
	text, _ = r.greeter.Greet(ctx, "deadline")
	assert.Equal(t, "5h0m0s", text)

	done := make(chan error)
	go func() { _, err := r.greeter.Greet(ctx, "wait"); done <- err }()
	r.await("events", "waiting")
	cancel()
	assert.ErrorIs(t, <-done, context.Canceled)
	r.await("events", "waiting, ended")

	ctx, cancel = context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	_, err = r.greeter.Greet(ctx, "wait")
	assert.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestCallsCrossToAProcess(t *testing.T) {
	r, path := newRig(t, hostModule), script(t, "p", "p 1 plain")
	private := t.TempDir()
	t.Setenv("TMPDIR", private)
	require.NoError(t, r.Exec(t.Context(), path))
	assert.Equal(t, []plugin.Status{{Name: "p", Version: "1", Level: 1, Path: path, State: plugin.Started}}, r.Plugins())
	checkCrossing(t, r)
	assert.EqualError(t, r.fail("panic"), "api.Greeter.Greet panicked: boom")
	checks, err := r.c.Health(t.Context())
	require.NoError(t, err)
	assert.Len(t, checks, 1)

	require.NoError(t, r.Unload(t.Context(), "p"))
	assert.Equal(t, "p1 loaded, p1 initialized, p1 started, p1 stopped", r.states.String())
	left, err := os.ReadDir(private)
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestAProcessGetsItsBlock(t *testing.T) {
	t.Setenv("T_P_S_TIMEOUT_READ", "9s")
	values := map[string]any{"version": "1.10", "p.s": map[string]any{
		"word": "$${x} ${version}", "hosts": []string{"z"}, "limits": map[string]int{"example.com": 3},
	}}
	r := newRig(t, hostModule, registry.WithConfig(config.Map(values), config.Env("T")))
	require.NoError(t, r.Exec(t.Context(), script(t, "p", "p 1 plain")))
	assert.Equal(t, "{${x} 1.10 [z] map[example.com:3] {9s}}", r.greet("config"))

	values["p.s"] = map[string]any{"word": "yo"}
	require.NoError(t, r.c.Reload(t.Context()))
	assert.Equal(t, "{yo [a b c] map[] {9s}}", r.greet("config"))
}

func TestAProcessCallsOut(t *testing.T) {
	t.Run("to the host", func(t *testing.T) {
		r := newRig(t, withAPI(saying("hello")))
		assert.ErrorContains(t, r.Exec(t.Context(), script(t, "c", "c Ann caller")), `heard "hello Ann", false`)
	})
	t.Run("to a fake", func(t *testing.T) {
		fake := greeterFunc(func(context.Context, string) (string, error) { return "fake", nil })
		r := newRig(t, withAPI(saying("hello")), registry.Replace[Greeter](fake))
		assert.ErrorContains(t, r.Exec(t.Context(), script(t, "c", "c Ann caller")), `heard "fake", false`)
	})
	for name, m := range map[string]*registry.Module{"to a sibling": hostModule, "past a host that lacks the service": module()} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, m)
			// The longer name has the higher level.
			assert.ErrorContains(t, r.Exec(t.Context(), script(t, "c", "caller nobody caller"), script(t, "p", "p 1 plain")), `heard "partial", true`)
		})
	}
}

func TestAProcessIsChosenByAlias(t *testing.T) {
	r := newRig(t, withAPI(saying("hello")), settings(map[string]any{"api.Greeter.use": "q-alias"}))
	require.NoError(t, r.Exec(t.Context(), script(t, "p", "p 1 plain"), script(t, "q", "q 1 plain")))
	assert.Equal(t, "q1: hi Ann", r.greet("Ann"))
}

func TestBadExecutablesAreRefused(t *testing.T) {
	r := newRig(t, hostModule)
	require.NoError(t, r.Exec(t.Context(), script(t, "p", "p 1 plain")))
	broken := script(t, "p", "p 3 broken")
	other, sleeper := shell(t, "other", "exit 7"), shell(t, "sleeper", "exec sleep 60")
	private := t.TempDir()
	t.Setenv("TMPDIR", private)

	assert.ErrorContains(t, r.Exec(t.Context(), broken), "puppet failed to create: no database")
	assert.ErrorContains(t, r.Exec(t.Context(), other), "its process ended (exit status 7) before it said hello")
	assert.ErrorIs(t, r.Exec(t.Context(), other+".missing"), os.ErrNotExist)
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	assert.ErrorIs(t, r.Exec(ctx, sleeper), context.DeadlineExceeded)

	assert.Equal(t, "p1: hi Ann", r.greet("Ann"))
	left, err := os.ReadDir(private)
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestACrashedProcessIsRestarted(t *testing.T) {
	r, path := newRig(t, hostModule), script(t, "p", "p 1 plain")
	require.NoError(t, r.Exec(t.Context(), shell(t, "wrapper", "exec "+path)))
	script(t, path, "p 2 plain")
	assert.ErrorIs(t, r.fail("exit"), plugin.ErrUnavailable)
	eventually(t, func() bool { return strings.Contains(r.log.String(), "has changed since it was loaded") })
	assert.ErrorIs(t, r.fail("Ann"), plugin.ErrUnavailable)
	assert.Equal(t, plugin.Stopped, r.Plugins()[0].State)
	_, err := r.c.Health(t.Context())
	assert.ErrorIs(t, err, plugin.ErrUnavailable)

	script(t, path, "p 1 plain")
	r.await("Ann", "p1: hi Ann")
	eventually(t, func() bool { return r.Plugins()[0].State == plugin.Started })
	assert.Regexp(t, `(?s)exit status 3\)" restartIn=100ms.*restartIn=200ms`, r.log.String())
}

func TestWatch(t *testing.T) {
	r, dir := newRig(t, hostModule), t.TempDir()
	assert.ErrorIs(t, r.Watch(t.Context(), filepath.Join(dir, "missing")), os.ErrNotExist)
	first, second := script(t, filepath.Join(dir, "first"), "p 1 plain"), filepath.Join(dir, "second")
	script(t, filepath.Join(dir, ".hidden"), "hidden 1 plain")
	require.NoError(t, os.WriteFile(filepath.Join(dir, "README"), nil, 0o644))
	done := make(chan error)
	go func() { done <- r.Watch(context.Background(), dir) }()
	logged := func(text string) {
		t.Helper()
		eventually(t, func() bool { return strings.Contains(r.log.String(), text) })
	}
	r.await("Ann", "p1: hi Ann")

	script(t, first, "p 22 plain")
	r.await("Ann", "p22: hi Ann")

	script(t, first, "p 3 broken")
	logged("no database")
	assert.ErrorIs(t, r.fail("exit"), plugin.ErrUnavailable)
	r.await("Ann", "p22: hi Ann") // restarted from its copy

	script(t, second, "p 4 plain")
	logged("is already loaded from")
	require.NoError(t, os.Remove(first))
	r.await("Ann", "p4: hi Ann")

	script(t, second, "other 5 plain")
	r.await("Ann", "other5: hi Ann")

	require.NoError(t, os.Remove(second))
	eventually(t, func() bool { return len(r.Plugins()) == 0 })
	require.NoError(t, r.c.Stop(t.Context()))
	assert.NoError(t, <-done)
	assert.Equal(t, 2, strings.Count(r.log.String(), "cannot follow"), r.log.String())
}
