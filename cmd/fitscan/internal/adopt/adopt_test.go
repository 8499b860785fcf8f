package adopt

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestComplete(t *testing.T) {
	const lines = "//go:generate go tool fitscan\n//fit:scan ./...\n"
	crlf := strings.NewReplacer("\n", "\r\n").Replace
	for before, after := range map[string]string{
		"\ufeffpackage main\n":                     "\ufeff" + lines + "package main\n",
		crlf("// Doc.\npackage main\n"):            crlf("// Doc.\n//\n" + lines + "package main\n"),
		"//go:build !never\n\npackage main\n":      "//go:build !never\n\n" + lines + "package main\n",
		"/* Doc. */\npackage main\n":               "/* Doc. */\n" + lines + "package main\n",
		"/* Doc. */ package main\n":                "/* Doc. */ \n" + lines + "package main\n",
		"//go:generate stringer\npackage main\n":   "//go:generate stringer\n" + lines + "package main\n",
		"package main\n\nfunc main() { broken(\n":  lines + "package main\n\nfunc main() { broken(\n",
		"package main\n\n//fit:scan\ntype T int\n": "//go:generate go tool fitscan\npackage main\n\n//fit:scan\ntype T int\n",
	} {
		dir := t.TempDir()
		complete := func(src string) Edit {
			require.NoError(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(src), 0o666))
			m, err := Read(dir, nil)
			require.NoError(t, err, src)
			return m.Complete(Module{Dir: dir})
		}
		assert.Equal(t, after, string(complete(before).New))
		assert.Empty(t, complete(after).Lines, after)
	}
}

func TestGenerateLineFitsTheInstall(t *testing.T) {
	const tool = "module m\n\ngo 1.24\n\ntool " + fitTool + "\n"
	bin := t.TempDir()
	for _, name := range []string{"fitscan", "fitscan.exe"} {
		require.NoError(t, os.WriteFile(filepath.Join(bin, name), nil, 0o777))
	}
	for _, tc := range []struct {
		hasTool    bool
		files      []string
		path, want string
	}{
		{hasTool: true, path: bin, want: "go tool fitscan"},
		{path: bin, want: "fitscan"},
		{want: "go tool fitscan"},
		{files: []string{"go.tool.mod"}, path: bin, want: "go tool -modfile=../../go.tool.mod fitscan"},
		{files: []string{"my tools/go.mod"}, want: `go tool "-modfile=../../my tools/go.mod" fitscan`},
		{files: []string{"other/go.mod", "other/main.go"}, path: bin, want: "fitscan"},
	} {
		t.Setenv("PATH", tc.path)
		m := Module{Dir: t.TempDir(), hasTool: tc.hasTool}
		for _, name := range tc.files {
			require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(m.Dir, name)), 0o777))
			require.NoError(t, os.WriteFile(filepath.Join(m.Dir, name), []byte(tool), 0o666))
		}
		m.install = m.findInstall()
		assert.Equal(t, "//go:generate "+tc.want, Create(filepath.Join(m.Dir, "cmd", "app"), m).Lines[0], tc.files)
	}
}

func TestQuote(t *testing.T) {
	assert.Equal(t, "fit=/src/fit", quote("fit=/src/fit"))
	assert.Equal(t, `'fit=/my src/it'"'"'s'`, quote("fit=/my src/it's"))
}
