//go:build unix

package plugin_test

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAPluginThatIsStuckBeforeServeEndsWithItsHost(t *testing.T) {
	t.Parallel()
	const suspended = "a suspended one"
	deaf := script(t, "p", "p 1 deaf")
	stuck := map[string]string{"a Go program that catches signals": deaf}
	if runtime.GOOS == "linux" {
		stuck["any program"] = shell(t, "p", "echo $$; exec sleep 600")
		stuck["one that a script waits for"] = shell(t, "p", deaf+"; exit")
		stuck[suspended] = deaf
	}
	for name, path := range stuck {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			host := exec.CommandContext(t.Context(), script(t, "host", "host "+path+" host"))
			host.Env = append(os.Environ(), "TMPDIR="+t.TempDir())
			out, err := host.StdoutPipe()
			require.NoError(t, err)
			require.NoError(t, host.Start())
			var pid int
			_, err = fmt.Fscan(out, &pid)
			require.NoError(t, err)
			if name == suspended {
				require.NoError(t, syscall.Kill(pid, syscall.SIGSTOP))
				eventually(t, func() bool {
					status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
					return strings.Contains(string(status), "(stopped)")
				})
			}
			require.NoError(t, host.Process.Kill())
			// The plugin shares the host's output, which therefore ends only when both have.
			ended := make(chan int64, 1)
			go func() { n, _ := io.Copy(io.Discard, out); ended <- n }()
			eventually(t, func() bool { return len(ended) > 0 })
			require.Error(t, host.Wait())
		})
	}
}
