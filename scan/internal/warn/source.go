package warn

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"iter"
	"path"
	"slices"
	"strconv"

	"github.com/fitscan/fit/scan/internal/marks"
)

// A File is a Go file whose function bodies are parsed only if a check needs them.
type File struct {
	// outline returns the declarations, perhaps with empty bodies.
	outline func() *ast.File
	// text is nil if the outline has its bodies.
	text  []byte
	fset  *token.FileSet
	whole *ast.File
}

// Parsed returns the File for syntax that has its function bodies.
func Parsed(syntax *ast.File) *File {
	return &File{outline: func() *ast.File { return syntax }, whole: syntax}
}

// Outlined returns the File for a text whose outline has empty function bodies.
func Outlined(fset *token.FileSet, text []byte, outline func() *ast.File) *File {
	return &File{outline: outline, text: text, fset: fset}
}

// mayHold reports false if the file is sure not to hold word.
func (f *File) mayHold(word string) bool {
	return f.text == nil || bytes.Contains(f.text, []byte(word))
}

// holds reports whether pos lies in the outline.
func (f *File) holds(pos token.Pos) bool {
	return f.outline().FileStart <= pos && pos <= f.outline().FileEnd
}

// withBodies returns the whole syntax. After a syntax error that is only a part,
// and the compiler will say why.
func (f *File) withBodies() *ast.File {
	if f.whole == nil {
		name := f.fset.File(f.outline().FileStart).Name()
		f.whole, _ = parser.ParseFile(f.fset, name, f.text, parser.SkipObjectResolution)
	}
	return f.whole
}

// body returns the body of fn, a function of the outline. It is never nil.
func (f *File) body(fn *ast.FuncDecl) *ast.BlockStmt {
	whole, offset := f.withBodies(), fn.Name.Pos()-f.outline().FileStart
	for twin := range functions(whole) {
		if twin.Name.Pos()-whole.FileStart == offset && twin.Body != nil {
			return twin.Body
		}
	}
	return &ast.BlockStmt{}
}

// bodyMayCall reports false if fn, a function of the outline, is sure to call
// nothing whose name passes wanted. It spares parsing the bodies of most files.
func (f *File) bodyMayCall(fn *ast.FuncDecl, wanted func(name string) bool) bool {
	if fn.Body == nil || f.text == nil {
		return fn.Body != nil
	}
	start := f.outline().FileStart
	text := f.text[fn.Body.Pos()-start : min(int(fn.Body.End()-start), len(f.text))]
	word := 0
	for i, b := range text {
		if b == '_' || b >= 0x80 || '0' <= b && b <= '9' || 'a' <= b|0x20 && b|0x20 <= 'z' {
			continue
		}
		if b == '(' && i > word && wanted(string(text[word:i])) {
			return true
		}
		word = i + 1
	}
	return false
}

func functions(file *ast.File) iter.Seq[*ast.FuncDecl] {
	return func(yield func(*ast.FuncDecl) bool) {
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && !yield(fn) {
				return
			}
		}
	}
}

// declaration returns the file of p that declares fn, and its syntax, or nils.
func (p *Package) declaration(fn *types.Func) (*File, *ast.FuncDecl) {
	for _, f := range p.Files {
		if !f.holds(fn.Pos()) {
			continue
		}
		for decl := range functions(f.outline()) {
			if decl.Name.Pos() == fn.Pos() {
				return f, decl
			}
		}
	}
	return nil, nil
}

// A function is a declaration in the outline of a file.
type function struct {
	file *File
	decl *ast.FuncDecl
}

// function returns the function of p with that name, if there is one.
func (p *Package) function(name string) (function, bool) {
	if p.byName == nil {
		p.byName = map[string]function{}
		for _, f := range p.Files {
			for decl := range functions(f.outline()) {
				if decl.Recv == nil {
					p.byName[decl.Name.Name] = function{f, decl}
				}
			}
		}
	}
	fn, ok := p.byName[name]
	return fn, ok
}

// imports reports whether any file of p imports a path that passes wanted.
func (p *Package) imports(wanted func(path string) bool) bool {
	return slices.ContainsFunc(p.Files, func(f *File) bool {
		return slices.ContainsFunc(f.outline().Imports, func(spec *ast.ImportSpec) bool { return wanted(importPath(spec)) })
	})
}

func importPath(spec *ast.ImportSpec) string {
	text, _ := strconv.Unquote(spec.Path.Value) // a bad literal is a syntax error already
	return text
}

// importName returns what file calls the package with that import path and name,
// or "" if it does not import it. An empty name stands for the path's last element.
func importName(file *ast.File, pkgPath, name string) string {
	for _, spec := range file.Imports {
		switch {
		case importPath(spec) != pkgPath:
		case spec.Name != nil:
			return spec.Name.Name
		case name != "":
			return name
		default:
			return path.Base(pkgPath)
		}
	}
	return ""
}

// nodes yields every node of type T within root.
func nodes[T ast.Node](root ast.Node) iter.Seq[T] {
	return func(yield func(T) bool) {
		for n := range ast.Preorder(root) {
			if t, ok := n.(T); ok && !yield(t) {
				return
			}
		}
	}
}

// mentions reports whether any identifier within n is among names.
func mentions(n ast.Node, names map[string]bool) bool {
	for id := range nodes[*ast.Ident](n) {
		if names[id.Name] {
			return true
		}
	}
	return false
}

// localNames returns every name that is declared anywhere within root.
func localNames(root ast.Node) map[string]bool {
	names := map[string]bool{}
	for id := range declaredNames(root) {
		names[id.Name] = true
	}
	return names
}

// declaredNames yields each identifier within root that declares a name.
func declaredNames(root ast.Node) iter.Seq[*ast.Ident] {
	return func(yield func(*ast.Ident) bool) {
		for n := range ast.Preorder(root) {
			var ids []*ast.Ident
			var targets []ast.Expr
			switch n := n.(type) {
			case *ast.Field:
				ids = n.Names
			case *ast.ValueSpec:
				ids = n.Names
			case *ast.TypeSpec:
				ids = []*ast.Ident{n.Name}
			case *ast.RangeStmt:
				targets = []ast.Expr{n.Key, n.Value}
			case *ast.AssignStmt:
				if n.Tok == token.DEFINE {
					targets = n.Lhs
				}
			}
			for _, target := range targets {
				if id, ok := target.(*ast.Ident); ok {
					ids = append(ids, id)
				}
			}
			for _, id := range ids {
				if !yield(id) {
					return
				}
			}
		}
	}
}

// literalType returns the type of T{…} or &T{…}, or nil for any other expression.
func literalType(e ast.Expr) ast.Expr {
	if address, ok := ast.Unparen(e).(*ast.UnaryExpr); ok && address.Op == token.AND {
		e = address.X
	}
	if literal, ok := ast.Unparen(e).(*ast.CompositeLit); ok {
		return literal.Type
	}
	return nil
}

// isOwn reports whether e spells the type of its own package with that name, a
// pointer to it or an instance of it. e may be nil.
func isOwn(e ast.Expr, name string) bool {
	if e == nil || marks.BaseName(e).Name != name {
		return false
	}
	for selector := range nodes[*ast.SelectorExpr](e) {
		if selector.Sel == marks.BaseName(e) {
			return false
		}
	}
	return true
}

// soleResult returns the first result of a body that is one return statement, or nil.
func soleResult(body *ast.BlockStmt) ast.Expr {
	if len(body.List) == 1 {
		if stmt, ok := body.List[0].(*ast.ReturnStmt); ok && len(stmt.Results) > 0 {
			return stmt.Results[0]
		}
	}
	return nil
}
