package migrate

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
)

// An importGraph gives the imports of the user's packages after the migration.
type importGraph map[*source.Package][]*source.Package

// reach returns p and all that it imports, but for the packages in seen, to which
// it adds them.
func (g importGraph) reach(p *source.Package, seen map[*source.Package]bool) []*source.Package {
	if p == nil || seen[p] {
		return nil
	}
	seen[p] = true
	found, imports := []*source.Package{p}, g[p]
	if !p.Own {
		imports = p.Imports
	}
	for _, imported := range imports {
		found = append(found, g.reach(imported, seen)...)
	}
	return found
}

func (m *migration) importsAfter() importGraph {
	g, byDir := importGraph{}, map[string]*source.Package{}
	add := func(p *source.Package, file *ast.File) {
		for _, spec := range file.Imports {
			g[p] = append(g[p], m.prog.Imported(spec))
		}
	}
	for _, p := range m.prog.Own {
		byDir[p.Dir] = p
		for _, f := range p.Files {
			if _, changed := m.changes[f.Path]; !changed {
				add(p, f.AST)
			}
		}
	}
	for path, change := range m.changes {
		if p := byDir[filepath.Dir(path)]; p != nil && change.New != nil && strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			if file, err := parser.ParseFile(token.NewFileSet(), path, change.New, parser.ImportsOnly); err == nil {
				add(p, file)
			}
		}
	}
	return g
}

// checkLinked warns of the init functions that a program ran only because a
// provider set, which is now gone, imported their package.
func (m *migration) checkLinked() {
	programs := slices.DeleteFunc(slices.Clone(m.prog.Own), func(p *source.Package) bool { return p.Name != "main" })
	if len(programs) == 0 {
		for _, r := range m.roots {
			programs = append(programs, r.pkg)
		}
	}
	g := m.importsAfter()
	for _, program := range programs {
		seen := map[*source.Package]bool{}
		for linked := g.reach(program, seen); len(linked) > 0; linked = linked[1:] {
			for _, f := range linked[0].Files {
				if !f.Edited() || f.Requires(wire.Tag) {
					continue
				}
				for _, spec := range f.AST.Imports {
					lost := g.reach(m.prog.Imported(spec), seen)
					if i := slices.IndexFunc(lost, func(p *source.Package) bool { return p.HasInit && p.Module != nil }); i >= 0 {
						m.problems.Warnf(spec.Pos(), "if the program relies on it, import the package as _",
							"this import goes with the provider sets, so %s no longer runs the init function of %s", program.Path, lost[i].Path)
					}
					linked = append(linked, lost...)
				}
			}
		}
	}
}
