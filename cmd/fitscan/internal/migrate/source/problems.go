package source

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"

	"github.com/fitscan/fit/scan/model"
)

// Problems collects diagnostics, each once.
type Problems struct {
	Fset *token.FileSet
	// Dir is what file names are relative to.
	Dir string

	list []model.Diagnostic
}

// Position locates pos for a message.
func (p *Problems) Position(pos token.Pos) model.Position {
	at := p.Fset.Position(pos)
	return model.Position{File: Relative(p.Dir, at.Filename), Line: at.Line, Column: at.Column}
}

// Relative returns the way from dir to path, with slashes, or path if there is none.
func Relative(dir, path string) string {
	if rel, err := filepath.Rel(dir, path); err == nil {
		return filepath.ToSlash(rel)
	}
	return path
}

// Errorf adds an error. The hint may be empty.
func (p *Problems) Errorf(pos token.Pos, hint, format string, args ...any) {
	p.add(model.Error, pos, hint, fmt.Sprintf(format, args...))
}

// Warnf adds a warning. The hint may be empty.
func (p *Problems) Warnf(pos token.Pos, hint, format string, args ...any) {
	p.add(model.Warning, pos, hint, fmt.Sprintf(format, args...))
}

func (p *Problems) add(severity model.Severity, pos token.Pos, hint, message string) {
	d := model.Diagnostic{Pos: p.Position(pos), Severity: severity, Message: message}
	if hint != "" {
		d.Hints = []string{hint}
	}
	p.Add(d)
}

// Add adds a diagnostic, unless it is there already.
func (p *Problems) Add(d model.Diagnostic) {
	if !slices.ContainsFunc(p.list, func(e model.Diagnostic) bool { return e.Pos == d.Pos && e.Message == d.Message }) {
		p.list = append(p.list, d)
	}
}

// Failed reports whether there is an error.
func (p *Problems) Failed() bool {
	return slices.ContainsFunc(p.list, func(d model.Diagnostic) bool { return d.Severity == model.Error })
}

// Sorted returns the diagnostics by position.
func (p *Problems) Sorted() []model.Diagnostic {
	return slices.SortedStableFunc(slices.Values(p.list), func(a, b model.Diagnostic) int {
		return cmp.Or(cmp.Compare(a.Pos.File, b.Pos.File), cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column))
	})
}

// TypeText spells a type for a message.
func TypeText(t types.Type) string { return types.TypeString(t, (*types.Package).Name) }
