package project

import (
	"go/token"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/model"
)

// A root is a package with a scan or module directive.
type root struct {
	pkg          *load.Package
	marks        []*marks.Mark
	module, auto bool
	// plain is set for a root that has injectors and no registry.
	plain    bool
	defaults wiring.Flags
	// outPath, outDir and outName are those of the package with its Module.
	outPath, outDir, outName string

	members  []*load.Package // those that none of its modules holds
	modules  []*root         // those that no other of its modules holds
	followed []*root         // the scan directives that it follows
	all      map[string]*load.Package
	// part is set for a scan directive that only adds packages to another root.
	part bool

	expanding, wanted bool
	diagnostics       []model.Diagnostic
}

func (r *root) pos() token.Pos { return r.marks[0].Pos }

// findRoots fills in s.roots and s.scanned.
func (s *scanner) findRoots() error {
	marked, err := s.listDirs(s.group.Marked)
	if err != nil {
		return err
	}
	for _, p := range marked {
		if r := s.rootOf(p); r != nil {
			s.want(r)
		}
	}
	if len(s.roots) == 0 { // then the roots that scan these folders are meant
		everywhere, err := s.everywhere()
		if err != nil {
			return err
		}
		for _, p := range everywhere {
			r := s.rootOf(p)
			if r != nil && slices.ContainsFunc(sorted(r.all), func(p *load.Package) bool { return slices.Contains(s.group.Dirs, p.Dir) }) {
				s.want(r)
			}
		}
	}
	if err := s.wantSharers(); err != nil {
		return err
	}
	for _, p := range slices.Concat(marked, s.packages()) {
		s.checkInjectorsHaveRoot(p)
	}
	// A root that is spelled wrong is in no scan that would report it.
	for _, p := range marked {
		for _, f := range handWritten(p) {
			for _, d := range s.source(f).diagnostics {
				if text := d.String(); strings.Contains(text, "fit:scan") || strings.Contains(text, "fit:module") {
					s.list.Add(d)
				}
			}
		}
	}
	return nil
}

func (s *scanner) listDirs(dirs []string) ([]*load.Package, error) {
	if len(dirs) == 0 {
		return nil, nil
	}
	packages, err := s.loader.List(s.group.Module.Dir, dirs...)
	s.loader.Parse(packages)
	return packages, err
}

// everywhere returns the packages of the whole Go module that may have directives.
func (s *scanner) everywhere() ([]*load.Package, error) {
	groups, err := load.Discover(s.loader.Config(), nil)
	for _, g := range groups {
		if g.Module.Dir == s.group.Module.Dir {
			return s.listDirs(g.Marked)
		}
	}
	return nil, err
}

// reportRootless explains that there is nothing to generate.
func (s *scanner) reportRootless() {
	marked, _ := s.listDirs(s.group.Marked) // findRoots has listed them already
	var pos model.Position
	for _, p := range marked {
		s.checkFiles(p)
		if decls := s.decls(handWritten(p)); len(decls) > 0 && pos.File == "" {
			pos = s.list.Position(decls[0].Name.Pos())
		}
	}
	if !s.list.FailedSince(0) {
		s.list.At(pos, "no //fit:scan or //fit:module directive covers these packages").
			Hint("put //fit:scan directly above package main, or //fit:module above the package clause of a library")
	}
}

// warnOfUnscanned reports the packages whose components no root has seen or excluded. It
// is for a scan of the whole module.
func (s *scanner) warnOfUnscanned() {
	marked, _ := s.listDirs(s.group.Marked) // findRoots has listed them already
	for _, p := range marked {
		decls := s.decls(handWritten(p))
		at := slices.IndexFunc(decls, collect.DeclaresComponent)
		// A root in another Go module of the workspace leaves its generated file here.
		if at >= 0 && s.scanned[p.Path] == nil && s.listed[p.Path] == nil && !s.excluded[p.Path] && len(p.Generated) == 0 {
			s.list.Errorf(decls[at].Name.Pos(), "the components of %s have no effect: no //fit:scan or //fit:module directive covers that package", p.Path).
				Warn(annotations.NoEffect).Hint("add it to the directive at %s, whose patterns start from its own folder, or name it in exclude=", s.list.Position(s.roots[len(s.roots)-1].pos()))
		}
	}
}

// want makes r, and the roots within it, part of this scan.
func (s *scanner) want(r *root) {
	if r.wanted {
		return
	}
	r.wanted = true
	for _, m := range r.modules {
		s.want(m)
	}
	s.roots = append(s.roots, r)
	s.list.Add(r.diagnostics...)
	for path, p := range r.all {
		s.scanned[path] = p
	}
	for _, f := range r.followed {
		if f.pkg.Module.Own {
			s.want(f)
		}
	}
}

// rootOf returns the root that p is, with its packages found, or nil.
func (s *scanner) rootOf(p *load.Package) *root {
	r := s.declaredRoot(p)
	if r != nil && r.all == nil {
		s.expand(r)
	}
	return r
}

