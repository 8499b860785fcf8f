package migrate

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
)

// keepLinked turns the import of a removed provider set into a blank one if a
// program would otherwise lose an init function, such as a database driver's.
func (m *migration) keepLinked() {
	programs := slices.DeleteFunc(slices.Clone(m.prog.Own), func(p *source.Package) bool { return p.Name != "main" })
	for _, r := range m.roots {
		programs = append(programs, r.pkg) // one that is a library may be linked by other modules
	}
	linked := map[*source.Package]bool{}
	for _, program := range programs {
		if program.Name == "main" || !linked[program] {
			seen := map[*source.Package]bool{}
			m.keepImports(m.reach(program, seen), seen)
			maps.Copy(linked, seen)
		}
	}
}

// keepImports keeps the imports that packages are about to lose, if they lead to
// side effects outside seen. It returns the path of a package with such an effect.
func (m *migration) keepImports(packages []*source.Package, seen map[*source.Package]bool) (effect string) {
	for _, p := range packages {
		for _, f := range p.Files {
			if !f.Edited() || f.Requires(wire.Tag) {
				continue // the imports of an injector file were never linked
			}
			for _, spec := range f.LostImports() {
				lost := m.reach(m.prog.Imported(spec), seen)
				cause := m.keepImports(lost, seen)
				if i := slices.IndexFunc(lost, func(p *source.Package) bool { return p.HasEffect && p.Module != nil }); i >= 0 {
					cause = lost[i].Path
				}
				if cause != "" {
					effect = cause
					f.KeepForEffect(spec)
					m.problems.Warnf(spec.Pos(), "delete it if the program does not rely on that",
						"this import stays as _, so that the program still initializes %s", cause)
				}
			}
		}
	}
	return effect
}

// reach returns p and all that it imports after the migration, but for the
// packages in seen, to which it adds them.
func (m *migration) reach(p *source.Package, seen map[*source.Package]bool) []*source.Package {
	if p == nil || seen[p] {
		return nil
	}
	seen[p] = true
	found := []*source.Package{p}
	for _, imported := range m.importsAfter(p) {
		found = append(found, m.reach(imported, seen)...)
	}
	return found
}

// importsAfter returns what p will import, its generated file included.
func (m *migration) importsAfter(p *source.Package) (imports []*source.Package) {
	if !p.Own {
		return p.Imports
	}
	for _, f := range p.Files {
		lost := f.LostImports()
		for _, spec := range f.AST.Imports {
			if !slices.Contains(lost, spec) {
				imports = append(imports, m.prog.Imported(spec))
			}
		}
	}
	if r := m.rootAt(p); r != nil {
		for _, in := range r.injectors {
			for _, step := range in.Steps {
				imports = append(imports, m.prog.PackageOf(step.Object()))
				if step.Kind == wire.Value {
					step.File.References(step.Expr, func(_ ast.Expr, obj types.Object) { imports = append(imports, m.prog.PackageOf(obj)) })
				}
			}
		}
	}
	return imports
}
