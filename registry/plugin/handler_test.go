package plugin_test

import (
	"bufio"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/plugin"
)

// serve offers the puppet p1 on the loopback interface.
func serve(t *testing.T) *httptest.Server {
	r := newRig(t, module(tenantPropagator))
	require.NoError(t, r.Load(t.Context(), executable("p", "1", "plain")))
	handler, err := plugin.Handler(r.c, plugin.HandlerOptions{Token: "sesame", MaxBody: 1000})
	require.NoError(t, err)
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server
}

func dial(t *testing.T, block map[string]string) *rig {
	return newRig(t, hostModule, settings(map[string]any{"api.Greeter": block}))
}

func TestCallsCrossToAURL(t *testing.T) {
	server := serve(t)
	r := dial(t, map[string]string{"url": server.URL + "/behind/a/balancer/", "token": "sesame"})
	checkCrossing(t, r)
	assert.ErrorIs(t, r.fail(strings.Repeat("x", 1000)), plugin.ErrRefused)
	assert.ErrorIs(t, dial(t, map[string]string{"url": server.URL, "token": "sesam"}).fail("Ann"), plugin.ErrRefused)
	assert.ErrorIs(t, dial(t, map[string]string{"url": server.URL, "token": "sesame", "use": "q"}).fail("Ann"), plugin.ErrUnavailable)

	greeter, err := registry.Get[Greeter](r.load("child", withAPI()))
	require.NoError(t, err)
	text, _ := greeter.Greet(t.Context(), "Bo")
	assert.Equal(t, "p1: hi Bo", text, "a child's proxy has the host's settings")
	assert.ErrorContains(t, r.Exec(t.Context(), script(t, "c", "c Cy caller")), `heard "p1: hi Cy"`)

	snapshot, err := r.c.Snapshot()
	require.NoError(t, err)
	assert.Contains(t, snapshot.Config, registry.ConfigValue{Component: "api.Greeter", Key: "api.Greeter.token", Value: "******", Origin: "config.Map"})

	server.Close()
	assert.ErrorIs(t, r.fail("Ann"), plugin.ErrUnavailable)
}

func TestAnAnswerFromSomethingElse(t *testing.T) {
	server := httptest.NewServer(http.RedirectHandler("/elsewhere", http.StatusTemporaryRedirect))
	defer server.Close()
	err := dial(t, map[string]string{"url": server.URL, "token": "t"}).fail("Ann")
	assert.ErrorIs(t, err, plugin.ErrUnavailable)
	assert.ErrorContains(t, err, "307 Temporary Redirect")
}

func TestRequests(t *testing.T) {
	server := serve(t)
	const greet = "POST /fit/v1/call/example.com/api.Greeter/Greet"
	for _, test := range []struct {
		target, body string
		status       int
		want         string
	}{
		{greet, `{"args":["Ann"]}`, 200, `{"results":["p1: hi Ann"]}`},
		{greet, `{"args":["Ann"],"signature":"00"}`, 409, "has Greet(string) (string)"},
		{greet + "s", `{"args":[]}`, 409, "no method Greets"},
		{greet, `{"args":[]}`, 400, "got 0 values, want 1"},
		{greet, `{"args":[1]}`, 400, "value 1"},
		{greet, `{"args":["Ann"],"timeout":"soon"}`, 400, "not a duration"},
		{greet, `{`, 400, "cannot read the request"},
		{"POST /fit/v1/call/other.Service/Do", `{}`, 503, "nothing that is loaded implements other.Service"},
		{"POST /fit/v1/stop", `{}`, 404, "the path must end in"},
		{"POST /fit/v2/call/a/b", `{}`, 404, "only format 1"},
		{"GET /", ``, 405, "only POST"},
	} {
		method, path, _ := strings.Cut(test.target, " ")
		request, err := http.NewRequest(method, server.URL+path, strings.NewReader(test.body))
		require.NoError(t, err)
		request.Header.Set("Authorization", "Bearer sesame")
		response, err := server.Client().Do(request)
		require.NoError(t, err)
		body, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		assert.Equal(t, test.status, response.StatusCode, test.target, test.body)
		assert.Contains(t, string(body), test.want)
	}
}

