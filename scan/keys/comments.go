package keys

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"strings"

	"github.com/fitscan/fit/scan/model"
)

// comments finds the comments of fields. A scan keeps only the doc comments of
// those with a directive.
type comments struct {
	dir   string
	files map[string]map[int]string // by name, then line
}

// at returns the first paragraph above the field at pos, or else beside it.
func (c comments) at(pos model.Position) string {
	if c.files[pos.File] == nil {
		path := filepath.FromSlash(pos.File)
		if !filepath.IsAbs(path) {
			path = filepath.Join(c.dir, path)
		}
		c.files[pos.File] = readComments(path)
	}
	return c.files[pos.File][pos.Line]
}

func readComments(path string) map[int]string {
	fset, byLine := token.NewFileSet(), map[int]string{}
	file, _ := parser.ParseFile(fset, path, nil, parser.ParseComments|parser.SkipObjectResolution) // errors elsewhere do not matter
	if file == nil {
		return byLine
	}
	for n := range ast.Preorder(file) {
		if f, ok := n.(*ast.Field); ok {
			first, _, _ := strings.Cut(cmp.Or(f.Doc.Text(), f.Comment.Text()), "\n\n")
			line := fset.PositionFor(f.Pos(), false).Line
			byLine[line] = cmp.Or(byLine[line], strings.Join(strings.Fields(first), " "))
		}
	}
	return byLine
}
