package resolve

import (
	"fmt"
	"go/types"
	"hash/crc32"
	"slices"
	"strings"
	"unicode"

	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/extension"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// extend has the template of ext write the component that req asks for.
func (r *resolver) extend(ext collect.Extension, req request) *Derived {
	pos := r.Report.Position(ext.Pos)
	m := r.makerAt(typeset.Qualify(ext.Type), pos, req)
	if m == nil {
		return nil
	}
	r.failed[req.need.Type] = true // until all has gone well
	path, text, err := r.world.Template(ext.Pos, ext.File)
	if err != nil {
		r.Report.At(pos, "cannot read the template: %v", err).Hint("its path is relative to this file")
		return nil
	}
	want, name := r.Types.Type(req.need.Type), r.Types.Describe(req.need.Type)
	hosts := r.hostsFor(req, ext.Type.Pkg().Path())
	i := slices.IndexFunc(hosts, func(host string) bool {
		code, obstacle := r.Env.Site(host).Spell(want)
		return obstacle == "" && r.acyclic(host, code.Imports())
	})
	if i < 0 {
		r.homeless(req)
		return nil
	}
	words := shortWords(want, r.root.Path)
	d := &Derived{Host: hosts[i], maker: m, File: "fit_gen." + strings.ToLower(strings.Join(words, "-")) + ".go"}
	job := extension.Job{
		Text: string(text), Want: want, Prefix: "fit" + strings.Join(words, ""),
		Site: r.Env.Site(d.Host), PackageName: r.world.PackageName, Deepen: r.Env.Deepen,
	}
	fail := func(line, column int, format string, args ...any) *model.Diagnostic {
		at := model.Position{File: r.Report.File(path), Line: max(line, 1), Column: max(column, 1)}
		return r.Report.At(at, "the template fails for %s: %s", name, fmt.Sprintf(format, args...)).Note(req.pos, "needed at %s", req.pos).Diagnostic
	}
	var failure *extension.Error
	if d.Extension, failure = extension.Run(job); failure != nil {
		if e := fail(failure.Line, failure.Column, "%s", failure.Message); failure.Output != "" {
			e.Notes = append(e.Notes, model.Note{Text: "in the line: " + failure.Output})
		}
		return nil
	}
	var source strings.Builder
	for _, imp := range d.Extension.Imports {
		fmt.Fprintf(&source, "import %s %q\n", imp.Name, imp.Path)
		if !r.acyclic(d.Host, []string{imp.Path}) {
			fail(0, 0, "its output is in package %s, which %s imports", d.Host, imp.Path)
			return nil
		}
	}
	ctor, errs := r.world.Define(d.Host, d.File, []byte(source.String()+d.Extension.Source), job.Constructor())
	switch {
	case len(errs) > 0:
		fail(0, 0, "its output does not compile: %s", errs[0])
		return nil
	case ctor == nil || ctor.Signature().TypeParams().Len() > 0:
		fail(0, 0, "its output does not declare the constructor").Hints = []string{"write func {{.Constructor}}(…) {{type .Type}}"}
		return nil
	}
	c, diagnostics := r.Derive(ctor, ctor, job.Site)
	for _, diagnostic := range diagnostics {
		e := fail(0, 0, "%s", diagnostic.Message)
		e.Severity, e.Hints = diagnostic.Severity, diagnostic.Hints
	}
	if c == nil || c.Broken {
		return nil
	}
	if !r.Types.Fits(c.Type.Key, req.need.Type) {
		fail(0, 0, "its constructor returns %s", c.Type.Text).Hints = []string{"return {{type .Type}}"}
		return nil
	}
	// The output may never reach the disk, so messages point at the directive.
	c.Name, c.Package, c.Pos, c.Origin = strings.TrimPrefix(name, "*"), ext.Type.Pkg().Path(), pos, r.Env.Origin(ext.Type)
	c.OriginByFunc = false // the constructor is generated
	if r.names[c.Name] {
		c.Name = strings.TrimPrefix(req.need.Type, "*")
	}
	for i := range c.Needs {
		c.Needs[i].Pos = pos
	}
	d.Component = c
	delete(r.failed, req.need.Type)
	return r.keep(d, req)
}

// shortWords returns a few ASCII words that stand for t within the given root,
// and for no other type or root.
func shortWords(t types.Type, root string) []string {
	var words []string
	for _, named := range typeset.Mentions(t) {
		word := strings.Map(func(r rune) rune {
			if r > unicode.MaxASCII || r == '_' {
				return -1
			}
			return r
		}, named.Obj().Name())
		if word != "" && len(words) < 3 {
			words = append(words, collect.Title(word))
		}
	}
	return append(words, fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(root+" "+typeset.Key(t)))))
}
