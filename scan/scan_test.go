package scan

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/scan/model"
)

func extracted(t *testing.T, name string) *golden {
	g := goldens(t, name)[0]
	g.extract(t, t.TempDir())
	return g
}

func TestLazyLoadingGivesTheModelOfAFullTypeCheck(t *testing.T) {
	for _, name := range []string{"run/settings", "run/generics", "run/extension", "run/auto", "run/clashes", "errors/missing", "errors/types"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cfg := extracted(t, name).config()
			lazy, _ := generate(t, cfg)
			cfg.full = true
			full, _ := generate(t, cfg)
			encode := func(r *Result) string {
				text, err := json.MarshalIndent(r, "", " ")
				require.NoError(t, err)
				return string(text)
			}
			require.NotEmpty(t, full.Model.Roots[0].Nodes)
			assert.Equal(t, encode(full), encode(lazy))
		})
	}
}

func TestOutputIsTheSameOnEveryHost(t *testing.T) {
	cfg := extracted(t, "run/constraints").config()
	_, want := generate(t, cfg)
	require.NotEmpty(t, want)
	for _, other := range []Config{
		{Env: []string{"GOOS=windows"}},
		{Env: []string{"GOOS=darwin", "GOARCH=arm64"}, Tags: []string{"pro"}},
		{Env: []string{"GOOS=plan9", "GOARCH=386"}},
	} {
		other.Dir = cfg.Dir
		_, got := generate(t, other)
		assert.Equal(t, fmt.Sprintf("%s", want), fmt.Sprintf("%s", got), "%v", other.Env)
	}
}

func TestLineEndsAndByteOrderMarksChangeNothing(t *testing.T) {
	g := extracted(t, "run/extension")
	cfg := g.config()
	_, want := generate(t, cfg)
	cfg.Overlay = map[string][]byte{}
	for _, f := range g.archive.Files {
		text := f.Data
		if strings.HasSuffix(f.Name, ".go") {
			text = bytes.ReplaceAll(text, []byte("\n"), []byte(" \t\n"))
		}
		if !strings.HasPrefix(f.Name, "want/") {
			cfg.Overlay[filepath.Join(g.dir, f.Name)] = append([]byte("\uFEFF"), bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))...)
		}
	}
	_, got := generate(t, cfg)
	require.NotEmpty(t, want)
	assert.Equal(t, want, got)
}

func TestSubfolderFindsTheRootThatScansIt(t *testing.T) {
	g := extracted(t, "run/hello")
	_, want := generate(t, g.config())
	result, got := generate(t, Config{Dir: filepath.Join(g.dir, "store")})
	assert.Equal(t, want, got)
	assert.Equal(t, []string{g.dir, filepath.Join(g.dir, "api"), filepath.Join(g.dir, "store")}, result.Dirs)
}

// Each edit leaves the closures compiling, but doing the wrong thing.
func TestStaleOutputDoesNotCompile(t *testing.T) {
	g := extracted(t, "run/hello")
	_, files := generate(t, g.config())
	writeAll(t, files)
	goCommand(t, g.dir, "build", "./api", "./store")
	for _, edit := range []struct{ file, old, new string }{
		{"store/store.go", "func NewStore(db *DB) *Store { return &Store{db} }", "func NewStore(db *DB) Store { return Store{db} }"},
		{"api/api.go", "\tstore Getter", "\tstore interface{ Get() string }"},
		{"api/api.go", `serve() { fmt.Println("serve", s.store.Get()) }`, `serve() error { return fmt.Errorf("lost") }`},
	} {
		path := filepath.Join(g.dir, edit.file)
		source, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Contains(t, string(source), edit.old)
		write(t, path, bytes.Replace(source, []byte(edit.old), []byte(edit.new), 1))
		out, err := tryGo(t, g.dir, "build", "./"+filepath.Dir(edit.file))
		assert.Error(t, err, edit.new)
		assert.Contains(t, out, "fit_gen.go")
		write(t, path, source)
	}
}

