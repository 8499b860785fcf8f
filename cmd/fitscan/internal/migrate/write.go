package migrate

import (
	_ "embed"
	"strconv"
	"strings"
	"text/template"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
)

//go:embed edits.tmpl
var editsText string

var edits = template.Must(template.New("").Funcs(template.FuncMap{"word": word}).Parse(editsText))

// word makes one argument of a directive out of text.
func word(text string) string {
	if strings.ContainsAny(text, " \t\"`") {
		return strconv.Quote(text)
	}
	return text
}

func render(name string, data any) string {
	var b strings.Builder
	if err := edits.ExecuteTemplate(&b, name, data); err != nil {
		panic(err) // only a mistake in edits.tmpl can cause it
	}
	return b.String()
}

// replaceInjectors turns each injector of r into the declaration of its signature.
func (m *migration) replaceInjectors(r *root) {
	untagged := map[string]bool{}
	for _, in := range r.injectors {
		f, decl := in.File, in.Decl
		f.Replace(decl.Pos(), decl.Name.End(), render("declaration", nil))
		f.Replace(decl.Type.End(), decl.End(), "")
		if !untagged[f.Path] {
			untagged[f.Path] = true
			f.DropTag(wire.Tag, true)
		}
	}
	m.declareValues(r)
}

// writeDirectives writes those of r and of its injectors. They may use a file's
// imports, so all code that goes must be gone before. command runs fitscan.
func (m *migration) writeDirectives(r *root, command string) {
	lists := map[*injector][]item{}
	for _, in := range r.injectors {
		lists[in] = in.items()
	}
	type named struct {
		Name    string
		Lines   []string
		NoHooks bool
	}
	data := struct {
		Command, Header string
		Patterns        []string
		Sets            []named
	}{Command: command, Patterns: r.patterns}
	if path := m.headerFile(r); path != "" {
		data.Header = source.Relative(r.pkg.Dir, path)
	}
	home := r.home()
	for _, set := range r.share(lists) {
		data.Sets = append(data.Sets, named{Name: set.name, Lines: r.lines(home, set.items)})
	}
	home.Annotate(home.AST.Doc, home.AST.Package, render("root", data))
	for _, in := range r.injectors {
		in.File.Annotate(in.Decl.Doc, in.Decl.Pos(), render("injector", named{in.Func.Name(), r.lines(in.File, lists[in]), in.meetsHooks()}))
	}
}
