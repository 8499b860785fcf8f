//go:build unix

package example

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const greeter = `package hello

import "os"

//fit:component
type Hello struct{}

//fit:run
func (*Hello) run() { os.Stdout.WriteString("hello\n") }
`

// shellBlock returns the first block of shell commands in a page that holds a text.
func shellBlock(t *testing.T, page, holding string) string {
	text, err := os.ReadFile(page)
	require.NoError(t, err)
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		if strings.Contains(block[1], holding) {
			return block[1]
		}
	}
	t.Fatalf("%s has no commands with %q", page, holding)
	return ""
}

// TestInstalls runs the commands of each install in the manual, in a new module.
func TestInstalls(t *testing.T) {
	t.Parallel()
	checkoutFiles(t)
	checkout, err := filepath.Abs("..")
	require.NoError(t, err)
	asTool := shellBlock(t, "../README.md", "go list -mod=mod tool")
	// A local repository stands in for the server. The commands get a module cache of
	// their own, which is filled from what the installs before have left in the user's.
	const serve = `export GOPROXY="file://$(go env GOMODCACHE)/cache/download" GOSUMDB=off GOMODCACHE="$URL-cache"
export GOFLAGS="$(go env GOFLAGS) -modcacherw '-gcflags=github.com/...=-N -l -dwarf=false' '-gcflags=golang.org/...=-N -l -dwarf=false'"
mkdir "$URL" && cd "$FIT" && cp -R go.mod go.sum annotations cmd example lifecycle registry scan stereotype templates "$URL"
cd "$URL" && git init -q -b main && git add . && git -c user.name=test -c user.email=test@example.com commit -qm fit
cd "$APP"
`
	for _, tc := range []struct {
		name, script, generates string
		inGoMod                 bool
	}{
		{"tool", asTool, "go tool fitscan", true},
		{"binary", shellBlock(t, "../README.md", "install ./cmd/fitscan"), "fitscan", false},
		{"modfile", shellBlock(t, "../docs/editor.md", "cp go.mod tools.mod"), "go tool -modfile=tools.mod fitscan", false},
		{"git", serve + shellBlock(t, "../README.md", "insteadOf") + strings.SplitN(asTool, "\n", 3)[2], "go tool fitscan", true},
	} {
		t.Run(tc.name, func(t *testing.T) {
			app, home := t.TempDir(), t.TempDir()
			r := &reader{t: t, dir: app, env: []string{
				"FIT=" + checkout, "APP=" + app, "URL=" + filepath.Join(home, "fit"), "GOWORK=off", "GOBIN=" + home,
				"PATH=" + home + string(os.PathListSeparator) + os.Getenv("PATH"), "GIT_CONFIG_GLOBAL=" + filepath.Join(home, "gitconfig"),
			}}
			r.save("go.mod", "module example.com/app\n\ngo 1.24.0\n")
			r.save("hello/hello.go", greeter)
			r.save("main.go", "package main\n\nimport \"example.com/app/fitgen\"\n\nfunc main() { fitgen.Main() }\n")
			out, err := r.shell("set -e\n" + tc.script).CombinedOutput()
			require.NoError(t, err, "%s", out)
			assert.True(t, strings.HasSuffix(string(out), "\nhello\n"), "%s", out)

			main, err := os.ReadFile(filepath.Join(app, "main.go"))
			require.NoError(t, err)
			assert.Contains(t, string(main), "//go:generate "+tc.generates+"\n")
			goMod, err := os.ReadFile(filepath.Join(app, "go.mod"))
			require.NoError(t, err)
			assert.Contains(t, string(goMod), "\ngo 1.24.0\n")
			assert.Equal(t, tc.inGoMod, strings.Contains(string(goMod), "cobra"), "%s", goMod)
		})
	}
}
