package analyzer_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/analysis"

	"github.com/fitscan/fit/scan/analyzer"
)

// analyze returns the diagnostics of src, and src with the last one's fix.
func analyze(t *testing.T, src string) (reports []string, fixed string) {
	fset := token.NewFileSet()
	fset.AddFile("other.go", -1, 100) // so that a position is not an offset
	f, err := parser.ParseFile(fset, "p.go", src, parser.ParseComments)
	require.NoError(t, err)
	pkg, err := new(types.Config).Check("p", fset, []*ast.File{f}, nil)
	require.NoError(t, err)
	file := fset.File(f.Package)
	_, err = analyzer.Analyzer.Run(&analysis.Pass{Fset: fset, Files: []*ast.File{f}, Pkg: pkg, Report: func(d analysis.Diagnostic) {
		reports = append(reports, fset.Position(d.Pos).String()+": "+d.Message)
		for _, fix := range d.SuggestedFixes {
			edit := fix.TextEdits[0]
			fixed = src[:file.Offset(edit.Pos)] + string(edit.NewText) + src[file.Offset(edit.End):]
		}
	}})
	require.NoError(t, err)
	return reports, fixed
}

func TestFixes(t *testing.T) {
	for _, c := range []struct{ src, wrong, right string }{
		{"//fit:Component\ntype T struct{}", "Component", "component"},
		{"// é\r\n// fit:component\r\ntype T struct{}\r\n", "// fit", "//fit"},
		{"//fit:component nmae=é\ntype T struct{}", "nmae", "name"},
		{"//line x.y:90\n\n//fit:componet\ntype T struct{}", "componet", "component"},
		{"type (\n\t//fit:lazy\n\tT struct{}\n)", "//fit:lazy", "//fit:component\n\t//fit:lazy"},
	} {
		src := "package p\n\n" + c.src
		reports, fixed := analyze(t, src)
		require.Len(t, reports, 1, src)
		require.Equal(t, strings.Replace(src, c.wrong, c.right, 1), fixed)
		reports, _ = analyze(t, fixed)
		assert.Empty(t, reports, fixed)
	}
}

func TestSharesTheScannersChecks(t *testing.T) {
	require.NoError(t, analysis.Validate([]*analysis.Analyzer{analyzer.Analyzer}))
	reports, fixed := analyze(t, `package p

//fit:component
type T struct {
	//fit:value "${port:eighty}"
	port int
	// What another package may provide is no error here.
	//fit:inject
	store interface{ Get() }
}
`)
	assert.Equal(t, []string{`p.go:5:14: the default "eighty" of port is not a valid int; write a whole number`}, reports)
	assert.Empty(t, fixed)
}

func TestWarnsOfWhatOnePackageShows(t *testing.T) {
	const src = `package p

//fit:component
type Jobs struct {
	size int ` + "`fit:\"config\"`" + `
	addr string //fit:value http.addr
}

func NewQueue() *Jobs { return &Jobs{} }

func (*Jobs) Close() {}

//fit:component
func size() int { return 1 }

//fit:component
func name() string { return "jobs"[size():] }

//fit:component
//fit:allow second-instance
func ratio() float64 { return float64(size()) }
`
	reports, fixed := analyze(t, src)
	var codes []string
	for _, report := range reports {
		codes = append(codes, regexp.MustCompile(`\[([a-z-]+)\]\n`).FindStringSubmatch(report)[1])
	}
	assert.Equal(t, []string{"never-closed", "built-empty", "struct-tag", "literal-value", "second-instance"}, codes)
	assert.Equal(t, strings.Replace(src, "http.addr", `"${http.addr}"`, 1), fixed)
}
