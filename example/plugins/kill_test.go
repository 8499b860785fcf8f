//go:build unix

package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/plugin"
)

func TestAPluginKilledMidCall(t *testing.T) {
	// The script notes the process ID, and becomes the plugin.
	script, pidFile := filepath.Join(t.TempDir(), "english"), filepath.Join(t.TempDir(), "pid")
	require.NoError(t, os.WriteFile(script, fmt.Appendf(nil, "#!/bin/sh\necho $$ > %q\nexec %q\n", pidFile, program(t, "english")), 0o755))

	hold, entered, abandoned := make(chan bool, 1), make(chan bool), make(chan bool)
	a := start(t, weekday, clockThat(func(ctx context.Context) {
		select {
		case <-hold:
			close(entered)
			<-ctx.Done()
			close(abandoned)
		default:
		}
	}))
	require.NoError(t, a.Exec(t.Context(), script))
	text, err := os.ReadFile(pidFile)
	require.NoError(t, err)
	pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
	require.NoError(t, err)

	hold <- true
	failed := make(chan error)
	go func() {
		_, err := a.Welcome(t.Context(), "Ann")
		failed <- err
	}()
	<-entered
	require.NoError(t, syscall.Kill(pid, syscall.SIGKILL))
	assert.ErrorIs(t, <-failed, plugin.ErrUnavailable)
	<-abandoned // the plugin's own call into the host is cancelled

	eventually(t, func() bool {
		greeting, _ := a.Welcome(t.Context(), "Ann")
		return greeting == "Hello, Ann. Happy Monday."
	})
}
