//go:build unix

package plugin_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/plugin"
)

func (r *rig) logged(text string) {
	r.t.Helper()
	eventually(r.t, func() bool { return strings.Contains(r.log.String(), text) })
}

func (r *rig) health() error {
	_, err := r.c.Health(r.t.Context())
	return err
}

func (r *rig) pid() int {
	pid, err := strconv.Atoi(r.greet("pid"))
	require.NoError(r.t, err)
	return pid
}

func TestARefusedReloadIsReportedAndNotUsedForARestart(t *testing.T) {
	t.Parallel()
	values := map[string]any{"p.s.word": "yo"}
	r := newRig(t, hostModule, settings(values))
	require.NoError(t, r.Exec(t.Context(), script(t, "p", "p 1 plain")))

	values["p.s.limits.x"] = "many"
	const refusal = "the plugin p keeps its old configuration"
	assert.ErrorContains(t, r.c.Reload(t.Context()), refusal)
	assert.ErrorContains(t, r.health(), refusal)
	assert.ErrorIs(t, r.fail("exit"), plugin.ErrUnavailable)
	r.await("Ann", "p1: yo Ann")
	assert.ErrorContains(t, r.health(), `"many"`)

	delete(values, "p.s.limits.x")
	assert.NoError(t, r.c.Reload(t.Context()))
	eventually(t, func() bool { return r.health() == nil })
}

func TestAReloadThatThePluginTakesBack(t *testing.T) {
	t.Parallel()
	values := map[string]any{"p.s.word": "yo"}
	r := newRig(t, hostModule, settings(values))
	require.NoError(t, r.Exec(t.Context(), script(t, "p", "p 1 running")))
	values["p.s.word"] = "fatal"
	for range 20 { // some of these come while the plugin is still going back
		_ = r.c.Reload(t.Context()) // the run method may fail before or after it returns
		eventually(t, func() bool { return strings.Contains(fmt.Sprint(r.health()), "cannot run with that word") })
	}
	r.logged("keeps its old configuration")
	assert.ErrorIs(t, r.fail("exit"), plugin.ErrUnavailable)
	r.await("Ann", "p1: yo Ann")
}

func TestAReloadThatMeetsACrashReachesTheNextProcess(t *testing.T) {
	t.Parallel()
	values := map[string]any{"p.s.word": "yo"}
	r := newRig(t, hostModule, settings(values))
	r.FreezeTimeout = -1
	require.NoError(t, r.Exec(t.Context(), script(t, "p", "p 1 plain")))
	pid := r.pid()
	require.NoError(t, syscall.Kill(pid, syscall.SIGSTOP))
	values["p.s.word"] = "hey"
	time.AfterFunc(300*time.Millisecond, func() { _ = syscall.Kill(pid, syscall.SIGKILL) })
	_ = r.c.Reload(t.Context()) // it fails if the plugin dies while it waits
	r.await("Ann", "p1: hey Ann")
	eventually(t, func() bool { return r.health() == nil })
}

func TestARestartTriesTheNewestConfigurationToo(t *testing.T) {
	t.Parallel()
	first, second := shell(t, "first", ""), shell(t, "second", "")
	values := map[string]any{"p.s.word": first}
	r := newRig(t, hostModule, settings(values))
	require.NoError(t, r.Exec(t.Context(), script(t, "p", "p 1 needy")))
	require.NoError(t, os.Remove(first))
	assert.ErrorIs(t, r.fail("exit"), plugin.ErrUnavailable)
	r.logged("no such file")
	values["p.s.word"] = second
	require.NoError(t, r.c.Reload(t.Context()))
	r.await("Ann", "p1: "+second+" Ann")
}

func TestARestartNeedsNeitherTheFileNorTheFolder(t *testing.T) {
	r, path := newRig(t, hostModule), script(t, "p", "p 1 plain")
	r.FreezeTimeout = 5 * time.Second // so that the folder is looked at often
	private := t.TempDir()
	t.Setenv("TMPDIR", private)
	require.NoError(t, r.Exec(t.Context(), path))
	script(t, path, "p 22 plain")
	folders, err := filepath.Glob(filepath.Join(private, "fit-*"))
	require.NoError(t, err)
	if len(folders) != 1 {
		t.Skip("the temporary folder's path is too long for a socket")
	}
	require.NoError(t, os.RemoveAll(folders[0]))
	r.logged("its socket was removed")
	r.await("Ann", "p1: hi Ann")

	require.NoError(t, os.Remove(path))
	require.NoError(t, os.RemoveAll(private))
	assert.ErrorIs(t, r.fail("exit"), plugin.ErrUnavailable)
	r.await("Ann", "p1: hi Ann")
}

func TestAFrozenPluginIsRestarted(t *testing.T) {
	t.Parallel()
	r := newRig(t, hostModule)
	r.FreezeTimeout = 3 * time.Second
	require.NoError(t, r.Exec(t.Context(), script(t, "p", "p 1 plain")))
	frozen := r.pid()
	require.NoError(t, syscall.Kill(frozen, syscall.SIGSTOP))
	r.logged("answered nothing for 3s")
	r.await("Ann", "p1: hi Ann")
	assert.NotEqual(t, frozen, r.pid())
}

func TestAPluginThatHangsAtStartHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	r := newRig(t, hostModule)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	hung, sound, done := script(t, "a", "a 1 hung"), script(t, "p", "p 1 plain"), make(chan error, 1)
	go func() { done <- r.Exec(ctx, hung, sound) }()
	eventually(t, func() bool { return strings.Contains(r.states.String(), "p1 started") })
	cancel()
	assert.ErrorContains(t, <-done, hung+": context canceled")
	assert.Equal(t, "p1: hi Ann", r.greet("Ann"))
}

func TestExecTriesAPluginThatHangsAgain(t *testing.T) {
	t.Parallel()
	r, tried := newRig(t, hostModule), filepath.Join(t.TempDir(), "tried")
	r.StartTimeout = 3 * time.Second
	path := shell(t, "p", fmt.Sprintf("[ -e %s ] && exec %s\ntouch %[1]s\nexec %[3]s", tried, script(t, "p", "p 1 plain"), script(t, "p", "p 1 hung")))
	require.NoError(t, r.Exec(t.Context(), path))
	assert.Contains(t, r.log.String(), "has not started in 3s")
	assert.Equal(t, "p1: hi Ann", r.greet("Ann"))
}

// watch watches a new folder until the test ends.
func (r *rig) watch() string {
	dir, done := r.t.TempDir(), make(chan error)
	go func() { done <- r.Watch(r.t.Context(), dir) }()
	r.t.Cleanup(func() { assert.NoError(r.t, <-done) })
	return dir
}

func TestAWatchedPluginThatHangsIsTriedAgain(t *testing.T) {
	t.Parallel()
	r, cured := newRig(t, hostModule), filepath.Join(t.TempDir(), "cured")
	r.StartTimeout = time.Second
	shell(t, filepath.Join(r.watch(), "p"), fmt.Sprintf("[ -e %s ] && exec %s\nexec %s", cured, script(t, "p", "p 1 plain"), script(t, "p", "p 1 hung")))
	r.logged("deadline exceeded")
	require.NoError(t, os.WriteFile(cured, nil, 0o644))
	r.await("Ann", "p1: hi Ann")
}
