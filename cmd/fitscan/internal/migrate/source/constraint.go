package source

import (
	"go/ast"
	"go/build"
	"go/build/constraint"
	"io"
	"path/filepath"
	"strings"
)

// constraint returns f's build constraint, or nil, and the lines that spell it.
func (f *File) constraint() (x constraint.Expr, lines []*ast.Comment) {
	var old constraint.Expr
	for _, group := range f.AST.Comments {
		for _, c := range group.List {
			line, err := constraint.Parse(c.Text)
			if err != nil || c.Pos() > f.AST.Package {
				continue
			}
			switch lines = append(lines, c); {
			case constraint.IsGoBuild(c.Text):
				x = line
			case old == nil:
				old = line
			default:
				old = &constraint.AndExpr{X: old, Y: line}
			}
		}
	}
	if x == nil {
		x = old
	}
	return x, lines
}

// assume simplifies x for one value of a tag. If nothing is left of x, the
// boolean is its value.
func assume(x constraint.Expr, tag string, value bool) (constraint.Expr, bool) {
	// both simplifies an operator whose result is settled by an operand that is decisive.
	both := func(x, y constraint.Expr, decisive bool, join func(x, y constraint.Expr) constraint.Expr) (constraint.Expr, bool) {
		x, a := assume(x, tag, value)
		y, b := assume(y, tag, value)
		switch {
		case x == nil && a == decisive || y == nil && b == decisive:
			return nil, decisive
		case x == nil:
			return y, b
		case y == nil:
			return x, a
		}
		return join(x, y), false
	}
	switch x := x.(type) {
	case *constraint.TagExpr:
		if x.Tag == tag {
			return nil, value
		}
		return x, false
	case *constraint.NotExpr:
		inner, v := assume(x.X, tag, value)
		if inner == nil {
			return nil, !v
		}
		return &constraint.NotExpr{X: inner}, false
	case *constraint.AndExpr:
		return both(x.X, x.Y, false, func(x, y constraint.Expr) constraint.Expr { return &constraint.AndExpr{X: x, Y: y} })
	case *constraint.OrExpr:
		return both(x.X, x.Y, true, func(x, y constraint.Expr) constraint.Expr { return &constraint.OrExpr{X: x, Y: y} })
	}
	return nil, true
}

// Requires reports whether f is built only with the tag.
func (f *File) Requires(tag string) bool {
	x, _ := f.constraint()
	rest, value := assume(x, tag, false)
	return rest == nil && !value
}

// Condition describes what else than the tag decides whether f is built: its
// constraint, or its name. It is empty if nothing does.
func (f *File) Condition(tag string) string {
	nowhere := build.Context{GOOS: "none", GOARCH: "none", OpenFile: func(string) (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader("package p")), nil
	}}
	if always, _ := nowhere.MatchFile(filepath.Split(f.Path)); !always {
		return filepath.Base(f.Path)
	}
	x, _ := f.constraint()
	if rest, _ := assume(x, tag, true); rest != nil {
		return rest.String()
	}
	return ""
}

// DropTag rewrites f's build constraint as if the tag always had this value.
func (f *File) DropTag(tag string, value bool) {
	x, lines := f.constraint()
	rest, holds := assume(x, tag, value)
	if x == nil || rest == nil && !holds || rest != nil && rest.String() == x.String() {
		return // f does not depend on the tag, or could never be built
	}
	for i, line := range lines {
		if i == 0 && rest != nil {
			f.Replace(line.Pos(), line.End(), "//go:build "+rest.String())
		} else {
			f.Remove(nil, line)
		}
	}
}
