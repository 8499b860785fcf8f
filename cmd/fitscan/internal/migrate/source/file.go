package source

import (
	"bytes"
	"cmp"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A File is a Go file, with the edits that are to be made to it.
type File struct {
	Path string
	// Package is nil for a file that is not part of the build.
	Package *Package
	AST     *ast.File
	// Original is the content on disk.
	Original []byte
	// Broken is the file's syntax error, if it has one.
	Broken error

	src     string // Original with LF line endings
	edits   []edit
	imports map[string]string // the names that new code uses, by import path
	dropped []string          // blank imports to remove
	blanked []*ast.ImportSpec // imports that stay only for their side effects
}

type edit struct {
	from, to int
	text     string
}

func read(fset *token.FileSet, path string, comments bool) (*File, error) {
	original, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	f := &File{Path: path, Original: original, src: strings.ReplaceAll(string(original), "\r\n", "\n")}
	mode := parser.SkipObjectResolution
	if comments {
		mode |= parser.ParseComments
	}
	f.AST, f.Broken = parser.ParseFile(fset, path, f.src, mode)
	return f, nil
}

// Unbuilt returns the Go files below dir that belong to no loaded package:
// tests, files for other builds, and those of nested modules.
func (prog *Program) Unbuilt(dir string) ([]*File, error) {
	built := map[string]bool{}
	for _, p := range prog.Own {
		for _, f := range p.Files {
			built[f.Path] = true
		}
	}
	var files []*File
	// The separator makes the walk follow a dir that is a symbolic link.
	root := dir + string(filepath.Separator)
	err := filepath.WalkDir(root, func(path string, e fs.DirEntry, err error) error {
		switch {
		case path == root:
			return err
		case e.IsDir() && (err != nil || Hidden(e.Name()) || e.Name() == "vendor"):
			return filepath.SkipDir
		case !e.Type().IsRegular() || Hidden(e.Name()) || !strings.HasSuffix(path, ".go") || built[path]:
			return nil
		}
		f, err := read(prog.Fset, path, true)
		files = append(files, f)
		return err
	})
	return files, err
}

// Hidden reports whether the go command's wildcards skip a file or folder.
func Hidden(name string) bool {
	return name == "testdata" || strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_")
}

func (f *File) offset(pos token.Pos) int { return int(pos - f.AST.FileStart) }

// Text returns the source from one position to another.
func (f *File) Text(from, to token.Pos) string { return f.src[f.offset(from):f.offset(to)] }

// Replace puts text in the place of the source from one position to another.
func (f *File) Replace(from, to token.Pos, text string) {
	f.edits = append(f.edits, edit{f.offset(from), f.offset(to), text})
}

// Remove deletes a node with its doc comment, which may be nil. If nothing but
// a comment shares its lines they go too, and so does a blank line left over.
func (f *File) Remove(doc *ast.CommentGroup, n ast.Node) {
	from, to := f.offset(n.Pos()), f.offset(n.End())
	if doc != nil {
		from = f.offset(doc.Pos())
	}
	lineStart := strings.LastIndexByte(f.src[:from], '\n') + 1
	rest, _, _ := strings.Cut(f.src[to:], "\n")
	switch after := strings.TrimLeft(rest, " \t;"); {
	case strings.TrimSpace(f.src[lineStart:from]) != "" || after != "" && !strings.HasPrefix(after, "//"):
		to += len(rest) - len(after)
	default:
		from, to = lineStart, min(to+len(rest)+1, len(f.src))
		before := from
		for _, e := range slices.Backward(f.edits) {
			if e.to == before && e.text == "" {
				before = e.from
			}
		}
		opens := before == 0 || strings.HasSuffix(f.src[:before], "\n\n") || strings.HasSuffix(f.src[:before], "(\n")
		if opens && strings.HasPrefix(f.src[to:], "\n") {
			to++
		}
	}
	f.edits = append(f.edits, edit{from, to, ""})
}

// Removed reports whether an edit takes away the source at pos.
func (f *File) Removed(pos token.Pos) bool {
	at := f.offset(pos)
	return slices.ContainsFunc(f.edits, func(e edit) bool { return e.from <= at && at < e.to })
}

// Edited reports whether the file has any edits.
func (f *File) Edited() bool { return len(f.edits)+len(f.dropped) > 0 }

// Finish returns the content with the edits made and the imports in order, and
// whether that has lost all its declarations and comments, but for those above
// the package clause.
// Only a file that was formatted is formatted again.
func (f *File) Finish() (content []byte, empty bool, err error) {
	f.fixImports()
	slices.SortStableFunc(f.edits, func(a, b edit) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) })
	at := 0
	for _, e := range f.edits {
		content = append(append(content, f.src[at:max(at, e.from)]...), e.text...)
		at = max(at, e.to)
	}
	if at == len(f.src) {
		content = append(bytes.TrimRight(content, "\n"), '\n')
	}
	content = append(content, f.src[at:]...)
	syntax, err := parser.ParseFile(token.NewFileSet(), f.Path, content, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, false, fmt.Errorf("cannot rewrite this file: %w", err)
	}
	empty = len(syntax.Decls) == 0 &&
		!slices.ContainsFunc(syntax.Comments, func(g *ast.CommentGroup) bool {
			return g.Pos() > syntax.Package || strings.HasPrefix(g.List[0].Text, "//go:generate")
		})
	if clean, err := format.Source([]byte(f.src)); err == nil && string(clean) == f.src {
		if content, err = format.Source(content); err != nil {
			return nil, false, err
		}
	}
	if len(f.Original) != len(f.src) {
		content = bytes.ReplaceAll(content, []byte("\n"), []byte("\r\n"))
	}
	return content, empty, nil
}
