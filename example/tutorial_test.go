//go:build unix

package example

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// shownAddress is where the tutorial's server listens. The test has it take a
// free port instead, and reads that address wherever the page shows this one.
const shownAddress = "127.0.0.1:8080"

var (
	// fenced matches a block, and the line that introduces it.
	fenced = regexp.MustCompile("(?ms)^([^\n]*)\n\n```(\\w*)\n(.*?)^```$")
	// namesFile matches the line before a Go block.
	namesFile = regexp.MustCompile("(Save this as|has written) `(.+)`:$")
	prompt    = regexp.MustCompile(`(?m)^\$ `)
	// varies matches output that depends on the machine.
	varies  = regexp.MustCompile(`(?m)^go: downloading .*\n|\t(\d+\.\d+s|\(cached\))$`)
	address = regexp.MustCompile(`127\.0\.0\.1:\d+`)
)

// TestTutorial does what each block of the tutorial says, and compares what it
// sees with what the page shows.
func TestTutorial(t *testing.T) {
	t.Parallel()
	checkoutFiles(t)
	page, err := os.ReadFile("../docs/tutorial.md")
	require.NoError(t, err)
	blocks := fenced.FindAllStringSubmatch(string(page), -1)
	require.NotEmpty(t, blocks)
	require.Len(t, blocks, strings.Count(string(page), "```")/2, "every block is followed")

	checkout, err := filepath.Abs("..")
	require.NoError(t, err)
	r := &reader{t: t, dir: t.TempDir(), env: []string{
		"FIT=" + checkout, "GOWORK=off", "HTTP_ADDR=127.0.0.1:0", "no_proxy=127.0.0.1",
	}}
	for _, block := range blocks {
		lead, language, text := block[1], block[2], block[3]
		switch file := namesFile.FindStringSubmatch(lead); {
		case language == "go" && file != nil && file[1] == "Save this as":
			r.save(file[2], text)
		case language == "go" && file != nil:
			written, err := os.ReadFile(filepath.Join(r.dir, file[2]))
			require.NoError(t, err)
			require.Equal(t, text, string(written))
		case language == "console" && strings.HasPrefix(text, "^C\n"):
			r.interrupt(strings.TrimPrefix(text, "^C\n"))
		case language == "console" && strings.HasPrefix(text, "$ "):
			for _, entry := range prompt.Split(text, -1)[1:] {
				command, shown, _ := strings.Cut(entry, "\n")
				if strings.Contains(shown, shownAddress) {
					r.serve(command, shown)
				} else {
					r.run(command, shown)
				}
			}
		default:
			t.Fatalf("the test cannot follow this block:\n%s", block[0])
		}
	}
	require.Nil(t, r.server, "the tutorial stops its server")
}

// A reader is someone at a shell who follows the tutorial.
type reader struct {
	t   *testing.T
	dir string
	env []string

	server  *exec.Cmd
	output  *bufio.Reader // the server's
	address string        // the server's
}

func (r *reader) save(name, text string) {
	path := filepath.Join(r.dir, name)
	require.NoError(r.t, os.MkdirAll(filepath.Dir(path), 0o700))
	require.NoError(r.t, os.WriteFile(path, []byte(text), 0o600))
}

// shell prepares a command in a process group of its own, as a terminal does.
func (r *reader) shell(script string) *exec.Cmd {
	cmd := exec.CommandContext(r.t.Context(), "sh", "-c", script)
	cmd.Dir = r.dir
	cmd.Env = append(cmd.Environ(), r.env...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}

// run runs a command to its end. Only one that shows a position may fail, and
// that one must.
func (r *reader) run(command, shown string) {
	where := filepath.Join(r.t.TempDir(), "pwd")
	cmd := r.shell(strings.ReplaceAll(command, shownAddress, r.address) + ` && pwd >"$WHERE"`)
	cmd.Env = append(cmd.Env, "WHERE="+where)
	out, err := cmd.CombinedOutput()
	r.compare(command, shown, string(out))
	if regexp.MustCompile(`\.go:\d+:\d+: `).MatchString(shown) {
		require.Error(r.t, err, command)
		return
	}
	require.NoError(r.t, err, command)
	dir, err := os.ReadFile(where)
	require.NoError(r.t, err)
	r.dir = strings.TrimSpace(string(dir))
}

// serve leaves a command running once it has printed its address.
func (r *reader) serve(command, shown string) {
	cmd := r.shell("exec " + command)
	pipe, err := cmd.StdoutPipe()
	require.NoError(r.t, err)
	cmd.Stderr = cmd.Stdout
	require.NoError(r.t, cmd.Start())
	r.t.Cleanup(func() { cmd.Wait() })
	r.server, r.output, r.address = cmd, bufio.NewReader(pipe), ""
	var out string
	for r.address == "" {
		line, err := r.output.ReadString('\n')
		out += line
		require.NoError(r.t, err, "$ %s\n%s", command, out)
		r.address = address.FindString(line)
	}
	r.compare(command, shown, strings.ReplaceAll(out, r.address, shownAddress))
}

// interrupt presses Ctrl-C at the server.
func (r *reader) interrupt(shown string) {
	require.NotNil(r.t, r.server)
	require.NoError(r.t, syscall.Kill(-r.server.Process.Pid, syscall.SIGINT))
	out, err := io.ReadAll(r.output)
	require.NoError(r.t, err)
	r.compare("^C", shown, string(out))
	require.NoError(r.t, r.server.Wait())
	r.server = nil
}

func (r *reader) compare(command, shown, got string) {
	require.Equal(r.t, varies.ReplaceAllString(shown, ""), varies.ReplaceAllString(got, ""), "$ %s", command)
}