// declaredRoot is rootOf without finding the packages.
func (s *scanner) declaredRoot(p *load.Package) *root {
	if r, known := s.rootAt[p.Path]; known {
		return r
	}
	decls := s.decls(handWritten(p))
	r := &root{pkg: p, outPath: p.Path, outDir: p.Dir, outName: p.Name}
	for _, d := range decls {
		r.marks = append(r.marks, d.All("scan", "module")...)
	}
	if s.rootAt[p.Path] = nil; len(r.marks) == 0 {
		return nil
	}
	list := s.list.Fork()
	r.module, r.defaults = r.marks[0].Verb == "module", collect.Defaults(decls, list)
	out, outPos := "", r.pos()
	for _, m := range r.marks {
		r.auto, r.plain = r.auto || m.Has("auto"), r.plain || m.Has("plain")
		if m.Verb != r.marks[0].Verb {
			list.Errorf(m.Pos, "//fit:%s contradicts //fit:%s (%s)", m.Verb, r.marks[0].Verb, list.Position(r.pos())).
				Hint("a package is either an application's root or a module")
		}
		if arg := m.Get("out"); arg.Value != "" && out != "" && arg.Value != out {
			list.Errorf(m.At(arg), "out=%s contradicts out=%s", arg.Value, out).Hint("a package has one registry")
		} else if arg.Value != "" {
			out, outPos = arg.Value, m.At(arg)
		}
	}
	if r.plain && out != "" {
		list.Errorf(outPos, "out= contradicts plain: a plain root has no registry").Hint("keep one")
	} else if !r.module && !r.plain {
		if problem := r.setOut(out); problem != "" {
			list.Errorf(outPos, "the registry's folder %s %s", out, problem).Hint("name a folder of its own within this Go module, relative to this one")
			r.setOut("")
		} else if dir := s.disk.ModuleDir(r.outDir); p.Module.Own && dir != p.Module.Dir {
			list.Errorf(outPos, "the registry's folder %s is in another Go module", list.File(r.outDir)).Hint("choose another with out=")
		}
	} else if r.module && p.Name == "main" {
		list.Errorf(r.pos(), "package main cannot be a module, since nothing can import it").Hint("write //fit:scan")
	}
	r.diagnostics, s.rootAt[p.Path] = list.Sorted(), r
	return r
}

// setOut places the registry, or says what is wrong with the folder.
func (r *root) setOut(out string) (problem string) {
	if out == "" {
		out = "fitgen"
	}
	dir := filepath.Join(r.pkg.Dir, filepath.FromSlash(out))
	rel, err := filepath.Rel(r.pkg.Module.Dir, dir)
	unfit := func(c rune) bool {
		return c > unicode.MaxASCII || !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("/._-", c)
	}
	switch {
	case filepath.IsAbs(out) || err != nil || !filepath.IsLocal(rel):
		return "is absolute or outside the Go module"
	case dir == r.pkg.Dir:
		return "is the root's own"
	case strings.ContainsFunc(out, unfit) || slices.Contains(strings.Split(out, "/"), "vendor"):
		return "cannot be imported"
	}
	r.outDir, r.outPath, r.outName = dir, path.Join(r.pkg.Module.Path, filepath.ToSlash(rel)), strings.Join(words(filepath.Base(dir)), "")
	if !token.IsIdentifier(r.outName) || r.outName == "main" || r.outName == "init" {
		r.outName = "fitgen"
	}
	return ""
}

// words splits text into its runs of letters and digits.
func words(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// expand finds the packages and modules of r.
func (s *scanner) expand(r *root) {
	r.expanding, r.all = true, map[string]*load.Package{r.pkg.Path: r.pkg}
	list := s.list.Fork()
	excluded := map[string]bool{}
	for queue := []*root{r}; len(queue) > 0; queue = queue[1:] {
		for _, p := range s.match(queue[0], excluded, r) {
			if r.all[p.Path] != nil {
				continue
			}
			r.all[p.Path] = p
			switch inner := s.declaredRoot(p); {
			case inner == nil:
			case !inner.module:
				queue, r.followed = append(queue, inner), append(r.followed, inner)
			case inner.expanding:
				list.Errorf(r.pos(), "modules %s and %s hold each other, which would be an import cycle", r.pkg.Path, p.Path).
					Hint("narrow the patterns of one, or add exclude=")
				delete(r.all, p.Path)
			default:
				r.modules = append(r.modules, s.rootOf(p))
			}
		}
	}
	held := map[string]bool{}
	for _, m := range r.modules {
		for path, p := range m.all {
			r.all[path], held[path] = p, held[path] || p != m.pkg
		}
	}
	r.modules = slices.DeleteFunc(r.modules, func(m *root) bool { return held[m.pkg.Path] })
	for _, m := range r.modules {
		held[m.pkg.Path] = true
	}
	r.members = slices.DeleteFunc(sorted(r.all), func(p *load.Package) bool { return held[p.Path] })
	r.expanding, r.diagnostics = false, append(r.diagnostics, list.Sorted()...)
	for _, f := range r.followed {
		s.rootOf(f.pkg)
	}
}

// match returns the packages that the directives of from name, on behalf of r.
// It adds to excluded, which also holds for the directives that r follows later.
func (s *scanner) match(from *root, excluded map[string]bool, r *root) []*load.Package {
	list := s.list.Fork()
	find := func(pos token.Pos, pattern string) []*load.Package {
		packages, err := s.loader.List(from.pkg.Dir, pattern)
		if err != nil {
			list.Errorf(pos, "%v", err).Hint("write a Go package pattern: ./folder/... from this folder, or an import path")
		}
		return packages
	}
	var found []*load.Package
	for _, m := range from.marks {
		for _, arg := range m.Args {
			switch {
			case arg.Key == "exclude":
				for pattern := range strings.SplitSeq(arg.Value, ",") {
					for _, p := range find(m.At(arg), pattern) {
						excluded[p.Path], s.excluded[p.Path] = true, true
					}
				}
			case arg.Key == "" && !arg.Flag:
				found = append(found, find(m.At(arg), arg.Value)...)
			}
		}
		if len(m.Words()) == 0 {
			found = append(found, find(m.Pos, "./...")...)
		}
	}
	r.diagnostics = append(r.diagnostics, list.Sorted()...)
	for _, p := range found {
		s.listed[p.Path] = p
	}
	found = slices.DeleteFunc(found, func(p *load.Package) bool { return excluded[p.Path] || p.Name == "main" })
	s.loader.Parse(found)
	return found
}
