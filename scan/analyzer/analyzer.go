// Package analyzer offers the checks that fitscan makes on a single package to
// go vet, linters and editors. The fitscan command is itself such a tool:
//
//	go vet -vettool=$(which fitscan) ./...
package analyzer

import (
	"go/token"

	"golang.org/x/tools/go/analysis"

	"github.com/fitscan/fit/scan"
	"github.com/fitscan/fit/scan/model"
)

// Analyzer reports the mistakes in //fit: directives that one package shows, and
// suggests a fix where only one is likely. Mistakes in the graph, such as a
// missing component or a cycle, take a run of fitscan.
var Analyzer = &analysis.Analyzer{
	Name: "fit",
	Doc: `check //fit: directives

It reports directives that are misspelled, misplaced, detached or contradictory,
constructors and hooks that cannot be called, settings that cannot be bound, and
those of fitscan's warnings that need no graph.`,
	Run: run,
}

func run(pass *analysis.Pass) (any, error) {
	in := files{}
	for _, f := range pass.Files {
		file := pass.Fset.File(f.Package)
		in[file.Name()] = file
	}
	for _, d := range scan.CheckPackage(pass.Fset, pass.Files, pass.Pkg) {
		// Some drivers print nothing but the message, so it has the notes and hints.
		text := d
		text.Pos = model.Position{}
		out := analysis.Diagnostic{Pos: in.pos(d.Pos), Category: string(d.Severity), Message: text.String()}
		if !out.Pos.IsValid() { // it is in an import, as for a field of an embedded struct
			out.Pos, out.Message = pass.Files[0].Package, d.String()
		}
		if fix := d.Fix; fix != nil && in.pos(fix.Pos).IsValid() {
			edit := analysis.TextEdit{Pos: in.pos(fix.Pos), End: in.pos(fix.End), NewText: []byte(fix.Text)}
			out.SuggestedFixes = []analysis.SuggestedFix{{Message: fix.Message, TextEdits: []analysis.TextEdit{edit}}}
		}
		pass.Report(out)
	}
	return nil, nil
}

// files holds those of a package, by name.
type files map[string]*token.File

// pos converts p, or returns NoPos if it is in none of the files.
func (in files) pos(p model.Position) token.Pos {
	file := in[p.File]
	if file == nil || p.Line < 1 || p.Line > file.LineCount() {
		return token.NoPos
	}
	return file.LineStart(p.Line) + token.Pos(max(p.Column-1, 0))
}
