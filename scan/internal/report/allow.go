package report

import (
	"go/ast"
	"go/token"
	"path"
	"path/filepath"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/model"
)

// An allowance is one code of an allow directive, and the text that it covers.
type allowance struct {
	code     annotations.Warning
	at       model.Position
	from, to model.Position
	// wholePackage is set if the directive stands on the package clause.
	wholePackage bool
}

// Allow silences the warnings with a code that lie within a declaration, or
// whose notes do. For an *ast.File, that is within its package. doc is the
// declaration's comment, and at the place of the code in it.
func (l *List) Allow(code annotations.Warning, at token.Pos, doc *ast.CommentGroup, decl ast.Node) {
	_, wholePackage := decl.(*ast.File)
	end := decl.End()
	if field, ok := decl.(*ast.Field); ok && field.Comment != nil {
		end = field.Comment.End()
	}
	*l.allowances = append(*l.allowances, allowance{
		code: code, at: l.Position(at), from: l.Position(min(doc.Pos(), decl.Pos())), to: l.Position(end), wholePackage: wholePackage,
	})
}

func (a allowance) covers(p model.Position) bool {
	if a.wholePackage {
		return p.File != "" && path.Dir(filepath.ToSlash(p.File)) == path.Dir(filepath.ToSlash(a.at.File))
	}
	return Compare(a.from, p) <= 0 && Compare(p, a.to) <= 0
}

func (a allowance) silences(d model.Diagnostic) bool {
	return d.Severity == model.Warning && d.Code == string(a.code) &&
		(a.covers(d.Pos) || slices.ContainsFunc(d.Notes, func(n model.Note) bool { return a.covers(n.Pos) }))
}

// WarnOfUnusedAllows reports each allowance that silences nothing, in the files
// for which own is true. Call it last, and only after a scan that had no errors
// and saw every root, since any other lacks some warnings.
func (l *List) WarnOfUnusedAllows(own func(file string) bool) {
	for _, a := range *l.allowances {
		switch a.code {
		case annotations.UnusedAllow:
		case annotations.NeverClosed, annotations.NeverSet, annotations.SecondInstance: // vet sees one package, and may warn where a scan does not
		default:
			if own(a.at.File) && !slices.ContainsFunc(l.items, func(d *model.Diagnostic) bool { return a.silences(*d) }) {
				l.At(a.at, "there is no warning %s to allow here", a.code).Warn(annotations.UnusedAllow).Hint("remove it")
			}
		}
	}
}

// Final is Sorted without the warnings that are allowed.
func (l *List) Final() []model.Diagnostic {
	return slices.DeleteFunc(l.Sorted(), func(d model.Diagnostic) bool {
		return slices.ContainsFunc(*l.allowances, func(a allowance) bool { return a.silences(d) })
	})
}