func TestBadSettings(t *testing.T) {
	const local = "://127.0.0.1:1"
	for want, block := range map[string]map[string]string{
		"url needs a token":              {"url": "http" + local},
		"url must have the form":         {"url": "127.0.0.1:1", "token": "t"},
		"proxy must have the form":       {"url": "http" + local, "token": "t", "proxy": "127.0.0.1:1"},
		"idleTimeout must be a duration": {"url": "http" + local, "token": "t", "idleTimeout": "30"},
		"cert and key go together":       {"url": "https" + local, "token": "t", "cert": "c.pem"},
		"holds no PEM certificate":       {"url": "https" + local, "token": "t", "ca": "plugin.go"},
	} {
		c, err := registry.New(hostModule, settings(map[string]any{"api.Greeter": block}))
		require.NoError(t, err)
		assert.ErrorContains(t, c.Start(t.Context()), want)
	}
	_, err := plugin.Handler(newRig(t, module()).c, plugin.HandlerOptions{})
	assert.ErrorContains(t, err, "needs a token")

	for want, args := range map[string][]string{
		"no host has started it":     nil,
		"serve.listen needs a token": {"--serve.listen=127.0.0.1:0"},
		"unknown key serve.certs":    {"--serve.listen=127.0.0.1:0", "--serve.token=t", "--serve.certs=c.pem"},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
		out, err := exec.CommandContext(ctx, script(t, "p", "p 1 plain"), args...).CombinedOutput()
		cancel()
		assert.EqualError(t, err, "exit status 1")
		assert.Contains(t, string(out), want)
	}
}

func TestAPluginThatLeftOutItsService(t *testing.T) {
	const advice = "list the service's package"
	r, path := newRig(t, hostModule), script(t, "p", "p 1 forgetful")
	require.NoError(t, r.Exec(t.Context(), path))
	assert.Contains(t, r.log.String(), advice)
	out, err := exec.CommandContext(t.Context(), path, "--serve.listen=127.0.0.1:0", "--serve.token=t").CombinedOutput()
	assert.Error(t, err)
	assert.Contains(t, string(out), advice)
}

// certificate writes a self-signed certificate for the loopback interface.
func certificate(t *testing.T) (cert, key string) {
	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certDER, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	require.NoError(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(t, err)
	write := func(kind string, der []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		require.NoError(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
		return path
	}
	return write("CERTIFICATE", certDER), write("PRIVATE KEY", keyDER)
}

func keyPair(t *testing.T, cert, key string) *tls.Config {
	pair, err := tls.LoadX509KeyPair(cert, key)
	require.NoError(t, err)
	return &tls.Config{Certificates: []tls.Certificate{pair}}
}

func TestServeAloneWithMutualTLS(t *testing.T) {
	cert, key := certificate(t)
	cmd := exec.CommandContext(t.Context(), script(t, "p", "p 1 plain"), "--p.s.word=ciao",
		"--serve.listen=127.0.0.1:0", "--serve.cert="+cert, "--serve.key="+key, "--serve.ca="+cert)
	cmd.Env = append(os.Environ(), "SERVE_TOKEN=sesame")
	stderr, err := cmd.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	line, err := bufio.NewReader(stderr).ReadString('\n')
	require.NoError(t, err)
	_, address, found := strings.Cut(strings.TrimSpace(line), "address=")
	require.True(t, found, line)

	block := map[string]string{"url": "https://" + address, "token": "sesame"}
	assert.ErrorContains(t, dial(t, block).fail("Ann"), "certificate")
	block["ca"] = cert
	assert.ErrorIs(t, dial(t, block).fail("Ann"), plugin.ErrUnavailable)
	block["cert"], block["key"] = cert, key
	assert.Equal(t, "p1: ciao Ann", dial(t, block).greet("Ann"))

	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	assert.NoError(t, cmd.Wait())
}
