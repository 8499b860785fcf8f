package migrate

import (
	"go/ast"
	"regexp"
	"slices"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
)

// The word wire has other meanings, so these patterns ask for more than the word.
var (
	aboutWire = regexp.MustCompile(`wire_gen|wireinject|google/wire\b|\bwire\.(Build|NewSet|Bind|Struct|Value|InterfaceValue|FieldsOf)\b|` +
		`(?i)\b(by|run|runs|running|using|with|google)\s+wire\b|build\s+tag\s+makes\s+sure\s+the\s+stub|` +
		`\bwire('s)?\s+(will|generates|fills|writes|replaces|is\s+run|injectors?|providers?|sets?|tool|command)\b`)
	otherSense = regexp.MustCompile(`(?i)\bwire[\s-]+(formats?|protocols?|types?|encodings?|transfers?)\b`)
	licence    = regexp.MustCompile(`(?i)copyright|licen[cs]e`)

	// wiresTerm matches a term that fit has too, as in "a Wire provider function".
	wiresTerm = regexp.MustCompile(`\b([Aa]\s+)?[Ww]ire\s+((?:provider|injector|cleanup)s?\b)(\s+(?:set|template))?`)
	wiresName = regexp.MustCompile(`\b(?:[Gg]oogle[\s/])?[Ww]ire\b(\.[A-Z])?`)
	sentence  = regexp.MustCompile(`(?s)\S.*?([.!?](\s+|$)|\n\s*\n\s*|$)`)
)

func isAboutWire(text string) bool {
	return aboutWire.MatchString(otherSense.ReplaceAllString(text, ""))
}

// reword returns the text of a comment without what it says about wire. The
// first sentence of a doc comment says what the declaration is, so it stays.
func reword(text string, isDoc bool) string {
	text = wiresTerm.ReplaceAllStringFunc(text, func(match string) string {
		parts := wiresTerm.FindStringSubmatch(match)
		article, term := parts[1], parts[2]
		if parts[3] != "" {
			return match
		}
		if article != "" && strings.HasPrefix(term, "injector") {
			article = article[:1] + "n" + article[1:]
		}
		return article + term
	})
	first := isDoc
	return sentence.ReplaceAllStringFunc(text, func(s string) string {
		wasFirst := first
		switch first = false; {
		case !isAboutWire(s):
			return s
		case !wasFirst:
			return ""
		}
		return wiresName.ReplaceAllStringFunc(strings.ReplaceAll(s, "wire_gen.go", "fit_gen.go"), func(name string) string {
			if strings.Contains(name, ".") {
				return name
			}
			return "fitscan"
		})
	})
}

// isProse reports whether c is a line comment, and no directive.
func isProse(c *ast.Comment) bool {
	return c.Text == "//" || strings.HasPrefix(c.Text, "// ") && !strings.HasPrefix(c.Text, "// +build")
}

// rewordComments rewords the comments that stand above or between the
// declarations of f. It leaves a licence alone.
func rewordComments(f *source.File) {
	docs := map[*ast.CommentGroup]bool{f.AST.Doc: f.AST.Doc != nil && strings.HasPrefix(f.AST.Doc.Text(), "Package ")}
	for _, d := range f.AST.Decls {
		switch d := d.(type) {
		case *ast.FuncDecl:
			docs[d.Doc] = true
		case *ast.GenDecl:
			docs[d.Doc] = true
		}
	}
	for _, group := range f.AST.Comments {
		inside := slices.ContainsFunc(f.AST.Decls, func(d ast.Decl) bool { return d.Pos() <= group.Pos() && group.Pos() < d.End() })
		if inside || licence.MatchString(group.Text()) {
			continue
		}
		var run []*ast.Comment
		for _, c := range append(slices.Clip(group.List), nil) {
			if c != nil && isProse(c) && !f.Removed(c.Pos()) {
				run = append(run, c)
				continue
			}
			if len(run) > 0 {
				rewordLines(f, run, docs[group])
				run = nil
			}
			if c != nil && strings.HasPrefix(c.Text, "/*") && !f.Removed(c.Pos()) {
				rewordBlock(f, c, docs[group])
			}
		}
	}
}

// rewordLines rewords consecutive line comments.
func rewordLines(f *source.File, lines []*ast.Comment, isDoc bool) {
	var text string
	for _, c := range lines {
		text += strings.TrimPrefix(c.Text, "//") + "\n"
	}
	switch reworded, all := reword(text, isDoc), (&ast.CommentGroup{List: lines}); {
	case reworded == text:
	case strings.TrimSpace(reworded) == "":
		f.Remove(nil, all)
	default:
		f.Replace(all.Pos(), all.End(), "//"+strings.ReplaceAll(strings.TrimRight(reworded, " \n"), "\n", "\n//"))
	}
}

// rewordBlock rewords a comment between /* and */.
func rewordBlock(f *source.File, c *ast.Comment, isDoc bool) {
	text := c.Text[len("/*") : len(c.Text)-len("*/")]
	body := strings.TrimRight(text, " \t\n")
	switch reworded := reword(body, isDoc); {
	case reworded == body:
	case strings.Trim(reworded, " \t\n*") == "":
		f.Remove(nil, c)
	default:
		f.Replace(c.Pos(), c.End(), "/*"+strings.TrimRight(reworded, " \t\n")+text[len(body):]+"*/")
	}
}
