//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// buildRolling generates and builds testdata/rolling, with edit applied to each file.
func buildRolling(t *testing.T, edit func(string) string) string {
	dir := t.TempDir()
	checkout, err := filepath.Abs("../..")
	require.NoError(t, err)
	write := func(from, name string, edit func(string) string) {
		text, err := os.ReadFile(filepath.Join(from, name))
		require.NoError(t, err)
		require.NoError(t, os.MkdirAll(filepath.Join(dir, filepath.Dir(name)), 0o755))
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(edit(string(text))), 0o644))
	}
	rename := strings.NewReplacer("github.com/fitscan/fit/example/plugins", "rolling", "../..", fmt.Sprintf("%q", checkout)).Replace
	write(".", "go.mod", rename)
	write(".", "go.sum", rename)
	require.NoError(t, fs.WalkDir(os.DirFS("testdata/rolling"), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			write("testdata/rolling", name, edit)
		}
		return err
	}))
	fitscan, err := exec.CommandContext(t.Context(), "go", "tool", "-n", "fitscan").Output()
	require.NoError(t, err)
	command(t, dir, strings.TrimSpace(string(fitscan)), "--no-cache")
	command(t, dir, "go", "build", "-ldflags=-s -w", "-o", "program")
	return filepath.Join(dir, "program")
}

// A site is a host with its plugins, behind a balancer that can be moved to another host.
type site struct {
	t      *testing.T
	folder string
	// Calls hold mu for reading, so a host is stopped only when it has none.
	mu   sync.RWMutex
	url  string
	stop func()
}

// place calls the front by the documented route.
func place(url, item string) (string, error) {
	request, err := http.NewRequest(http.MethodPost, url+"/fit/v1/call/rolling/api.Front/Place", strings.NewReader(fmt.Sprintf(`{"args": [%q]}`, item)))
	if err != nil {
		return "", err
	}
	request.Header.Set("Authorization", "Bearer sesame")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	var reply struct {
		Results []string
		Error   *struct{ Text string }
	}
	if err := json.NewDecoder(response.Body).Decode(&reply); err != nil || reply.Error != nil {
		return "", fmt.Errorf("%s: %v %v", response.Status, err, reply.Error)
	}
	return reply.Results[0], nil
}

func (s *site) place(item string) (string, error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return place(s.url, item)
}

func (s *site) deploy(name, program string) {
	if name != "host" {
		require.NoError(s.t, os.WriteFile(filepath.Join(s.folder, name), fmt.Appendf(nil, "#!/bin/sh\nexec %q %s\n", program, name), 0o755))
		return
	}
	cmd := exec.Command(program, s.folder)
	in, err := cmd.StdinPipe()
	require.NoError(s.t, err)
	out, err := cmd.StdoutPipe()
	require.NoError(s.t, err)
	require.NoError(s.t, cmd.Start())
	stop := sync.OnceFunc(func() {
		in.Close()
		_, _ = io.Copy(io.Discard, out)
		assert.NoError(s.t, cmd.Wait())
	})
	s.t.Cleanup(stop)
	url, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(s.t, err)
	url = strings.TrimSpace(url)
	eventually(s.t, func() bool { _, err := place(url, "probe"); return err == nil })
	s.mu.Lock()
	s.url, s.stop, stop = url, stop, s.stop
	s.mu.Unlock()
	stop()
}

func TestAHostAndTwoPluginsRollForwardAndBack(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds two programs")
	}
	t.Parallel()
	added := regexp.MustCompile(`(?m)^.*// added\n`)
	programs := map[int]string{
		1: buildRolling(t, func(text string) string { return strings.ReplaceAll(added.ReplaceAllString(text, ""), "Order", "Job") }),
		2: buildRolling(t, func(text string) string { return text }),
	}
	s := &site{t: t, folder: t.TempDir(), stop: func() {}}
	for _, name := range []string{"front", "back", "host"} {
		s.deploy(name, programs[1])
	}
	var done atomic.Bool
	var answered atomic.Int64
	var callers sync.WaitGroup
	defer callers.Wait()
	defer done.Store(true)
	for i := range 4 {
		callers.Go(func() {
			for item := strings.Repeat("x", 1+i*400); !done.Load(); answered.Add(1) { // the long ones go in parts
				if _, err := s.place(item); !assert.NoError(t, err) {
					return
				}
			}
		})
	}
	// This passes through all eight combinations.
	for _, step := range []struct {
		name    string
		version int
		want    string
	}{
		{"front", 2, "front2 back1 host1 ping=false"},
		{"back", 2, "front2 back2 host1 ping=true noted"},
		{"host", 2, "front2 back2 host2 ping=true noted"},
		{"back", 1, "front2 back1 host2 ping=false"},
		{"front", 1, "front1 back1 host2"},
		{"back", 2, "front1 back2 host2"},
		{"host", 1, "front1 back2 host1"},
		{"back", 1, "front1 back1 host1"},
	} {
		s.deploy(step.name, programs[step.version])
		eventually(t, func() bool { trail, _ := s.place("tea"); return trail == step.want })
		before := answered.Load()
		eventually(t, func() bool { return answered.Load() > before+20 })
	}
	t.Logf("%d calls", answered.Load())
}
