package scan

import (
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// sources maps the names of a project's files to their content.
type sources = map[string]string

// largeProject has enough components for its root to list bindings.
func largeProject() sources {
	filler := "package filler\n"
	for i := range 60 {
		filler += fmt.Sprintf("\n//fit:component\ntype F%d struct{}\n", i)
	}
	return sources{
		"main.go":          "//fit:scan ./...\npackage main\n\nfunc main() {}\n",
		"filler/filler.go": filler,
		"store/m.go": `package store

import "net/url"

type Getter interface{ Get() string }

//fit:component
type Store struct {
	size int //fit:config
}

func NewStore(base *url.URL) *Store { return &Store{} }

func (*Store) Get() string { return "" }

//fit:component
var base = &url.URL{}
`,
		"web/m.go": `package web

import "example.com/app/store"

//fit:component
type Server struct {
	from store.Getter //fit:inject
}

//fit:run
func (*Server) serve() {}
`,
	}
}

func with(base sources, changes ...sources) sources {
	all := maps.Clone(base)
	for _, change := range changes {
		maps.Copy(all, change)
	}
	return all
}

// generated returns what fitscan writes for a project.
func generated(t *testing.T, project sources) sources {
	cfg := projectOf(t, project)
	result, files := generate(t, cfg)
	require.False(t, result.Failed(), "%v", result.Diagnostics)
	out := sources{}
	for _, f := range files {
		name, err := filepath.Rel(cfg.Dir, f.Path)
		require.NoError(t, err)
		out[filepath.ToSlash(name)] = string(f.Content)
	}
	return out
}

func TestEditsThatChangeNoWiringChangeNoFile(t *testing.T) {
	t.Parallel()
	base := largeProject()
	want := generated(t, base)
	require.Contains(t, want["fitgen/fit_gen.go"], `{Type: (*store.Getter)(nil), Implementer: (**store.Store)(nil)}`)
	for name, edits := range map[string][]string{
		"comments":            {"//fit:component", "// A comment.\n//\n//fit:component", "\tsize", "\t// size is a setting.\n\tsize"},
		"an import":           {`import "net/url"`, `import "net/url"` + "\nimport \"fmt\"\n\nvar _ fmt.Stringer"},
		"names of imports":    {`import "net/url"`, `import url "net/url"` + "\nimport gen \"fmt\"\nimport c \"io\"\n\nvar _, _ = gen.Sprint, c.EOF"},
		"methods":             {"func NewStore", "func (*Store) Count() int { return 0 }\nfunc (*Store) reset() {}\n\nfunc NewStore"},
		"an interface method": {"Get() string }", "Get() string; GetAll() }\n\nfunc (*Store) GetAll() {}"},
		"fields":              {"\tsize", "\turl.Userinfo\n\tcount int\n\tsize"},
		"a parameter's name":  {"(base *url.URL)", "(at *url.URL)"},
		"declarations":        {"type Getter", "type Other interface{ Get() string }\n\nfunc helper() {}\n\ntype Getter"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			edited := strings.NewReplacer(edits...).Replace(base["store/m.go"])
			require.NotEqual(t, base["store/m.go"], edited)
			assert.Equal(t, want, generated(t, with(base, sources{"store/m.go": edited})))
		})
	}
}

// A method that only some builds have must not make the files depend on the host.
func TestBindingsAreTheSameForEveryBuild(t *testing.T) {
	t.Parallel()
	project := with(largeProject(), sources{
		"store/n.go":       "package store\n\n//fit:component\n//fit:preferred\ntype Fast struct{}\n",
		"store/n_extra.go": "//go:build extra\n\npackage store\n\nfunc (*Fast) Get() string { return \"\" }\n",
	})
	cfg := projectOf(t, project)
	_, without := generate(t, cfg)
	cfg.Tags = []string{"extra"}
	_, tagged := generate(t, cfg)
	require.NotEmpty(t, without)
	assert.Equal(t, without, tagged)
}

func TestBranchesThatAddComponentsMergeCleanAndFresh(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not installed")
	}
	// pair declares an interface, its implementer, and a component that asks for it.
	pair := func(pkg, name string) string {
		return strings.NewReplacer("PKG", pkg, "X", name).Replace(`package PKG

type Xer interface{ X() }

//fit:component
type X struct{}

func (*X) X() {}

//fit:initialize
func (*X) open() {}

//fit:component
func usesX(Xer) **X { return nil }
`)
	}
	base := largeProject()
	before := generated(t, base)
	for name, branches := range map[string][2]sources{
		"in one package":        {{"store/a.go": pair("store", "A")}, {"store/z.go": pair("store", "Z")}},
		"in two packages":       {{"store/z.go": pair("store", "Z")}, {"web/a.go": pair("web", "A")}},
		"in packages of a name": {{"b/db/db.go": pair("db", "A")}, {"t/db/db.go": pair("db", "Z")}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ours, theirs := generated(t, with(base, branches[0])), generated(t, with(base, branches[1]))
			merged := with(ours, theirs)
			for file := range before {
				merged[file] = mergeFile(t, ours[file], before[file], theirs[file])
			}
			assert.Equal(t, generated(t, with(base, branches[0], branches[1])), merged)
		})
	}
}

func mergeFile(t *testing.T, ours, base, theirs string) string {
	cmd := exec.CommandContext(t.Context(), "git", "merge-file", "-p", "ours", "base", "theirs")
	cmd.Dir = t.TempDir()
	for name, text := range (sources{"ours": ours, "base": base, "theirs": theirs}) {
		write(t, filepath.Join(cmd.Dir, name), []byte(text))
	}
	out, err := cmd.Output()
	require.NoError(t, err, "the merge conflicts:\n%s", out)
	return string(out)
}
