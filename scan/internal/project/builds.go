package project

import (
	"go/ast"
	"go/build/constraint"
	"go/token"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/model"
)

// A variant is a condition under which some component differs.
type variant struct {
	constraint string
	// real is set if the user wrote a file for it. Others only show what is left
	// when such files are not built, which need not be a working program.
	real bool
}

// runAll runs a pass for the user's build, and then one for each other build
// that the generated files must serve.
func (s *scanner) runAll() ([]*pass, error) {
	own, err := s.run(s.loader)
	if err != nil {
		return nil, err
	}
	s.list.Add(own.collector.Report.Sorted()...)
	s.list.Add(own.graphs.Sorted()...)
	passes := []*pass{own}
	for _, v := range s.variants(own) {
		build := s.loader.Variant(parseConstraint(v.constraint))
		if build == nil || slices.ContainsFunc(passes, func(p *pass) bool { return p.build == build }) {
			continue
		}
		p, err := s.run(build)
		if err != nil {
			return nil, err
		}
		passes = append(passes, p)
		s.reportVariant(p, v)
	}
	if err := s.versionInjectors(passes); err != nil {
		return nil, err
	}
	for _, p := range passes {
		p.collector.Report = s.list
		for _, pkg := range s.packages() {
			if pkg.Module.Own {
				p.collector.CheckUnused(p.collected[pkg.Path], func(name string) bool { return s.mayBeUsed(pkg, name) })
			}
		}
	}
	s.addWarnings(passes)
	return passes, nil
}

// reportVariant reports what another build finds. A mistake in a file that only
// that build has is an error. The rest are warnings, since the user may have no
// wish to build this program that way.
func (s *scanner) reportVariant(p *pass, v variant) {
	extra := map[string]bool{}
	for _, pkg := range s.scanned {
		for _, f := range pkg.Excluded {
			extra[s.list.File(f.Path)] = true
		}
	}
	add := func(d model.Diagnostic, serious bool) {
		if !serious && d.Severity == model.Error {
			d.Severity, d.Code = model.Warning, string(annotations.OtherBuild)
		}
		if d.Notes = append(d.Notes, model.Note{Text: "in a build with " + v.constraint}); serious || v.real {
			s.list.Add(d)
		}
	}
	for _, d := range p.collector.Report.Sorted() {
		add(d, extra[d.Pos.File])
	}
	for _, d := range p.graphs.Sorted() {
		add(d, false)
	}
}

// mayBeUsed reports whether a component outside this scan could use the marked
// members of a type, or a marked function, of p.
func (s *scanner) mayBeUsed(p *load.Package, name string) bool {
	for _, r := range s.roots {
		if r.all[p.Path] == nil {
			continue
		}
		if _, hasConstructor := p.Lookup(collect.ConstructorNames(name)[0]); r.auto && (hasConstructor || strings.HasPrefix(name, "New")) {
			return true
		}
		if d, ok := p.Lookup(name); ok && r.module && token.IsExported(name) {
			if _, isType := d.(*ast.TypeSpec); isType {
				return true
			}
		}
	}
	everywhere, _ := s.everywhere() // an error only leaves fewer excuses
	return slices.ContainsFunc(everywhere, func(other *load.Package) bool {
		var files []*ast.File
		if s.scanned[other.Path] == nil {
			for _, f := range handWritten(other) {
				files = append(files, f.Syntax())
			}
		}
		return token.IsExported(name) && collect.Embedded(files, name)
	})
}

