package fittest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The script fresh.txtar of cmd/fitscan runs Fresh itself.
func TestFindsFitscanAsTheModuleRunsIt(t *testing.T) {
	t.Setenv("PATH", "")
	const goRun = "go run " + fitscanPackage
	for _, tc := range []struct{ file, text, command, dir string }{
		{"cmd/app/main.go", "//go:generate stringer\r\n//go:generate fitscan -v ./...\r\n", "fitscan", "cmd/app"},
		{"cmd/app/main.go", "//go:generate go tool -modfile=../../tools.mod fitscan\n", "go tool -modfile=../../tools.mod fitscan", "cmd/app"},
		{"main.go", "//go:generate " + goRun + "@v1.2.3\n", goRun + "@v1.2.3", ""},
		{"go.mod", "tool " + fitscanPackage + "\n", "go tool fitscan", ""},
		{"main.go", "//go:generate echo run fitscan\n", goRun, ""},
		{"testdata/main.go", "//go:generate fitscan\n", goRun, ""},
		{"vendor/lib/lib.go", "//go:generate fitscan\n", goRun, ""},
	} {
		home := t.TempDir()
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(home, tc.file)), 0o777))
		require.NoError(t, os.WriteFile(filepath.Join(home, tc.file), []byte(tc.text), 0o666))
		words, dir := findFitscan(filepath.Join(home, "go.mod"))
		assert.Equal(t, tc.command, strings.Join(words, " "), tc.text)
		assert.Equal(t, filepath.Join(home, tc.dir), dir, tc.text)
	}
}
