//go:build unix

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/example/jobs/stamp"
	"github.com/fitscan/fit/registry/plugin"
)

// TestMain lets the test's executable be the service and the plugin too, so that the race
// detector sees both.
func TestMain(m *testing.M) {
	switch filepath.Base(os.Args[0]) {
	case "jobs":
		main()
	case "stamp":
		plugin.Serve(stamp.Plugin)
	default:
		m.Run()
	}
}

// A service is the running program.
type service struct {
	cmd      *exec.Cmd
	settings map[string]string
	url      string
	reloads  chan bool // whether each has succeeded
	reading  sync.WaitGroup
	done     map[string]int // how often each job was done; valid after reading
	log      strings.Builder
}

func start(t *testing.T) *service {
	self, err := os.Executable()
	require.NoError(t, err)
	dir := t.TempDir()
	for _, name := range []string{"jobs", "stamp"} {
		require.NoError(t, os.Symlink(self, filepath.Join(dir, name)))
	}
	s := &service{cmd: exec.CommandContext(t.Context(), filepath.Join(dir, "jobs")), reloads: make(chan bool, 1), done: map[string]int{},
		settings: map[string]string{"http.addr": "127.0.0.1:0", "plugins.exec": filepath.Join(dir, "stamp"), "routes.answer": "a", "stamp.stamper.mark": "m"}}
	s.cmd.Dir = dir
	s.save(t)
	stdout, err := s.cmd.StdoutPipe()
	require.NoError(t, err)
	stderr, err := s.cmd.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, s.cmd.Start())

	s.reading.Add(2)
	go func() {
		defer s.reading.Done()
		defer close(s.reloads)
		for lines := bufio.NewScanner(stderr); lines.Scan(); {
			line := lines.Text()
			if fmt.Fprintln(&s.log, line); strings.Contains(line, "INFO refreshed") || strings.Contains(line, "ERROR refresh failed") {
				s.reloads <- strings.Contains(line, "INFO")
			}
		}
	}()
	lines := bufio.NewScanner(stdout)
	if lines.Scan() {
		s.url = "http://" + strings.TrimPrefix(lines.Text(), "listening ") + "/jobs"
	}
	go func() {
		defer s.reading.Done()
		for lines.Scan() {
			if words := strings.Fields(lines.Text()); words[0] == "done" {
				s.done[words[1]]++
			}
		}
	}()
	return s
}

func (s *service) save(t *testing.T) {
	var text strings.Builder
	for key, value := range s.settings {
		fmt.Fprintf(&text, "%s: %q\n", key, value)
	}
	require.NoError(t, os.WriteFile(filepath.Join(s.cmd.Dir, "application.yaml"), []byte(text.String()), 0o600))
}

// reload changes one setting, and reports whether the service has taken it.
func (s *service) reload(t *testing.T, key, value string) bool {
	before := s.settings[key]
	s.settings[key] = value
	s.save(t)
	require.NoError(t, s.cmd.Process.Signal(syscall.SIGHUP))
	taken, alive := <-s.reloads
	require.True(t, alive, "the service has ended")
	if !taken {
		s.settings[key] = before
	}
	return taken
}

func (s *service) post(client *http.Client, id string) (answer string, err error) {
	response, err := client.PostForm(s.url, url.Values{"id": {id}})
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%w: %s", errStatus, body)
	}
	return strings.TrimSpace(string(body)), err
}

var errStatus = errors.New("the service answered with an error")

func TestNoWorkIsLostInReloadsAndAStop(t *testing.T) {
	reloads := 200
	if testing.Short() {
		reloads = 30
	}
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	s := start(t)

	var ids atomic.Int64
	var accepted sync.Map
	var stopping atomic.Bool
	var clients sync.WaitGroup
	post := func(client *http.Client) (string, error) {
		id := strconv.FormatInt(ids.Add(1), 10)
		answer, err := s.post(client, id)
		if err == nil {
			accepted.Store(id, true)
		}
		return answer, err
	}
	once := &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	for _, client := range []*http.Client{once, once, {Transport: &http.Transport{}}, {Transport: &http.Transport{}}} {
		clients.Add(1)
		go func() {
			defer clients.Done()
			for {
				if _, err := post(client); err != nil {
					// Once the port has closed, a client is refused or reset before it is heard.
					assert.True(t, stopping.Load() && !errors.Is(err, errStatus), "%v", err)
					return
				}
				time.Sleep(time.Millisecond)
			}
		}()
	}

	for n := range reloads {
		edit := []struct {
			key, value string
			good       bool
		}{
			{"routes.answer", fmt.Sprint("a", n), true},
			{"http.timeout", fmt.Sprint(60+n, "s"), true},
			{"worker.queue", fmt.Sprint(n), true},
			{"http.addr", taken.Addr().String(), false},
			{"stamp.stamper.mark", fmt.Sprint("m", n), true},
			{"worker.queue", "many", false},
		}[n%6]
		require.Equal(t, edit.good, s.reload(t, edit.key, edit.value), "%+v", edit)
		answer, err := post(once)
		require.NoError(t, err)
		require.Contains(t, answer, s.settings["routes.answer"]+"m")
	}
	stopping.Store(true)
	require.NoError(t, s.cmd.Process.Signal(syscall.SIGTERM))
	clients.Wait()
	s.reading.Wait()
	require.NoError(t, s.cmd.Wait(), s.log.String())

	count := 0
	for id := range accepted.Range {
		count++
		require.Equal(t, 1, s.done[id.(string)], "job %s", id)
	}
	assert.Len(t, s.done, count, "each job that was done was answered")
	t.Logf("%d jobs over %d reloads", count, reloads)
}
