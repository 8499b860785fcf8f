package migrate

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"

	"github.com/fitscan/fit/cmd/fitscan/internal/output"
	"github.com/fitscan/fit/scan"
	"github.com/fitscan/fit/templates"
)

var update = flag.Bool("update", false, "rewrite the want/ sections of the golden files, but for want/stdout")

var offline = []string{"GOWORK=off", "GOFLAGS=", "GOPROXY=off"}

// A golden is a txtar file with a module called example.com/<name>, and:
//
//	want/stdout       what the program prints when wire has written its injectors
//	want/changes      the files that the migration changes
//	want/diagnostics  what it reports
//	want/leftovers    the lines about wire that it leaves to a person
//	want/<path>       a file afterwards, for those that are listed
type golden struct {
	path, name, dir string
	*txtar.Archive
}

func write(t *testing.T, path string, content []byte) {
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(t, os.WriteFile(path, content, 0o644))
}

func read(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

func absolute(t *testing.T, path string) string {
	path, err := filepath.Abs(path)
	require.NoError(t, err)
	return path
}

// extract writes each golden that matches to a folder of parent. Its module has
// the stand-in for wire, and never gets fit.
func extract(t *testing.T, parent, pattern string) (all []*golden) {
	paths, err := filepath.Glob(filepath.Join("testdata", pattern+".txtar"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".txtar")
		g := &golden{path, name, filepath.Join(parent, name), txtar.Parse([]byte(read(t, path)))}
		for _, f := range g.Files {
			if !strings.HasPrefix(f.Name, "want/") {
				write(t, filepath.Join(g.dir, f.Name), f.Data)
			}
		}
		write(t, filepath.Join(g.dir, "go.mod"), fmt.Appendf(nil,
			"module example.com/%s\ngo 1.26.0\nrequire github.com/google/wire v0.0.0\nreplace github.com/google/wire => %q\n%s",
			name, absolute(t, "testdata/wire"), g.section("go.mod")))
		all = append(all, g)
	}
	return all
}

func (g *golden) section(name string) string {
	if i := slices.IndexFunc(g.Files, func(f txtar.File) bool { return f.Name == name }); i >= 0 {
		return string(g.Files[i].Data)
	}
	return ""
}

func (g *golden) expect(t *testing.T, name, got string) {
	t.Helper()
	if name = "want/" + name; !*update || got == g.section(name) {
		assert.Equal(t, g.section(name), got, "%s: %s", g.path, name)
		return
	}
	g.Files = append(slices.DeleteFunc(g.Files, func(f txtar.File) bool { return f.Name == name }), txtar.File{Name: name, Data: []byte(got)})
	write(t, g.path, txtar.Format(g.Archive))
}

func (g *golden) plan(t *testing.T, folder string) (result *Result, diagnostics, changes string) {
	result, err := Wire(t.Context(), Config{Dir: filepath.Join(g.dir, folder), Base: g.dir, Env: offline})
	require.NoError(t, err)
	for _, d := range result.Diagnostics {
		diagnostics += d.String() + "\n"
	}
	for _, f := range result.Files {
		action := map[output.Action]string{output.Create: "create", output.Update: "update", output.Remove: "remove"}[f.Action]
		changes += action + " " + filepath.ToSlash(strings.TrimPrefix(f.Path, g.dir)[1:]) + "\n"
	}
	return result, diagnostics, changes
}

// migrate migrates a folder of g, and checks that no more is left to do there.
func (g *golden) migrate(t *testing.T, folder string) (result *Result, diagnostics, changes string) {
	result, diagnostics, changes = g.plan(t, folder)
	require.NotEmpty(t, result.Files, diagnostics)
	require.NoError(t, output.Apply(result.Files))

	again, _, _ := g.plan(t, folder)
	assert.Empty(t, again.Diagnostics)
	assert.Empty(t, again.Files, "a second run changes nothing")

	scanned, err := scan.Scan(t.Context(), scan.Config{Dir: g.dir, Env: offline})
	require.NoError(t, err)
	require.Empty(t, scanned.Diagnostics)
	files, err := templates.Render(scanned.Model)
	require.NoError(t, err)
	for _, f := range files {
		assert.Equal(t, string(f.Content), read(t, f.Path), "nor does fitscan")
	}
	return result, diagnostics, changes
}

// run runs the program at the top of g.
func (g *golden) run(t *testing.T) string {
	cmd := exec.CommandContext(t.Context(), "go", "run", ".")
	cmd.Dir, cmd.Env = g.dir, append(os.Environ(), offline...)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return string(out)
}

func TestMigratedProgramsDoWhatWireDid(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	goldens := extract(t, dir, "run/*")
	work := "go 1.26.0\n"
	build := []string{"build", "-ldflags=-s -w", "-o", "bin/"}
	migrated := t.Run("migrate", func(t *testing.T) {
		for _, g := range goldens {
			work, build = work+"use ./"+g.name+"\n", append(build, "./"+g.name+"/...")
			t.Run(g.name, func(t *testing.T) {
				t.Parallel()
				result, diagnostics, changes := g.migrate(t, ".")
				var leftovers string
				for _, line := range result.Leftovers {
					leftovers += fmt.Sprintf("%s: %s\n", line.Pos, line.Text)
				}
				g.expect(t, "changes", changes)
				g.expect(t, "diagnostics", diagnostics)
				g.expect(t, "leftovers", leftovers)
				for _, f := range slices.Clone(g.Files) {
					if name, ok := strings.CutPrefix(f.Name, "want/"); ok && strings.HasSuffix(name, ".go") {
						g.expect(t, name, read(t, filepath.Join(g.dir, name)))
					}
				}
			})
		}
	})
	require.True(t, migrated)
	write(t, filepath.Join(dir, "go.work"), []byte(work))
	cmd := exec.CommandContext(t.Context(), "go", build...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOWORK="+filepath.Join(dir, "go.work"), "GOFLAGS=")
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	for _, g := range goldens {
		out, err := exec.CommandContext(t.Context(), filepath.Join(dir, "bin", g.name)).CombinedOutput()
		assert.NoError(t, err, g.name)
		assert.Equal(t, g.section("want/stdout"), string(out), g.name)
	}
}

func TestRefusalsAreListedAndChangeNothing(t *testing.T) {
	t.Parallel()
	for _, g := range extract(t, t.TempDir(), "refused/*") {
		result, diagnostics, _ := g.plan(t, ".")
		g.expect(t, "diagnostics", diagnostics)
		assert.NotEmpty(t, diagnostics, g.name)
		assert.Empty(t, result.Files, g.name)
	}
}

func TestOneFolderAtATime(t *testing.T) {
	t.Parallel()
	g := extract(t, t.TempDir(), "run/roots")[0]
	before := read(t, filepath.Join(g.dir, "wire.go"))
	g.migrate(t, "worker")
	assert.Equal(t, before, read(t, filepath.Join(g.dir, "wire.go")))
	_, _, changes := g.migrate(t, ".")
	assert.Contains(t, changes, "update wire.go\n")
	assert.Equal(t, g.section("want/stdout"), g.run(t))
}

func TestLineEndingsAreKept(t *testing.T) {
	t.Parallel()
	g := extract(t, t.TempDir(), "run/shop")[0]
	path, crlf := filepath.Join(g.dir, "wire.go"), strings.NewReplacer("\n", "\r\n").Replace
	write(t, path, []byte(crlf(read(t, path))))
	result, _, _ := g.plan(t, ".")
	require.NoError(t, output.Apply(result.Files))
	assert.Equal(t, crlf(g.section("want/wire.go")), read(t, path))
}
