//go:build unix

package plugin_test

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAPluginThatIsStuckBeforeServeEndsWithItsHost(t *testing.T) {
	t.Parallel()
	stuck := map[string]string{"a Go program that catches signals": script(t, "p", "p 1 deaf")}
	if runtime.GOOS == "linux" {
		stuck["any program"] = shell(t, "p", "echo stuck; exec sleep 600")
	}
	for name, path := range stuck {
		t.Run(name, func(t *testing.T) {
			host := exec.CommandContext(t.Context(), script(t, "host", "host "+path+" host"))
			host.Env = append(os.Environ(), "TMPDIR="+t.TempDir())
			out, err := host.StdoutPipe()
			require.NoError(t, err)
			require.NoError(t, host.Start())
			_, err = bufio.NewReader(out).ReadString('\n')
			require.NoError(t, err)
			require.NoError(t, host.Process.Kill())
			// The plugin shares the host's output, which therefore ends only when both have.
			ended := make(chan int64, 1)
			go func() { n, _ := io.Copy(io.Discard, out); ended <- n }()
			eventually(t, func() bool { return len(ended) > 0 })
			require.Error(t, host.Wait())
		})
	}
}
