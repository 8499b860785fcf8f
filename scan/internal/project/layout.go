package project

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/internal/resolve"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// A layout decides which files to generate, and what goes in each.
type layout struct {
	*scanner
	files    map[string]*model.File
	hasTable map[string]bool
}

// A folder is a package that generated files go in.
type folder struct{ path, name, dir string }

func folderOf(p *load.Package) folder { return folder{p.Path, p.Name, p.Dir} }

func (s *scanner) layOut(passes []*pass) *model.Model {
	l := &layout{scanner: s, files: map[string]*model.File{}, hasTable: map[string]bool{}}
	l.reserveInjectorNames()
	m := &model.Model{}
	for _, p := range s.packages() {
		out := &model.Package{Path: p.Path, Name: p.Name, Dir: p.Dir, Writable: p.Module.Own, Plain: s.isPlain(p.Path)}
		mergePackage(out, passes)
		m.Packages = append(m.Packages, out)
		if l.hasTable[p.Path] = len(out.Components) > 0 && !out.Plain; l.hasTable[p.Path] && out.Writable {
			l.table(folderOf(p), nil, model.Table{Name: s.namesOf(p.Path).table, Path: p.Path, Components: out.Components})
		} else if l.hasTable[p.Path] {
			s.checkShipped(p, out.Components)
		}
	}
	for _, r := range s.roots {
		m.Roots = append(m.Roots, &model.Root{
			Path: r.pkg.Path, Dir: r.pkg.Dir, Pos: s.list.Position(r.pos()), Module: r.module, Plain: r.plain, OutPath: r.outPath, OutDir: r.outDir,
			Defaults: r.defaults, Packages: slices.Sorted(maps.Keys(r.all)), Nodes: passes[0].nodes[r], Injectors: passes[0].injectorsOf(r),
		})
		l.injectors(r)
		if r.pkg.Module.Own && !r.plain {
			l.root(r, mergeDerived(r, passes), passes[0].bindingsOf(r))
		}
	}
	l.addHeaders()
	m.Files = sorted(l.files)
	return m
}

// file returns the file of f whose name has the given parts.
func (l *layout) file(f folder, parts ...string) *model.File {
	return l.fileNamed(f, strings.Join(append(append([]string{"fit_gen"}, parts...), "go"), "."))
}

func (l *layout) fileNamed(f folder, name string) *model.File {
	path := filepath.Join(f.dir, name)
	if l.files[path] == nil {
		n := l.namesOf(f.path)
		l.files[path] = &model.File{
			Path: path, Package: f.name, PackagePath: f.path,
			Taken: slices.Sorted(maps.Keys(n.declared)), ImportNames: slices.Sorted(maps.Keys(n.imported)),
		}
		// Where none of its files is built, a main package must not be left
		// with a generated file and no main function.
		if p := l.scanned[f.path]; p != nil && p.Name == "main" {
			var terms []string
			for _, source := range handWritten(p) {
				if source.Constraint == nil {
					return l.files[path]
				}
				terms = append(terms, source.Constraint.String())
			}
			l.files[path].Constraint = join(terms, " || ")
		}
	}
	return l.files[path]
}

// table writes t to the file with the given name parts, and its components with
// constraints to files beside that. It returns all those files, that one first.
func (l *layout) table(f folder, parts []string, t model.Table) []*model.File {
	files := []*model.File{l.file(f, parts...)}
	files[0].Table = &model.Table{Name: t.Name, Path: t.Path}
	for _, c := range t.Components {
		file := files[0]
		if c.Constraint != "" {
			if file = l.file(f, append(slices.Clip(parts), constraintSlug(c.Constraint))...); file.Table == nil {
				file.Constraint, file.Table = c.Constraint, &model.Table{Name: t.Name, Path: t.Path, Extends: true}
				files = append(files, file)
			}
		}
		file.Table.Components = append(file.Table.Components, c)
	}
	return files
}

func relative(from, to string) string {
	rel, err := filepath.Rel(from, to)
	if err != nil {
		rel = to
	}
	return filepath.ToSlash(rel)
}

