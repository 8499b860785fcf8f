//go:build unix

package process

import (
	"context"
	"net"
	"net/http"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

func TestAProcessThatAnswersSlowlyIsNotFrozen(t *testing.T) {
	const limit = 3 * time.Second
	folder, err := newFolder()
	require.NoError(t, err)
	defer folder.Remove()
	require.NoError(t, os.WriteFile(folder.HostSocket(), nil, 0o600))
	listener, err := net.Listen("unix", folder.PluginSocket())
	require.NoError(t, err)
	pings := make(chan bool, 100)
	server := &http.Server{Handler: &wire.Server{MaxBody: wire.MaxMessage, Verbs: map[string]wire.Verb{
		VerbPing: func(context.Context, *wire.Request) (any, error) {
			time.Sleep(limit/missesAllowed + 50*time.Millisecond)
			pings <- true
			return nil, nil
		},
	}}}
	go server.Serve(listener)
	defer server.Close()

	// The server answers for the child, which is only there to be killed.
	c := &child{folder: folder, cmd: exec.CommandContext(t.Context(), "sleep", "600"), exited: make(chan struct{})}
	require.NoError(t, c.cmd.Start())
	go func() { _ = c.cmd.Wait(); close(c.exited) }()
	p := &Process{options: Options{FreezeTimeout: limit}, child: c, Client: wire.OverSocket("p", folder.PluginSocket), life: t.Context()}
	p.guard()
	t.Cleanup(p.goroutines.Wait)
	for range missesAllowed + 1 {
		select {
		case <-pings:
		case <-c.exited:
			t.Fatal(c.exit())
		}
	}
}
