package load

import (
	"bytes"
	"errors"
	"go/ast"
	"go/build/constraint"
	"go/parser"
	"go/scanner"
	"go/token"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
)

// A File is one hand-written Go file. It is the same under every build
// configuration, and safe for concurrent use.
type File struct {
	Path        string // absolute
	PackageName string // empty if the package clause is broken
	// Marked reports whether the file holds "fit:" in any letter case. Only
	// then does its syntax have comments.
	Marked bool
	// Constraint combines //go:build, the _GOOS_GOARCH suffix and, for a file
	// that imports "C", the tag cgo. It is nil if there is none.
	Constraint constraint.Expr

	fset   *token.FileSet
	src    []byte
	once   sync.Once
	syntax *ast.File
	errs   []Error
}

// An Error is a syntax or type error.
type Error struct {
	Pos token.Position
	Msg string

	pos token.Pos
}

func (e Error) Error() string { return e.Pos.String() + ": " + e.Msg }

var bom = []byte("\xef\xbb\xbf")

func newFile(fset *token.FileSet, path string, src []byte) *File {
	src = bytes.TrimPrefix(src, bom)
	f := &File{Path: path, Marked: marked(src), fset: fset, src: src}
	f.PackageName, f.Constraint = readHeader(path, src)
	return f
}

// Syntax parses the file, once. The result is never nil, even if there are
// Errors, and must not be changed. Function bodies are empty, but comments in
// them that hold "fit:" remain in Comments, between the body's braces.
func (f *File) Syntax() *ast.File {
	f.once.Do(func() {
		f.syntax, f.errs = f.parse(strip(f.src, f.Marked, byBraces))
		if len(f.errs) == 0 {
			return
		}
		// A body that is being edited may not have balanced braces.
		if syntax, errs := f.parse(strip(f.src, f.Marked, byLayout)); len(errs) == 0 {
			f.syntax, f.errs = syntax, nil
		}
	})
	return f.syntax
}

// Errors returns the syntax errors outside function bodies, at most one a line.
// With any, Syntax may lack declarations.
func (f *File) Errors() []Error {
	f.Syntax()
	return f.errs
}

// Source returns the text of the file, which must not be changed.
func (f *File) Source() []byte { return f.src }

func (f *File) parse(src []byte) (*ast.File, []Error) {
	mode := parser.SkipObjectResolution
	if f.Marked {
		mode |= parser.ParseComments
	}
	syntax, err := parser.ParseFile(f.fset, f.Path, src, mode)
	var list scanner.ErrorList
	errors.As(err, &list)
	list.RemoveMultiples()
	var errs []Error
	var generic []token.Pos // of type parameters that the parser has refused
	for _, e := range list {
		if pos := syntax.FileStart + token.Pos(e.Pos.Offset); e.Msg == "method must have no type parameters" {
			generic = append(generic, pos)
		} else {
			errs = append(errs, Error{Pos: e.Pos, Msg: e.Msg, pos: pos})
		}
	}
	return syntax, append(errs, f.dropGenericMethods(syntax, generic)...)
}

// dropGenericMethods removes the methods that have type parameters, and returns
// an error for each that has a directive. Go 1.27 has such methods, one of them
// on rand.Rand, and an older parser refuses them. They implement no interface and
// the container cannot call them, so the scan is the same whichever Go built it.
func (f *File) dropGenericMethods(syntax *ast.File, refused []token.Pos) (errs []Error) {
	syntax.Decls = slices.DeleteFunc(syntax.Decls, func(d ast.Decl) bool {
		fn, ok := d.(*ast.FuncDecl)
		if !ok || fn.Recv == nil || fn.Type.TypeParams == nil && !slices.ContainsFunc(refused, func(pos token.Pos) bool { return contains(fn, pos) }) {
			return false
		}
		if fn.Doc == nil || !slices.ContainsFunc(fn.Doc.List, func(c *ast.Comment) bool { return strings.HasPrefix(c.Text, "//fit:") }) {
			return true
		}
		const message = "a method with type parameters cannot have a directive; put it on a plain method that calls this one"
		errs = append(errs, Error{Pos: f.fset.Position(fn.Name.Pos()), Msg: message, pos: fn.Name.Pos()})
		return false
	})
	return errs
}

// marked reports whether src holds "fit:" in any letter case.
func marked(src []byte) bool {
	for at := 0; ; at++ {
		i := bytes.IndexByte(src[at:], ':')
		if i < 0 {
			return false
		}
		at += i
		if at >= 3 && src[at-1]|0x20 == 't' && src[at-2]|0x20 == 'i' && src[at-3]|0x20 == 'f' {
			return true
		}
	}
}

func importPath(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value) // a bad literal is a syntax error already
	return path
}

func importsC(src []byte) bool {
	if !bytes.Contains(src, []byte(`"C"`)) {
		return false
	}
	syntax, _ := parser.ParseFile(token.NewFileSet(), "", src, parser.ImportsOnly|parser.SkipObjectResolution)
	return slices.ContainsFunc(syntax.Imports, func(spec *ast.ImportSpec) bool { return importPath(spec) == "C" })
}

func parseAll(files []*File) { parallel(len(files), func(i int) { files[i].Syntax() }) }

// parallel calls do for 0 to n-1 on all processors, and waits. A panic is
// passed on to the caller, who can report it.
func parallel(n int, do func(i int)) {
	var next atomic.Int64
	var failure atomic.Pointer[any]
	work := func() {
		defer func() {
			if cause := recover(); cause != nil {
				failure.Store(&cause)
			}
		}()
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			do(i)
		}
	}
	var wg sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			work()
		}()
	}
	work()
	wg.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}
