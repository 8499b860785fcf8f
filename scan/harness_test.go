package scan

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"

	"github.com/fitscan/fit/templates"
)

var update = flag.Bool("update", false, "rewrite the want/ sections of the golden files")

// A golden is one txtar file: a Go module called example.com/<name>, and under
// want/ what must come of it:
//
//	want/diagnostics  what the scan reports
//	want/files        the generated files
//	want/stdout       what the program prints; with a suffix .TAG, under that build tag
//	want/<path>       the content of a generated file, for those that are listed
//
// Its comment may have the lines "first: DIR", to generate in a nested module
// before the scan, "dir: DIR", to scan from there, and "main: DIR".
type golden struct {
	path, name, dir string
	archive         *txtar.Archive
	frozen          bool // -update leaves it alone
}

func goldens(t *testing.T, pattern string) []*golden {
	paths, err := filepath.Glob(filepath.Join("testdata", pattern+".txtar"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	var all []*golden
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		require.NoError(t, err)
		all = append(all, &golden{path: path, name: strings.TrimSuffix(filepath.Base(path), ".txtar"), archive: archive})
	}
	return all
}

func (g *golden) option(key string) string {
	for line := range strings.Lines(string(g.archive.Comment)) {
		if value, ok := strings.CutPrefix(line, key+": "); ok {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func write(t testing.TB, path string, content []byte) {
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(t, os.WriteFile(path, content, 0o644))
}

// writeModule makes dir a module that depends on this checkout. head starts its go.mod.
func writeModule(t testing.TB, dir, head string) {
	checkout, err := filepath.Abs("..")
	require.NoError(t, err)
	mod, err := os.ReadFile("../go.mod")
	require.NoError(t, err)
	sum, err := os.ReadFile("../go.sum")
	require.NoError(t, err)
	_, rest, _ := strings.Cut(string(mod), "\n")
	const fit = "github.com/fitscan/fit"
	write(t, filepath.Join(dir, "go.mod"), fmt.Appendf(nil, "%s\n%s\nrequire %s v0.0.0\nreplace %[3]s => %q\n", head, rest, fit, checkout))
	write(t, filepath.Join(dir, "go.sum"), sum)
}

// extract writes the golden's input to a folder within parent.
func (g *golden) extract(t *testing.T, parent string) {
	g.dir = filepath.Join(parent, g.name)
	writeModule(t, g.dir, "module example.com/"+g.name)
	for _, f := range g.archive.Files {
		path := filepath.Join(g.dir, f.Name)
		if filepath.Base(f.Name) == "go.mod" {
			writeModule(t, filepath.Dir(path), string(f.Data))
		} else if !strings.HasPrefix(f.Name, "want/") {
			write(t, path, f.Data)
		}
	}
	if first := g.option("first"); first != "" {
		result, files := generate(t, Config{Dir: filepath.Join(g.dir, first)})
		require.Empty(t, result.Diagnostics)
		writeAll(t, files)
	}
}

func (g *golden) config() Config { return Config{Dir: filepath.Join(g.dir, g.option("dir"))} }

func generate(t testing.TB, cfg Config) (*Result, []templates.File) {
	cfg.Env = append(cfg.Env, "GOWORK=off", "GOFLAGS=", "GOPROXY=off")
	result, err := Scan(t.Context(), cfg)
	require.NoError(t, err)
	files, err := templates.Render(result.Model)
	require.NoError(t, err)
	return result, files
}

func writeAll(t *testing.T, files []templates.File) {
	for _, f := range files {
		write(t, f.Path, f.Content)
	}
}

// expect compares got with a section under want/. No section stands for "".
func (g *golden) expect(t *testing.T, section, got string) {
	t.Helper()
	i := slices.IndexFunc(g.archive.Files, func(f txtar.File) bool { return f.Name == "want/"+section })
	want := ""
	if i >= 0 {
		want = string(g.archive.Files[i].Data)
	}
	if !*update || g.frozen || got == want {
		assert.Equal(t, want, got, "%s: want/%s", g.path, section)
		return
	}
	if i < 0 {
		i, g.archive.Files = len(g.archive.Files), append(g.archive.Files, txtar.File{Name: "want/" + section})
	}
	if g.archive.Files[i].Data = []byte(got); got == "" {
		g.archive.Files = slices.Delete(g.archive.Files, i, i+1)
	}
	write(t, g.path, txtar.Format(g.archive))
}

// sections returns the names under want/ that start with prefix.
func (g *golden) sections(prefix string) []string {
	var names []string
	for _, f := range g.archive.Files {
		if name, ok := strings.CutPrefix(f.Name, "want/"); ok && strings.HasPrefix(name, prefix) {
			names = append(names, name)
		}
	}
	return names
}

func (g *golden) text(diagnostics []Diagnostic) string {
	var b strings.Builder
	for _, d := range diagnostics {
		b.WriteString(strings.ReplaceAll(d.String(), g.dir, "$DIR") + "\n")
	}
	return b.String()
}
