//go:build unix

package plugin_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A loner is the puppet, running without a host.
type loner struct {
	*exec.Cmd
	t       *testing.T
	address string
	log     journal
}

func runAlone(t *testing.T, yaml string) *loner {
	l := &loner{Cmd: exec.Command(script(t, "p", "p 1 plain"), "--serve.listen=127.0.0.1:0"), t: t}
	l.Dir, l.Stderr = t.TempDir(), &l.log
	l.configure(yaml)
	require.NoError(t, l.Start())
	t.Cleanup(func() {
		require.NoError(t, l.Process.Signal(syscall.SIGTERM))
		assert.NoError(t, l.Wait(), l.log.String())
	})
	l.logged("address=")
	_, rest, _ := strings.Cut(l.log.String(), "address=")
	l.address = strings.Fields(rest)[0]
	return l
}

func (l *loner) configure(yaml string) {
	require.NoError(l.t, os.WriteFile(filepath.Join(l.Dir, "application.yaml"), []byte(yaml), 0o644))
}

func (l *loner) reload(yaml string) {
	l.configure(yaml)
	require.NoError(l.t, l.Process.Signal(syscall.SIGHUP))
}

func (l *loner) logged(text string) {
	l.t.Helper()
	eventually(l.t, func() bool { return strings.Contains(l.log.String(), text) })
}

func (l *loner) caller(token string) *rig {
	return dial(l.t, map[string]string{"url": "http://" + l.address, "token": token})
}

func TestAPluginAloneReloads(t *testing.T) {
	t.Parallel()
	l := runAlone(t, "serve.token: one")
	l.reload("serve.token: two\np.s.word: yo")
	l.caller("two").await("Ann", "p1: yo Ann")
	assert.ErrorContains(t, l.caller("one").fail("Ann"), "the token is missing or wrong")

	l.reload("serve.token: three\np.s.limits.x: many")
	l.logged("the configuration was not reloaded")
	l.reload("p.s.word: yo")
	l.logged("the server keeps its old settings")
	l.reload("serve.token: two\nserve.idleTimeout: 1s\np.s.word: yo")
	l.logged("takes a restart")
	assert.Equal(t, "p1: yo Ann", l.caller("two").greet("Ann"))
}

func TestAPluginAloneTellsItsHealth(t *testing.T) {
	t.Parallel()
	l := runAlone(t, "serve.token: t\np.s.word: sick")
	probe := func(token string) string {
		request, err := http.NewRequest(http.MethodGet, "http://"+l.address+"/healthz", nil)
		require.NoError(t, err)
		request.Close, request.Header["Authorization"] = true, []string{"Bearer " + token}
		response, err := new(http.Transport).RoundTrip(request)
		require.NoError(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		return fmt.Sprint(response.StatusCode, " ", strings.TrimSpace(string(body)))
	}
	assert.Equal(t, "503 not ready", probe(""))
	assert.Equal(t, `503 {"status":"down","checks":{"p/puppet":"it is sick"}}`, probe("t"))
	l.reload("serve.token: t")
	l.caller("t").await("Ann", "p1: hi Ann")
	assert.Equal(t, "200 ready", probe(""))
}

func TestAPluginAloneDropsACallerThatStalls(t *testing.T) {
	t.Parallel()
	l := runAlone(t, "serve.token: t\nserve.stallTimeout: 500ms")
	for token, status := range map[string]int{"t": http.StatusBadRequest, "wrong": http.StatusUnauthorized} {
		conn, err := net.Dial("tcp", l.address)
		require.NoError(t, err)
		defer conn.Close()
		require.NoError(t, conn.SetDeadline(time.Now().Add(30*time.Second)))
		fmt.Fprintf(conn, "POST /fit/v1/call/example.com/api.Greeter/Greet HTTP/1.1\r\nHost: p\r\nAuthorization: Bearer %s\r\nContent-Length: 11\r\n\r\n{", token)
		reader := bufio.NewReader(conn)
		response, err := http.ReadResponse(reader, nil)
		require.NoError(t, err)
		assert.Equal(t, status, response.StatusCode)
		_, err = io.Copy(io.Discard, reader)
		assert.NoError(t, err, "the connection ends")
	}
	assert.Equal(t, "slept", l.caller("t").greet("sleep"), "a call may take longer than a stall")
}

func TestAPluginAloneThatIsStoppedAsItStartsExitsCleanly(t *testing.T) {
	t.Parallel()
	l := &loner{Cmd: exec.Command(script(t, "p", "p 1 hung"), "--serve.listen=127.0.0.1:0", "--serve.token=t"), t: t}
	l.Stderr = &l.log
	require.NoError(t, l.Start())
	l.logged("the plugin hangs")
	require.NoError(t, l.Process.Signal(syscall.SIGTERM))
	assert.NoError(t, l.Wait(), l.log.String())
}

func TestAPluginAloneDoesNotServeWhenItIsOnlyAsked(t *testing.T) {
	t.Parallel()
	ask := func(flag string) (string, error) {
		out, err := exec.Command(script(t, "p", "p 1 broken"), "--serve.listen=127.0.0.1:0", "--serve.token=t", flag).CombinedOutput()
		return string(out), err
	}
	out, err := ask("--help")
	assert.NoError(t, err)
	assert.Regexp(t, `(?s)--serve.listen +string.*--p.s.word +string`, out)
	out, err = ask("--check-config")
	assert.Error(t, err)
	assert.Contains(t, out, "has no --check-config")
}
