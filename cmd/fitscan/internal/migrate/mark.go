package migrate

import (
	"go/ast"
	"go/types"
	"maps"
	"regexp"
	"slices"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/scan"
)

// declaration returns what a component directive for p would stand on: its
// function, or a struct that asks for all of its fields. Other providers have none.
func declaration(p *wire.Provider) types.Object {
	if p.Kind == wire.Struct && !p.AllFields {
		return nil
	}
	return p.Object()
}

// chooseMarks decides which providers become components, and what each injector
// lists. A directive that every injector would override is left out.
func (m *migration) chooseMarks() {
	unfit := map[types.Object]bool{}
	for in := range m.injectors {
		for _, p := range in.Steps {
			if obj := declaration(p); obj != nil {
				// A struct that serves as both T and *T would need two directives.
				first := m.marks[obj]
				unfit[obj] = unfit[obj] || !m.canMark(p) || first != nil && first.Address != p.Address
				m.marks[obj] = p
			}
		}
	}
	maps.DeleteFunc(m.marks, func(obj types.Object, _ *wire.Provider) bool { return unfit[obj] })
	for before := -1; before != len(m.marks); {
		before = len(m.marks)
		useful := map[types.Object]bool{}
		for in := range m.injectors {
			in.chooseList(m.componentsOf(in.root))
			for _, p := range in.Steps {
				useful[declaration(p)] = useful[declaration(p)] || !in.listed[p]
			}
		}
		maps.DeleteFunc(m.marks, func(obj types.Object, _ *wire.Provider) bool { return !useful[obj] })
	}
}

// componentsOf returns the marked providers in the packages that r scans.
func (m *migration) componentsOf(r *root) map[types.Object]*wire.Provider {
	components := maps.Clone(m.marks)
	maps.DeleteFunc(components, func(obj types.Object, _ *wire.Provider) bool { return !r.scanned[m.prog.PackageOf(obj)] })
	return components
}

// canMark reports whether p means the same as a component, and is declared by
// hand in every build, where no root that exists already would find it.
func (m *migration) canMark(p *wire.Provider) bool {
	if scan.IsContext(p.Out) || p.Kind == wire.Call && p.Func.Signature().Variadic() {
		return false
	}
	if p.Kind == wire.Struct && slices.ContainsFunc(p.In, scan.IsContext) { // only an injector has one for a field
		return false
	}
	f := m.prog.FileOf(declaration(p))
	if f == nil || !f.Package.Own || m.claimed[f.Package.Path] || ast.IsGenerated(f.AST) || f.Imports("C") {
		return false
	}
	if !m.hasInjectors(f) && (f.Requires(wire.Tag) || f.Condition(wire.Tag) != "") {
		return false
	}
	_, pos, node := f.Declaration(declaration(p))
	if fn, ok := node.(*ast.FuncDecl); ok && m.isInjector(fn) {
		return false
	}
	return node != nil && f.StartsLine(pos) && !slices.ContainsFunc(skippedFields(p, node), func(field *ast.Field) bool {
		return field == nil || len(field.Names) > 1 || !f.StartsLine(field.Pos())
	})
}

// skippedFields returns the syntax of the fields that p leaves out for their tag.
// An entry is nil if the declaration does not spell the field.
func skippedFields(p *wire.Provider, decl ast.Node) (fields []*ast.Field) {
	for _, v := range p.Skipped {
		var found *ast.Field
		for n := range ast.Preorder(decl) {
			if field, ok := n.(*ast.Field); ok && found == nil && field.Pos() <= v.Pos() && v.Pos() < field.End() {
				found = field
			}
		}
		fields = append(fields, found)
	}
	return fields
}

// writeMarks puts the directives on the marked providers.
func (m *migration) writeMarks() {
	for obj, p := range m.marks {
		f := m.prog.FileOf(obj)
		doc, pos, node := f.Declaration(obj)
		f.Annotate(doc, pos, render("component", struct{ Fields, ByValue bool }{p.Kind == wire.Struct, p.Kind == wire.Struct && !p.Address}))
		for _, field := range skippedFields(p, node) {
			f.Annotate(field.Doc, field.Pos(), render("skipped", nil))
		}
	}
}

var wireTag = regexp.MustCompile(` wire:"-"|\bwire:"-" ?`)

// dropWireTags removes wire:"-" from the structs that the injectors fill, in the
// modules where wire has no more use for it.
func (m *migration) dropWireTags() {
	done := map[*ast.Field]bool{nil: true}
	for in := range m.injectors {
		for _, p := range in.Steps {
			f := m.prog.FileOf(p.Object())
			if len(p.Skipped) == 0 || f == nil || !f.Package.Own || ast.IsGenerated(f.AST) || !slices.Contains(m.finished, f.Package.Module.Dir) {
				continue
			}
			for _, field := range skippedFields(p, f.AST) {
				if !done[field] {
					done[field] = true
					dropWireTag(f, field)
				}
			}
		}
	}
}

func dropWireTag(f *source.File, field *ast.Field) {
	from, tag := field.Tag.Pos(), wireTag.ReplaceAllString(field.Tag.Value, "")
	if tag == "``" {
		from, tag = field.Type.End(), ""
	}
	f.Replace(from, field.Tag.End(), tag)
}