// variants lists the conditions to scan under, the real ones first. It depends
// on the source alone, so that the output is the same on every host.
func (s *scanner) variants(own *pass) []variant {
	derives := slices.ContainsFunc(s.roots, func(r *root) bool { return r.auto })
	for _, p := range own.collected {
		derives = derives || len(p.Extensions)+len(p.Injectors) > 0 || slices.ContainsFunc(p.Components, func(c *collect.Component) bool { return c.Generic != nil })
	}
	var real, rest []variant
	for _, p := range s.packages() {
		files := handWritten(p)
		if !slices.ContainsFunc(files, func(f *load.File) bool { return f.Constraint != nil }) || len(s.decls(files)) == 0 && !derives {
			continue
		}
		for _, f := range files {
			if f.Constraint != nil && len(s.source(f).decls) > 0 {
				real = append(real, variant{f.Constraint.String(), true})
				if derives { // what stands in for its components must be derived too
					rest = append(rest, variant{constraint: negate(f.Constraint.String())})
				}
			}
		}
		for _, parts := range sorted(s.partsOfTypes(files)) {
			const most = 5 // constraints whose every combination is tried
			for i, x := range parts.optional {
				real = append(real, variant{conjunction(append(slices.Clip(parts.always), x)), true})
				for signs := 0; i == 0 && signs < 1<<min(len(parts.optional), most); signs++ {
					terms := slices.Clone(parts.always)
					for j, x := range parts.optional {
						if signs>>j&1 == 0 {
							x = negate(x)
						}
						terms = append(terms, x)
					}
					rest = append(rest, variant{constraint: conjunction(terms)})
				}
			}
		}
	}
	byConstraint := func(v variant) string { return v.constraint }
	return append(distinct(real, byConstraint), distinct(rest, byConstraint)...)
}

// typeParts holds the constraints of a marked type's own file, and of the files
// with its constructors and with the members that bear on its table entry.
type typeParts struct{ always, optional []string }

func (s *scanner) partsOfTypes(files []*load.File) map[string]*typeParts {
	parts := map[string]*typeParts{}
	add := func(name string, f *load.File, own bool) {
		if parts[name] == nil {
			parts[name] = &typeParts{}
		}
		if p, x := parts[name], f.Constraint.String(); own && len(p.always) == 0 {
			p.always = []string{x}
		} else if !slices.Contains(p.optional, x) {
			p.optional = append(p.optional, x)
		}
	}
	functions := map[string][]*load.File{}
	configured := slices.ContainsFunc(s.decls(files), func(d *marks.Decl) bool { return d.Get("config") != nil })
	for _, f := range files {
		if f.Constraint == nil {
			continue
		}
		for _, decl := range f.Syntax().Decls {
			for _, name := range declaredNames(decl) {
				functions[name] = append(functions[name], f)
			}
			if m, ok := decl.(*ast.FuncDecl); ok && m.Recv.NumFields() > 0 &&
				(collect.Significant(m.Name.Name) || configured && strings.HasPrefix(m.Name.Name, "Set")) {
				add(marks.BaseName(m.Recv.List[0].Type).Name, f, false)
			}
		}
	}
	for _, f := range files {
		for _, d := range s.source(f).decls {
			if _, isType := d.Node.(*ast.TypeSpec); isType {
				if f.Constraint != nil {
					add(d.Name.Name, f, len(functions[d.Name.Name]) == 1)
				}
				for _, name := range constructorNames(d) {
					for _, other := range functions[name] {
						add(d.Name.Name, other, false)
					}
				}
			} else if d.Owner != "" && f.Constraint != nil {
				add(d.Owner, f, false)
			}
		}
	}
	return parts
}

// parseConstraint parses an expression that this package has put together.
func parseConstraint(text string) constraint.Expr {
	x, _ := constraint.Parse("//go:build " + text)
	return x
}

// conjunction returns the constraint that all terms hold, or "" for none.
func conjunction(terms []string) string { return join(terms, " && ") }

func join(terms []string, operator string) string {
	terms = slices.Compact(slices.Sorted(slices.Values(terms)))
	if len(terms) == 0 {
		return ""
	}
	return parseConstraint("(" + strings.Join(terms, ")"+operator+"(") + ")").String()
}

func negate(text string) string {
	x := parseConstraint(text)
	if not, ok := x.(*constraint.NotExpr); ok {
		return not.X.String()
	}
	return (&constraint.NotExpr{X: x}).String()
}
