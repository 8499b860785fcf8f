package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// Declaration finds a function or a type that is declared at the top of f. It
// returns the doc comment, where directives for it go, and its syntax or nil.
func (f *File) Declaration(obj types.Object) (*ast.CommentGroup, token.Pos, ast.Node) {
	for _, d := range f.AST.Decls {
		switch d := d.(type) {
		case *ast.FuncDecl:
			if d.Name.Pos() == obj.Pos() {
				return d.Doc, d.Pos(), d
			}
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				switch spec, ok := spec.(*ast.TypeSpec); {
				case !ok || spec.Name.Pos() != obj.Pos():
				case d.Lparen.IsValid():
					return spec.Doc, spec.Pos(), spec
				default:
					return d.Doc, d.Pos(), spec
				}
			}
		}
	}
	return nil, token.NoPos, nil
}

// before returns what precedes pos on its line.
func (f *File) before(pos token.Pos) string {
	text := f.src[:f.offset(pos)]
	return text[strings.LastIndexByte(text, '\n')+1:]
}

// StartsLine reports whether only indentation precedes pos on its line.
func (f *File) StartsLine(pos token.Pos) bool { return strings.TrimSpace(f.before(pos)) == "" }

// Annotate adds lines of directives to the doc comment, which may be nil, of the
// declaration at pos.
func (f *File) Annotate(doc *ast.CommentGroup, pos token.Pos, directives string) {
	newLine := "\n"
	if f.StartsLine(pos) {
		newLine += f.before(pos)
	}
	if doc != nil && newLine == "\n" {
		// gofmt sets directives off from the prose of a top-level comment.
		last := &ast.CommentGroup{List: doc.List[len(doc.List)-1:]} // its Text leaves out a directive
		at := f.offset(last.Pos())
		deleted := slices.ContainsFunc(f.edits, func(e edit) bool { return e.from <= at && at < e.to && e.text == "" })
		if strings.HasPrefix(last.List[0].Text, "//") && last.Text() != "" && !deleted {
			directives = "//\n" + directives
		}
	}
	f.Replace(pos, pos, strings.ReplaceAll(directives+"\n", "\n", newLine))
}