func TestModelExplainsTheGraph(t *testing.T) {
	describe := func(name, component string) []string {
		result, _ := generate(t, extracted(t, name).config())
		nodes := result.Model.Roots[0].Nodes
		names := func(ids []int) (names []string) {
			for _, id := range ids {
				names = append(names, nodes[id].Name)
			}
			return names
		}
		var lines []string
		for _, n := range nodes {
			if n.StartedBy >= 0 {
				lines = append(lines, n.Name+" is started by "+nodes[n.StartedBy].Name)
			} else if !n.AtStart {
				lines = append(lines, n.Name+" waits")
			}
			for i, l := range n.Links {
				if n.Name == component {
					lines = append(lines, fmt.Sprint(n.Component.Needs[i].Label, ": ", names(l.Targets), " over ", len(l.Rivals), ": ", l.Reason))
				}
			}
		}
		return lines
	}
	assert.Subset(t, describe("run/choice", "main.App"), []string{
		"best: [ram] over 3: it is preferred",
		"old: [disk] over 3: it has that name",
		"some: [ram disk] over 0: a collection takes every match",
		"cold: [tape] over 3: it has the tag that was asked for",
		"missing: [] over 0: nothing provides it",
	})
	assert.Subset(t, describe("run/lifetimes", ""), []string{"main.Unused waits", "main.Egg is started by main.Hen", "jobs.Task waits"})
}

func TestCheckPackageSharesTheScannersChecks(t *testing.T) {
	const source = `package p

// fit:lazy
type A struct{}

//fit:component
//fit:tag other.Tag Undefined
type B struct {
	n int8 //fit:value "${n:300}"
	a *A   //fit:inject
}

//fit:external
var _ string

type Base struct {
	a *A //fit:inject
}
`
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "p.go", source, parser.ParseComments)
	require.NoError(t, err)
	pkg, err := new(types.Config).Check("example.com/p", fset, []*ast.File{file}, nil)
	require.NoError(t, err)
	diagnostics := CheckPackage(fset, []*ast.File{file}, pkg)
	var places []string
	for _, d := range diagnostics {
		places = append(places, d.Pos.String())
	}
	require.Equal(t, []string{"p.go:3:1", "p.go:7:21", "p.go:9:21"}, places)
	assert.Equal(t, &model.Fix{
		Message: "write //fit:lazy", Text: "//fit:lazy",
		Pos: model.Position{File: "p.go", Line: 3, Column: 1}, End: model.Position{File: "p.go", Line: 3, Column: 12},
	}, diagnostics[0].Fix)
}

// BenchmarkScan scans and renders packages of 20 components, each of which needs
// three others, one of them by interface.
func BenchmarkScan(b *testing.B) {
	for _, components := range []int{1000, 10000} {
		b.Run(fmt.Sprint(components), func(b *testing.B) {
			dir := b.TempDir()
			writeModule(b, dir, "module example.com/big")
			write(b, filepath.Join(dir, "main.go"), []byte("//fit:scan\npackage main\n"))
			for p := range components / 20 {
				source := fmt.Sprintf("package p%d\n", p)
				if p > 0 {
					source += fmt.Sprintf("import prev \"example.com/big/p%d\"\n", p-1)
				}
				for i := range 20 {
					needs := ""
					if p > 0 {
						needs = fmt.Sprintf("a *prev.T%d, b *prev.T%d, c prev.I%d", i, (i+1)%20, (i+2)%20)
					}
					source += fmt.Sprintf("type I%[1]d interface{ Do%[2]d_%[1]d() }\n//fit:component\ntype T%[1]d struct{}\n"+
						"func (*T%[1]d) Do%[2]d_%[1]d() {}\nfunc NewT%[1]d(%[3]s) *T%[1]d { return nil }\n", i, p, needs)
				}
				write(b, filepath.Join(dir, fmt.Sprint("p", p), "p.go"), []byte(source))
			}
			b.ReportAllocs()
			for b.Loop() {
				result, _ := generate(b, Config{Dir: dir})
				require.Empty(b, result.Diagnostics)
				require.Len(b, result.Model.Roots[0].Nodes, components)
			}
		})
	}
}
