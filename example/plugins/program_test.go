package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/example/plugins/api"
	"github.com/fitscan/fit/example/plugins/english"
)

// serve runs the plugin by itself on the loopback interface, and returns its URL.
func serve(t *testing.T, path string) string {
	cmd := exec.CommandContext(t.Context(), path, "--serve.listen=127.0.0.1:0", "--english.greeter.mark=!")
	cmd.Env = append(cmd.Environ(), "SERVE_TOKEN=sesame")
	stderr, err := cmd.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the end of the test's context kills it
	line, _ := bufio.NewReader(stderr).ReadString('\n')
	_, address, found := strings.Cut(strings.TrimSpace(line), "address=")
	require.True(t, found, line)
	return "http://" + address
}

func TestOneCallerThreePlaces(t *testing.T) {
	for _, flag := range []string{"--plugins.builtin", "--plugins.exec=" + program(t, "english"), "--api.greeter.url=" + serve(t, program(t, "english"))} {
		cmd := exec.CommandContext(t.Context(), program(t, "plugins"), flag, "--english.greeter.mark=!")
		cmd.Env = append(cmd.Environ(), "API_GREETER_TOKEN=sesame")
		var stderr strings.Builder
		cmd.Stdin, cmd.Stderr = strings.NewReader("Ann\n\n"), &stderr
		out, err := cmd.Output()
		require.NoError(t, err, "%s: %s", flag, &stderr)
		assert.Equal(t, "Hello, Ann!\nerror: cannot greet in English: the visitor has no name\n", string(out), flag)
		assert.NotRegexp(t, "WARN|ERROR", stderr.String(), flag)
	}
}

func TestErrorsKeepTheirIdentity(t *testing.T) {
	compiled, child := start(t, nil), start(t, nil)
	require.NoError(t, compiled.Load(t.Context(), english.Plugin))
	require.NoError(t, child.Exec(t.Context(), program(t, "english")))
	remote := start(t, map[string]any{"api.Greeter.url": serve(t, program(t, "english")), "api.Greeter.token": "sesame"})
	for _, a := range []app{compiled, child, remote} {
		_, err := a.Welcome(t.Context(), "")
		assert.ErrorIs(t, err, api.ErrNoName)
	}
}

// A session is the host program, running.
type session struct {
	*exec.Cmd
	in  io.Writer
	out *bufio.Reader
	// temp is its temporary folder.
	temp string
}

func run(t *testing.T, args ...string) *session {
	s := &session{Cmd: exec.CommandContext(t.Context(), program(t, "plugins"), args...), temp: t.TempDir()}
	s.Env = append(s.Environ(), "TMPDIR="+s.temp, "TMP="+s.temp)
	var err error
	s.in, err = s.StdinPipe()
	require.NoError(t, err)
	out, err := s.StdoutPipe()
	require.NoError(t, err)
	s.out = bufio.NewReader(out)
	require.NoError(t, s.Start())
	t.Cleanup(func() {
		_, _ = io.Copy(io.Discard, s.out) // the end of the test's context kills it
		_ = s.Wait()
	})
	return s
}

func (s *session) ask(name string) string {
	_, _ = io.WriteString(s.in, name+"\n") // a failure shows in the answer
	line, _ := s.out.ReadString('\n')
	return strings.TrimSpace(line)
}

func TestAWatchedFolder(t *testing.T) {
	dir := t.TempDir()
	s := run(t, "--plugins.watch="+dir)
	const nothing = "error: nothing that is loaded implements api.Greeter"
	assert.Equal(t, nothing, s.ask("Ann"))
	path := filepath.Join(dir, filepath.Base(program(t, "english")))
	require.NoError(t, os.Link(program(t, "english"), path))
	eventually(t, func() bool { return s.ask("Ann") == "Hello, Ann." })
	require.NoError(t, os.Remove(path))
	eventually(t, func() bool { return s.ask("Ann") == nothing })
}

func TestNoPluginOutlivesAKilledHost(t *testing.T) {
	s := run(t, "--plugins.exec="+program(t, "english"))
	require.Equal(t, "Hello, Ann.", s.ask("Ann"))
	files := func() []os.DirEntry {
		entries, err := os.ReadDir(s.temp)
		require.NoError(t, err)
		return entries
	}
	require.Len(t, files(), 1)
	require.NoError(t, s.Process.Kill())
	// The plugin shares the host's output, which therefore ends only when both have.
	_, err := io.Copy(io.Discard, s.out)
	require.NoError(t, err)
	assert.Empty(t, files())
}

func TestAProgramWithoutPluginsLinksNoneOfThis(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "github.com/fitscan/fit/example/hello").Output()
	require.NoError(t, err)
	packages := strings.Fields(string(out))
	assert.Contains(t, packages, "github.com/fitscan/fit/registry")
	assert.NotContains(t, packages, "net/http")
	assert.NotContains(t, packages, "os/exec")
	assert.NotContains(t, string(out), "registry/plugin")
}

func TestGeneratedFilesAreCurrent(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "tool", "fitscan", "check").CombinedOutput()
	require.NoError(t, err, "%s", out)
}
