package project

import (
	"errors"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/fitscan/fit/scan/model"
)

// A header is the licence comment that a root asks for with header=.
type header struct {
	root *root
	text string
}

// addHeaders gives each file the header of the roots that scan its package. They
// must agree, or the file would depend on which of them a run covers.
func (l *layout) addHeaders() {
	byDir := map[string]header{}
	for _, r := range l.roots {
		if !r.pkg.Module.Own {
			continue
		}
		text, ok := l.headerOf(r)
		if !ok {
			return
		}
		if r.part && text == "" {
			continue
		}
		for _, p := range sorted(r.all) {
			if p.Module.Dir != r.pkg.Module.Dir {
				continue
			}
			if other, shared := byDir[p.Dir]; shared && other.text != text {
				l.list.Errorf(r.pos(), "this root and the one at %s both scan %s, but differ in their header", l.list.Position(other.root.pos()), p.Path).
					Hint("name the same file with header= on both")
				break
			}
			byDir[p.Dir] = header{r, text}
		}
	}
	for _, f := range l.files { // at most one of Root and Bridge is set
		f.Header = byDir[filepath.Join(filepath.Dir(f.Path), filepath.FromSlash(f.Root+f.Bridge))].text
	}
}

// headerOf returns the comment that r asks for, or "" if it asks for none.
func (l *layout) headerOf(r *root) (comment string, ok bool) {
	var name string
	var pos model.Position
	for _, m := range r.marks {
		arg := m.Get("header")
		if arg.Value != "" && name != "" && arg.Value != name {
			l.list.Errorf(m.At(arg), "header=%s contradicts header=%s", arg.Value, name).Hint("keep one")
			return "", false
		} else if arg.Value != "" {
			name, pos = arg.Value, l.list.Position(m.At(arg))
		}
	}
	if name == "" {
		return "", true
	}
	text, err := l.disk.ReadFile(filepath.Join(r.pkg.Dir, filepath.FromSlash(name)))
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	} else if err == nil {
		comment, err = asComment(string(text))
	}
	if err != nil {
		l.list.At(pos, "cannot use the header %s: %v", name, err).Hint("name a file of plain text or of Go comments, relative to this folder")
	}
	return comment, err == nil
}

// asComment returns text as it is if it consists of Go comments, and otherwise
// with "//" before each line.
func asComment(text string) (string, error) {
	text = strings.TrimSpace(strings.ReplaceAll(strings.TrimPrefix(text, "\ufeff"), "\r\n", "\n"))
	switch {
	case text == "":
		return "", errors.New("it is empty")
	case !utf8.ValidString(text) || strings.ContainsAny(text, "\x00\ufeff"):
		return "", errors.New("it is not UTF-8 text")
	case !strings.HasPrefix(text, "//") && !strings.HasPrefix(text, "/*"):
		text = "// " + strings.ReplaceAll(text, "\n", "\n// ")
	}
	if _, err := parser.ParseFile(token.NewFileSet(), "", text+"\npackage p", 0); err != nil {
		return "", errors.New("it starts as a comment, but holds something else too")
	}
	for line := range strings.Lines(text) {
		for _, reserved := range []string{"package ", "//go:", "//fit:", "//line ", "// +build", "// Root: ", "// Bridge: "} {
			if strings.HasPrefix(line, reserved) {
				return "", errors.New(`a line starts with "` + strings.TrimSpace(reserved) + `", which has a meaning in a generated file`)
			}
		}
	}
	return text, nil
}
