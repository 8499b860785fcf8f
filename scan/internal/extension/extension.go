// Package extension runs the template of a //fit:extension directive.
package extension

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
	"text/template"
	"unicode"

	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// A Job is one run of a template.
type Job struct {
	// Text is the template.
	Text string
	Want types.Type
	// Prefix starts the names that the output may declare.
	Prefix string
	Site   typeset.Site
	// PackageName returns the name of the package at an import path.
	PackageName func(path string) (string, error)
	// Deepen is told of each defined type that the template looks into.
	Deepen func(*types.Named)
}

// Constructor returns the name of the function that the output must declare.
func (j Job) Constructor() string { return j.Prefix + "New" }

// An Error is a mistake in a template or in its output.
type Error struct {
	// Line and Column are in the template, and 0 if they are not known.
	Line, Column int
	Message      string
	// Output is the line of the output that is at fault, if one is.
	Output string
}

// data is the template's dot.
type data struct {
	Constructor, Prefix string
	Type                *Type
	Args                []*Type
}

// largestOutput stops a template that loops.
const largestOutput = 4 << 20

type boundedBuffer struct{ strings.Builder }

func (b *boundedBuffer) Write(p []byte) (int, error) {
	if b.Len()+len(p) > largestOutput {
		return 0, errors.New("the output is larger than 4 MiB")
	}
	return b.Builder.Write(p)
}

// Run executes the template, and returns its declarations with their imports.
func Run(j Job) (*model.Extension, *Error) {
	r := &run{Job: j}
	t, err := template.New("template").Option("missingkey=error").Funcs(template.FuncMap{
		"import": r.importPackage, "qualify": r.qualify, "type": r.spell, "quote": strconv.Quote,
		"lower": strings.ToLower, "upper": strings.ToUpper, "snake": snake,
		"add":  func(a, b int) int { return a + b },
		"fail": func(message string) (string, error) { return "", errors.New(message) },
	}).Parse(strings.TrimPrefix(strings.ReplaceAll(j.Text, "\r\n", "\n"), "\uFEFF"))
	var out boundedBuffer
	if err == nil {
		want := &Type{j.Want, r}
		err = t.Execute(&out, data{j.Constructor(), j.Prefix, want, want.Args()})
	}
	if err != nil {
		return nil, templateError(err)
	}
	ext := &model.Extension{Source: out.String()}
	const clause = "package p;"
	file, err := parser.ParseFile(token.NewFileSet(), "", clause+ext.Source, parser.SkipObjectResolution)
	var list scanner.ErrorList
	if errors.As(err, &list) {
		lines := strings.Split(ext.Source, "\n")
		return nil, &Error{Message: "its output is not Go: " + list[0].Msg, Output: strings.TrimSpace(lines[max(0, min(list[0].Pos.Line, len(lines))-1)])}
	}
	if len(file.Imports) > 0 {
		return nil, &Error{Message: `its output has an import declaration; write {{import "path"}} where the package is used`}
	}
	used := map[string]bool{}
	ast.Inspect(file, func(n ast.Node) bool {
		if sel, ok := n.(*ast.SelectorExpr); ok {
			if id, ok := sel.X.(*ast.Ident); ok {
				used[id.Name] = true
			}
		}
		return true
	})
	ext.Imports = slices.DeleteFunc(r.imports, func(i model.Import) bool { return !used[i.Name] })
	return ext, nil
}

// templateError takes the position out of an error of text/template, which
// reads "template: NAME:LINE[:COLUMN]: MESSAGE".
func templateError(err error) *Error {
	rest, ok := strings.CutPrefix(err.Error(), "template: template:")
	place, message, _ := strings.Cut(rest, ": ")
	if !ok {
		return &Error{Message: err.Error()}
	}
	e := &Error{Message: strings.TrimPrefix(message, `executing "template" `)}
	line, column, hasColumn := strings.Cut(place, ":")
	if e.Line, _ = strconv.Atoi(line); hasColumn {
		e.Column, _ = strconv.Atoi(column)
		e.Column++
	}
	return e
}

type run struct {
	Job
	imports []model.Import
}

func (r *run) importPackage(path string) (string, error) {
	if path == r.Site.Path || !typeset.CanImport(r.Site.Path, path) {
		return "", fmt.Errorf("the output is in package %s, which cannot import %s; use qualify", r.Site.Path, path)
	}
	name, err := r.PackageName(path)
	if err != nil {
		return "", err
	}
	return r.nameFor(path, name), nil
}

// qualify spells a name of another package, which may turn out to be the output's own.
func (r *run) qualify(path, name string) (string, error) {
	if path == r.Site.Path {
		return name, nil
	}
	pkg, err := r.importPackage(path)
	return pkg + "." + name, err
}

func (r *run) nameFor(path, pkg string) string {
	if i := slices.IndexFunc(r.imports, func(i model.Import) bool { return i.Path == path }); i >= 0 {
		return r.imports[i].Name
	}
	name := pkg
	for n := 2; r.Site.Declares(name) || types.Universe.Lookup(name) != nil ||
		slices.ContainsFunc(r.imports, func(i model.Import) bool { return i.Name == name }); n++ {
		name = pkg + strconv.Itoa(n)
	}
	r.imports = append(r.imports, model.Import{Name: name, Path: path})
	return name
}

func (r *run) spell(t *Type) (string, error) {
	code, obstacle := r.Site.Spell(t.t)
	if obstacle != "" {
		return "", fmt.Errorf("package %s cannot name %s", r.Site.Path, obstacle)
	}
	return code.Expand(func(path, pkg string) string {
		if path == r.Site.Path {
			return ""
		}
		return r.nameFor(path, pkg) + "."
	}), nil
}

// snake spells UserID as user_id.
func snake(name string) string {
	var b strings.Builder
	runes := []rune(name)
	for i, r := range runes {
		if i > 0 && unicode.IsUpper(r) && runes[i-1] != '_' && (!unicode.IsUpper(runes[i-1]) || i+1 < len(runes) && unicode.IsLower(runes[i+1])) {
			b.WriteByte('_')
		}
		b.WriteRune(unicode.ToLower(r))
	}
	return b.String()
}