// root writes the Module of r, and the tables of what was derived for it.
func (l *layout) root(r *root, derived []*resolve.Derived, bindings []model.Bindings) {
	home := folder{r.outPath, r.outName, r.outDir}
	file := l.file(home)
	file.Module = &model.Module{Name: l.namesOf(r.outPath).module, Path: r.pkg.Path, Application: !r.module, Defaults: r.defaults, Bindings: bindings}
	if !r.module {
		file.Root = relative(home.dir, r.pkg.Dir)
	}
	for _, m := range r.modules {
		if name := l.namesOf(m.pkg.Path).module; name == "" {
			l.notShipped(r, m.pkg)
		} else {
			file.Module.Modules = append(file.Module.Modules, l.refer(r, r.outPath, m.pkg, variable{name, true}, nil))
		}
	}
	for _, p := range r.members {
		switch name := l.namesOf(p.Path).table; {
		case !l.hasTable[p.Path]:
		case name == "":
			l.notShipped(r, p)
		default:
			l.enlist(r, p, model.Table{Name: name, Path: p.Path}, nil)
		}
	}
	byHost := map[string][]*resolve.Derived{}
	for _, d := range derived {
		byHost[d.Host] = append(byHost[d.Host], d)
	}
	for _, hosted := range sorted(byHost) {
		l.derivedTable(r, home, hosted)
	}
}

// derivedTable writes what r has derived into one host package.
func (l *layout) derivedTable(r *root, home folder, derived []*resolve.Derived) {
	host, p := home, l.scanned[derived[0].Host]
	t, parts := model.Table{Name: l.namesOf(home.path).table, Path: home.path}, []string(nil)
	inRegistry := derived[0].Host == home.path && !r.module
	if !inRegistry {
		words := rootWords(r, p)
		host, parts = folderOf(p), []string{"for-" + strings.Join(words, "-")}
		for i, word := range words {
			words[i] = collect.Title(word)
		}
		t = model.Table{Name: l.namesOf(p.Path).free(l.namesOf(p.Path).table + "For" + strings.Join(words, "")), Path: p.Path + " for " + r.pkg.Path}
	}
	var files []*model.File
	for _, d := range derived {
		t.Components = append(t.Components, d.Component.Component)
		if d.Extension != nil {
			file := l.fileNamed(host, d.File)
			if file.Extension = d.Extension; d.Constraint != "" {
				file.Constraint = d.Constraint
			}
			files = append(files, file)
		}
	}
	for _, file := range append(files, l.table(host, parts, t)...) {
		file.Root = relative(host.dir, r.pkg.Dir)
	}
	if module := l.file(home).Module; inRegistry {
		module.Tables = append(module.Tables, model.Code("&"+t.Name))
	} else {
		l.enlist(r, p, t, parts)
	}
}

// enlist adds the table t of p, in the file with the given parts, to r's Module.
func (l *layout) enlist(r *root, p *load.Package, t model.Table, parts []string) {
	module := l.file(folder{r.outPath, r.outName, r.outDir}).Module
	if !l.linked(r, p) {
		module.Tables = append(module.Tables, l.refer(r, r.outPath, p, variable{name: t.Name}, parts))
		l.checkTestImports(r, p)
		return
	}
	if !typeset.CanImport(p.Path, r.outPath) {
		l.list.Errorf(r.pos(), "%s must link itself to the registry %s, but cannot import it", p.Path, r.outPath).Hint("choose another folder with out=")
	}
	file := l.file(folderOf(p), parts...)
	module.Linked, file.Links = append(module.Linked, t.Path), append(file.Links, model.Qualified(r.outPath, r.outName, module.Name))
	if r.pkg.Name == "main" && p != r.pkg && !l.imports(r.pkg.Path, p.Path) { // nothing else would have it initialized
		main := l.file(folderOf(r.pkg))
		main.Imports = append(main.Imports, l.refer(r, r.pkg.Path, p, variable{name: t.Name}, parts).Imports()...)
	}
	if r.pkg.Name != "main" {
		l.checkLinked(r, p)
	}
}

// checkLinked warns of each program in sight that uses the registry of r and
// lacks p, which must link itself to it.
func (l *layout) checkLinked(r *root, p *load.Package) {
	for _, main := range l.listed {
		if main.Name == "main" && l.imports(main.Path, r.outPath) && !l.imports(main.Path, p.Path) {
			l.list.Errorf(r.pos(), "New will fail in %s: it does not import %s, which the registry cannot import either", main.Path, p.Path).Warn(annotations.Unlinked).
				Hint("add import _ %q to that program, or move //fit:scan to it", p.Path)
		}
	}
}

func (l *layout) notShipped(r *root, p *load.Package) {
	l.list.Errorf(r.pos(), "%s has directives but ships no %s, and fitscan does not write to module %s", p.Path, baseFile, p.Module.Path).
		Hint("run fitscan in that module, with a //fit:module directive, and publish the result; or add the module to go.work").
		Hint("or leave it out with exclude=, and mark functions of your own that call its constructors")
}
