//go:build unix

package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// firstRelease is the commit whose executables must keep working.
const firstRelease = "24808b4"

func command(t *testing.T, dir, name string, args ...string) {
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir, cmd.Env = dir, append(cmd.Environ(), "GOWORK=off")
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s: %s", cmd, out)
}

// buildRelease builds this example as the first release has it, into the folder that it returns.
func buildRelease(t *testing.T) string {
	if exec.Command("git", "cat-file", "-e", firstRelease+"^{commit}").Run() != nil {
		t.Skip("it needs a git clone with the history")
	}
	dir := t.TempDir()
	command(t, "../..", "git", "archive", "-o", filepath.Join(dir, "release.tar"), firstRelease)
	command(t, dir, "tar", "-xf", "release.tar")
	// The build cache is of no help in a new folder, so the compiler is spared the optimising.
	command(t, filepath.Join(dir, "example/plugins"), "go", "build", "-buildvcs=false", "-ldflags=-s -w",
		"-gcflags=github.com/fitscan/...=-N -l -dwarf=false", "-o", filepath.Join(dir, "bin")+"/", ".", "./cmd/english")
	return filepath.Join(dir, "bin")
}

func TestProgramsOfTheFirstReleaseWorkWithTodays(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the first release")
	}
	t.Parallel()
	old := buildRelease(t)
	oldHost, oldPlugin := filepath.Join(old, "plugins"), filepath.Join(old, "english")
	long := strings.Repeat("Ann", 2000) // which today's programs would send in parts
	for host, plugin := range map[string]string{oldHost: program(t, "english"), program(t, "plugins"): oldPlugin} {
		for _, test := range []struct {
			flags []string
			end   string
		}{
			{[]string{"--plugins.exec=" + plugin, "--english.greeter.mark=!", "--english.greeter.weekday"}, `! Happy \w+day!`},
			{[]string{"--api.greeter.url=" + serve(t, plugin), "--api.greeter.token=sesame"}, "!"},
		} {
			cmd := exec.CommandContext(t.Context(), host, test.flags...)
			var stderr strings.Builder
			cmd.Stdin, cmd.Stderr = strings.NewReader("Bo\n"+long+"\n\n"), &stderr
			out, err := cmd.Output()
			require.NoError(t, err, "%s: %s", cmd, &stderr)
			assert.Regexp(t, "^Hello, Bo"+test.end+"\nHello, LONG"+test.end+"\nerror: cannot greet in English: the visitor has no name\n$",
				strings.Replace(string(out), long, "LONG", 1), cmd)
			assert.NotRegexp(t, "WARN|ERROR", stderr.String(), cmd)
		}
	}

	t.Run("a reload, and health", func(t *testing.T) {
		values := map[string]any{}
		a := start(t, values)
		require.NoError(t, a.Exec(t.Context(), oldPlugin))
		values["english.greeter.mark"] = "?"
		require.NoError(t, a.container.Reload(t.Context()))
		greeting, err := a.Welcome(t.Context(), "Bo")
		require.NoError(t, err)
		assert.Equal(t, "Hello, Bo?", greeting)
		values["english.greeter.weekday"] = "perhaps"
		assert.ErrorContains(t, a.container.Reload(t.Context()), "keeps its old configuration")
		_, err = a.container.Health(t.Context())
		assert.ErrorContains(t, err, "perhaps")
	})
}
