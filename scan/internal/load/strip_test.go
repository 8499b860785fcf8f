package load

import (
	"bytes"
	"fmt"
	"go/ast"
	gobuild "go/build"
	"go/parser"
	"go/token"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// outline lists the kind and extent of every node outside function bodies.
func outline(src []byte) ([]string, error) {
	syntax, err := parser.ParseFile(token.NewFileSet(), "", src, parser.SkipObjectResolution)
	var nodes []string
	ast.Inspect(syntax, func(n ast.Node) bool {
		if n != nil {
			nodes = append(nodes, fmt.Sprintf("%T %d %d", n, n.Pos(), n.End()))
		}
		_, isBody := n.(*ast.BlockStmt)
		return !isBody
	})
	return nodes, err
}

func FuzzStrip(f *testing.F) {
	for _, decls := range []string{
		"func f() struct{ a int } { return struct{ a int }{'}'} }",
		"func f[T interface{ ~int }](func() int) (x interface{ M() }) { _ = `}`; /* } */ // }\n}",
		"func asm()\nvar x = T{1}",
		"var a = [...]func(){f, g}\nvar b = map[int]func() func(){1: f}",
		"var f = func() int { return \"\\\"}\" }()\ntype T struct{ f func()\n g func() struct{} }",
		"func (T) M() {\r\n\t//fit:lazy\r\n}\r\ntype T int /* a\nb */ type U int",
		"var a = [...]chan\nfunc(){x, y}",
		"var a = [...]*\nfunc(){x, y}",
	} {
		f.Add([]byte("package p\n" + decls))
	}
	f.Fuzz(func(t *testing.T, src []byte) {
		strip(src, true, byLayout)
		readHeader("x.go", src)
		stripped := strip(src, marked(src), byBraces)
		require.Equal(t, bytes.Count(src, []byte("\n")), bytes.Count(stripped, []byte("\n")))
		if want, err := outline(src); err == nil {
			got, err := outline(stripped)
			require.NoError(t, err)
			require.Equal(t, want, got)
		}
	})
}

// The standard library is real code with many forms of declaration and constraint.
func TestAgreesWithGoOnStd(t *testing.T) {
	t.Parallel()
	l := New(Config{Dir: project(t, goMod)})
	for _, path := range []string{"net", "os", "reflect", "go/types"} {
		p, err := l.Import(path)
		require.NoError(t, err)
		want, err := gobuild.ImportDir(p.Dir, 0)
		require.NoError(t, err)
		assert.ElementsMatch(t, append(want.GoFiles, want.CgoFiles...), baseNames(p.Files))
		for _, f := range p.Files {
			want, err := outline(f.src)
			require.NoError(t, err)
			got, err := outline(strip(f.src, false, byBraces))
			require.NoError(t, err, filepath.Base(f.Path))
			require.Equal(t, want, got, f.Path)
		}
	}
}

func TestErrorsInBodiesDoNotMatter(t *testing.T) {
	for _, body := range []string{"x := := 1", "if x {", "}\n\tx()", `s := "open`, "s := `open", "/* open", "f(a, ["} {
		src := "\ufeffpackage p\n\nfunc a() {\n\t" + body + "\n}\n\n//fit:component\ntype T struct {\n}\n\nfunc b() { c() }\n"
		f := newFile(token.NewFileSet(), "p.go", []byte(strings.ReplaceAll(src, "\n", "\r\n")))
		require.Empty(t, f.Errors(), body)
		require.Len(t, f.Syntax().Decls, 3, body)
		doc := f.Syntax().Decls[1].(*ast.GenDecl).Doc
		assert.Equal(t, "//fit:component", doc.List[0].Text)
		assert.Equal(t, 7+strings.Count(body, "\n"), f.fset.Position(doc.Pos()).Line)
	}
}

func TestErrorsInDeclarationsAreKept(t *testing.T) {
	f := newFile(token.NewFileSet(), "p.go", []byte("package p\n\nfunc a() {\n}\n\ntype T struct {\n\ta b c\n}\n"))
	require.NotEmpty(t, f.Errors())
	assert.Equal(t, "p.go:7:6: expected ';', found c", f.Errors()[0].Error())
}

func TestMarkedCommentsInBodiesSurvive(t *testing.T) {
	f := newFile(token.NewFileSet(), "p.go", []byte("package p\nfunc a() {\n\t// plain\n\t_ = \"//fit:text\" //fit:lazy\n}\n"))
	require.Len(t, f.Syntax().Comments, 1)
	assert.Equal(t, "p.go:4:19", f.fset.Position(f.Syntax().Comments[0].Pos()).String())
}
