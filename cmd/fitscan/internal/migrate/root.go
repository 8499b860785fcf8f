package migrate

import (
	"go/ast"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/scan/folder"
)

// A root is a package with injectors.
type root struct {
	pkg       *source.Package
	injectors []*injector
	// providers lists the other packages that it has providers in, and may scan.
	providers []*source.Package
	// patterns are those of its scan directive, and scanned is what they match.
	patterns []string
	scanned  map[*source.Package]bool
	// declared holds the names at the top of the package, old and new, and taken
	// also those of its imports.
	declared, taken map[string]bool
}

// injectors yields the injectors of all roots.
func (m *migration) injectors(yield func(*injector) bool) {
	for _, r := range m.roots {
		for _, in := range r.injectors {
			if !yield(in) {
				return
			}
		}
	}
}

func (m *migration) rootAt(p *source.Package) *root {
	if i := slices.IndexFunc(m.roots, func(r *root) bool { return r.pkg == p }); i >= 0 {
		return m.roots[i]
	}
	return nil
}

func (m *migration) hasInjectors(f *source.File) bool {
	r := m.rootAt(f.Package)
	return r != nil && slices.ContainsFunc(r.injectors, func(in *injector) bool { return in.File == f })
}

func (m *migration) isInjector(decl *ast.FuncDecl) bool {
	for in := range m.injectors {
		if in.Decl == decl {
			return true
		}
	}
	return false
}

// home returns the file for r's scan directive: the one with its injectors, or
// if there are several, the one where a reader would look first.
func (r *root) home() *source.File {
	first := r.injectors[0].File
	if slices.ContainsFunc(r.injectors, func(in *injector) bool { return in.File != first }) {
		for _, f := range r.pkg.Files {
			isMain := slices.Contains([]string{"doc.go", r.pkg.Name + ".go"}, filepath.Base(f.Path))
			if isMain && !f.Requires(wire.Tag) && f.Condition(wire.Tag) == "" && !ast.IsGenerated(f.AST) {
				return f
			}
		}
	}
	return first
}

// chooseScans gives each root patterns that match the packages of its providers.
func (m *migration) chooseScans() {
	// To scan a root would be to take on all that it scans, and components that
	// exist already could be rivals that the migration does not know.
	closed := map[*source.Package]bool{}
	for _, p := range m.prog.Own {
		closed[p] = p.HasComment(annotations.Prefix) || slices.ContainsFunc(p.Files, mayHaveInjectors)
	}
	used := map[*source.Package]bool{}
	for in := range m.injectors {
		for _, step := range in.Steps {
			p, r := m.prog.PackageOf(step.Object()), in.root
			if p != nil && r.canReach(p) && !closed[p] && !slices.Contains(r.providers, p) {
				r.providers, used[p] = append(r.providers, p), true
			}
		}
	}
	for _, r := range m.roots {
		// Packages outside the folder are left to the injectors that stay.
		shared := !slices.Contains(m.finished, r.pkg.Module.Dir)
		r.scanned = map[*source.Package]bool{r.pkg: true}
		r.cover(r.providers, m.prog.Own, func(p *source.Package) bool {
			return !slices.Contains(r.providers, p) && (closed[p] || used[p] || p.Module.Dir != r.pkg.Module.Dir || shared && !folder.Within(m.Dir, p.Dir))
		})
		if slices.Sort(r.patterns); len(r.patterns) == 0 {
			r.patterns = []string{"."}
		}
	}
}

// canReach reports whether a pattern of r can match p.
func (r *root) canReach(p *source.Package) bool {
	return p.Own && p.Module.Dir == r.pkg.Module.Dir &&
		!slices.ContainsFunc(strings.Split(strings.TrimPrefix(p.Path, p.Module.Path), "/"), source.Hidden)
}

// cover adds the fewest patterns that match the wanted packages, and none of all
// that is to be avoided. A whole tree is best, since it will find new packages.
func (r *root) cover(wanted, all []*source.Package, avoid func(*source.Package) bool) {
	if len(wanted) == 0 {
		return
	}
	top := wanted[0].Dir
	for _, p := range wanted {
		for !folder.Within(top, p.Dir) {
			top = filepath.Dir(top)
		}
	}
	tree := slices.DeleteFunc(slices.Clone(all), func(p *source.Package) bool { return !folder.Within(top, p.Dir) || p == r.pkg || p.Name == "main" })
	if len(wanted) > 1 && !slices.ContainsFunc(tree, avoid) {
		r.patterns = append(r.patterns, r.pathTo(top)+"/...")
		for _, p := range tree {
			r.scanned[p] = r.canReach(p)
		}
		return
	}
	branches := map[string][]*source.Package{}
	for _, p := range wanted {
		if p.Dir == top {
			r.patterns, r.scanned[p] = append(r.patterns, r.pathTo(top)), true
			continue
		}
		branch, _, _ := strings.Cut(source.Relative(top, p.Dir), "/")
		branches[branch] = append(branches[branch], p)
	}
	for _, branch := range branches {
		r.cover(branch, tree, avoid)
	}
}

// pathTo spells a folder as a pattern of r.
func (r *root) pathTo(dir string) string {
	path := source.Relative(r.pkg.Dir, dir)
	if first, _, _ := strings.Cut(path, "/"); first != "." && first != ".." {
		return "./" + path
	}
	return path
}
