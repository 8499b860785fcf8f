//go:build unix

package main

import (
	"bufio"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A process is the built program, running on a free port.
type process struct {
	client
	t      *testing.T
	cmd    *exec.Cmd
	stderr *bufio.Scanner
	log    string // as far as it has been read
}

func start(t *testing.T, program, dir string, args ...string) *process {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, append(args, "--http.port=0")...)
	cmd.Dir, cmd.Env = dir, []string{}
	stderr, err := cmd.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { cmd.Wait() })
	p := &process{t: t, cmd: cmd, stderr: bufio.NewScanner(stderr)}
	_, p.url, _ = strings.Cut(p.await("msg=listening"), "url=")
	return p
}

// await returns the next line of the log that holds text.
func (p *process) await(text string) string {
	p.t.Helper()
	for p.stderr.Scan() {
		p.log += p.stderr.Text() + "\n"
		if strings.Contains(p.stderr.Text(), text) {
			return p.stderr.Text()
		}
	}
	p.t.Fatalf("the program ended without logging %s:\n%s", text, p.log)
	return ""
}

func (p *process) terminate() { require.NoError(p.t, p.cmd.Process.Signal(syscall.SIGTERM)) }

func (p *process) wait() {
	p.t.Helper()
	for p.stderr.Scan() {
		p.log += p.stderr.Text() + "\n"
	}
	require.NoError(p.t, p.cmd.Wait(), p.log)
}

func TestProgram(t *testing.T) {
	program := filepath.Join(t.TempDir(), "shop")
	out, err := exec.CommandContext(t.Context(), "go", "build", "-o", program, ".").CombinedOutput()
	require.NoError(t, err, "%s", out)

	t.Run("serves requests", func(t *testing.T) {
		dir := t.TempDir()
		p := start(t, program, dir, "--guard.token=sesame")
		assert.Regexp(t, `^http://127\.0\.0\.1:\d+$`, p.url)
		for _, step := range []struct {
			token, request, body string
			status               int
			want                 string
		}{
			{"", "GET /", "", 200, `"POST /orders"`},
			{"", "GET /healthz", "", 200, `{"status":"up","checks":{"database":"up"}}`},
			{"", "GET /products", "", 200, `[{"id":1,"name":"Teapot","cents":2500},{"id":2,`},
			{"", "GET /products/4", "", 404, `product 4: not found`},
			{"", "GET /products/x", "", 400, `must be a number`},
			{"", "POST /admin/products", `{"name":"Urn","cents":90000}`, 403, `token`},
			{"wrong", "GET /admin/sales/EUR", "", 403, `token`},
			{"sesame", "POST /admin/products", `{"name":"Urn"}`, 400, `needs a name, and cents`},
			{"sesame", "POST /admin/products", `{"name":"Urn","cents":90000}`, 201, `{"id":4,`},
			{"", "GET /products/4", "", 200, `{"id":4,"name":"Urn","cents":90000}`},
			{"", "POST /orders", oneTeapot, 201, `{"text":"tax 20%","cents":500}],"cents":3000,"currency":"EUR"}`},
			{"", "POST /orders", oneTeapot, 201, `{"id":2,"lines":[{"text":"1 x Teapot","cents":2500},{"text":"tax`},
			{"", "POST /orders", `{"customer":"bob","items":[{"product":4,"quantity":1}]}`, 402, `declined`},
			{"", "POST /orders", `{"customer":"bob","items":[{"product":1,"quantity":-1}]}`, 400, `quantity`},
			{"", "POST /orders", `{`, 400, `bad request`},
			{"sesame", "GET /admin/sales/EUR", "", 200, `{"orders":2,"cents":6000,"currency":"EUR"}`},
		} {
			r := client{p.url, step.token}.must(t, step.request, step.body)
			assert.Equal(t, step.status, r.status, "%s %s", step.request, step.body)
			assert.Contains(t, r.body, step.want, "%s %s", step.request, step.body)
		}
		p.terminate()
		p.wait()
		files, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Empty(t, files)
	})

	t.Run("finishes a request after SIGTERM and closes the database last", func(t *testing.T) {
		p := start(t, program, t.TempDir(), "--log.level=debug", "--guard.token=sesame")
		client{p.url, "sesame"}.must(t, "GET /admin/sales/EUR", "") // builds the lazy report
		finish := p.beginOrder(t)
		p.terminate()
		p.await("msg=draining")
		r := finish()
		assert.Equal(t, http.StatusCreated, r.status, r.body)
		p.wait()

		_, stop, _ := strings.Cut(p.log, "msg=draining")
		// These are all the components that have something to do at a stop.
		teardown := regexp.MustCompile(`path=/orders|component=(api.Server|orders.Report)|database closed`)
		assert.Equal(t,
			[]string{"path=/orders", "component=api.Server", "component=orders.Report", "database closed"},
			teardown.FindAllString(stop, -1), p.log)
		assert.NotContains(t, p.log, "sesame")
	})

	t.Run("follows its configuration file", func(t *testing.T) {
		dir := t.TempDir()
		file := filepath.Join(dir, "application.yaml")
		save(t, file, "log: {level: info}")
		p := start(t, program, dir)
		assert.Equal(t, http.StatusForbidden, p.must(t, "GET /admin/sales/EUR", "").status)

		save(t, file, "log: {level: debug}")
		assert.Contains(t, p.await("msg=refreshed"), "changed=[log]")
		p.must(t, "GET /products/3", "")
		p.await("path=/products/3")
		assert.NotContains(t, p.log, "component=log", "a live setter rebuilds nothing")
		assert.Equal(t, 1, strings.Count(p.log, "msg=served"))

		save(t, file, "guard: {token: sesame}")
		p.await("msg=refreshed")
		assert.Equal(t, http.StatusOK, client{p.url, "sesame"}.must(t, "GET /admin/sales/EUR", "").status)
		p.terminate()
		p.wait()
	})

	t.Run("keeps its data under the profile prod", func(t *testing.T) {
		dir := t.TempDir()
		for _, name := range []string{"application.yaml", "application-prod.yaml"} {
			text, err := os.ReadFile(name)
			require.NoError(t, err)
			save(t, filepath.Join(dir, name), string(text))
		}
		first := start(t, program, dir, "--profile=prod", "--guard.token=sesame")
		client{first.url, "sesame"}.must(t, "POST /admin/products", `{"name":"Urn","cents":9}`)
		first.terminate()
		first.wait()
		assert.Contains(t, first.log, "msg=migrating")
		assert.NotContains(t, first.log, "level=WARN", "the sample files have no unknown key")

		second := start(t, program, dir, "--profile=prod")
		assert.Equal(t, `[{"id":1,"name":"Urn","cents":9}]`, second.must(t, "GET /products", "").body)
		second.terminate()
		second.wait()
		assert.NotContains(t, second.log, "msg=migrating")
	})
}
