// Package report gathers diagnostics.
package report

import (
	"cmp"
	"fmt"
	"go/token"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/model"
)

// A List holds the diagnostics of one piece of work.
type List struct {
	Fset *token.FileSet

	base  string
	names map[string]string
	items []*model.Diagnostic
	// allowances, like names, is shared with the list's forks.
	allowances *[]allowance
}

// New returns a list whose file names are relative to base, unless it is empty.
func New(fset *token.FileSet, base string) *List {
	return &List{Fset: fset, base: base, names: map[string]string{}, allowances: new([]allowance)}
}

// Fork returns an empty list that names files as l does.
func (l *List) Fork() *List {
	return &List{Fset: l.Fset, base: l.base, names: l.names, allowances: l.allowances}
}

// File returns the name by which diagnostics know the file at path.
func (l *List) File(path string) string {
	name, ok := l.names[path]
	if !ok {
		name = path
		if rel, err := filepath.Rel(l.base, path); l.base != "" && err == nil && strings.Count(rel, "..") <= 3 {
			name = filepath.ToSlash(rel)
		}
		l.names[path] = name
	}
	return name
}

// Convert returns p as diagnostics give it.
func (l *List) Convert(p token.Position) model.Position {
	if p.Filename == "" {
		return model.Position{}
	}
	return model.Position{File: l.File(p.Filename), Line: p.Line, Column: p.Column}
}

// Position returns where pos is, whatever //line comments claim.
func (l *List) Position(pos token.Pos) model.Position {
	return l.Convert(l.Fset.PositionFor(pos, false))
}

// An Entry is a diagnostic that can still be added to.
type Entry struct{ *model.Diagnostic }

// Hint adds a line that says what to do.
func (e Entry) Hint(format string, args ...any) Entry {
	e.Hints = append(e.Hints, fmt.Sprintf(format, args...))
	return e
}

// Note adds a line that mentions pos.
func (e Entry) Note(pos model.Position, format string, args ...any) Entry {
	e.Notes = append(e.Notes, model.Note{Pos: pos, Text: fmt.Sprintf(format, args...)})
	return e
}

// Warn makes the diagnostic a warning of the given kind.
func (e Entry) Warn(code annotations.Warning) Entry {
	e.Severity, e.Code = model.Warning, string(code)
	return e
}

// Errorf adds an error.
func (l *List) Errorf(pos token.Pos, format string, args ...any) Entry {
	return l.At(l.Position(pos), format, args...)
}

// At adds an error.
func (l *List) At(pos model.Position, format string, args ...any) Entry {
	d := &model.Diagnostic{Pos: pos, Severity: model.Error, Message: fmt.Sprintf(format, args...)}
	l.items = append(l.items, d)
	return Entry{d}
}

// Add adds diagnostics that were made elsewhere.
func (l *List) Add(diagnostics ...model.Diagnostic) {
	for _, d := range diagnostics {
		l.items = append(l.items, &d)
	}
}

// Len returns a mark for FailedSince.
func (l *List) Len() int { return len(l.items) }

// FailedSince reports whether an error was added after Len returned n.
func (l *List) FailedSince(n int) bool {
	return slices.ContainsFunc(l.items[n:], func(d *model.Diagnostic) bool { return d.Severity == model.Error })
}

// Sorted returns the diagnostics by position. Of equal ones it keeps the first.
func (l *List) Sorted() []model.Diagnostic {
	var all []model.Diagnostic
	for _, d := range l.items {
		all = append(all, *d)
	}
	slices.SortStableFunc(all, func(a, b model.Diagnostic) int {
		return cmp.Or(Compare(a.Pos, b.Pos), strings.Compare(a.Message, b.Message), cmp.Compare(a.Severity, b.Severity))
	})
	return slices.CompactFunc(all, func(a, b model.Diagnostic) bool { return a.Pos == b.Pos && a.Message == b.Message })
}

// Compare orders positions by file, line and column.
func Compare(a, b model.Position) int {
	return cmp.Or(strings.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column)
}
