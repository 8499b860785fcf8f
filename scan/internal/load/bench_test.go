package load

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// BenchmarkLoad loads 1,000 constructors in 50 packages, with nothing cached.
func BenchmarkLoad(b *testing.B) {
	const packages, each = 50, 20
	dir := b.TempDir()
	require.NoError(b, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module m\n\ngo 1.24\n"), 0o666))
	for p := range packages {
		var src strings.Builder
		fmt.Fprintf(&src, "package p%d\n\nimport (\n\t\"database/sql\"\n\t\"net/http\"\n", p)
		dep := "http.Handler"
		if p > 0 {
			fmt.Fprintf(&src, "\t\"m/p%d\"\n", p-1)
			dep = fmt.Sprintf("*p%d.C0", p-1)
		}
		src.WriteString(")\n")
		for c := range each {
			fmt.Fprintf(&src, "\n//fit:component\ntype C%d struct{ db *sql.DB }\n", c)
			fmt.Fprintf(&src, "\nfunc NewC%d(db *sql.DB, c *http.Client, d %s) *C%[1]d { return &C%[1]d{db} }\n", c, dep)
		}
		sub := filepath.Join(dir, fmt.Sprint("p", p))
		require.NoError(b, os.Mkdir(sub, 0o777))
		require.NoError(b, os.WriteFile(filepath.Join(sub, "p.go"), []byte(src.String()), 0o666))
	}
	b.ReportAllocs()
	for b.Loop() {
		l := New(Config{Dir: dir})
		pkgs, err := l.List(dir, "./...")
		require.NoError(b, err)
		l.Parse(pkgs)
		var roots []Root
		for _, p := range pkgs {
			for c := range each {
				roots = append(roots, Root{Package: p, Name: fmt.Sprint("NewC", c), Depth: Deep})
			}
		}
		prog, err := l.Check(roots)
		require.NoError(b, err)
		require.Empty(b, prog.Errors)
	}
}
