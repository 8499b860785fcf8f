// Package project carries out a scan: it finds the roots and their packages,
// has them loaded, collected and resolved under each build that matters, and
// lays out the files to generate.
package project

import (
	"context"
	"go/build/constraint"
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/internal/calls"
	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/model"
)

// Config says what to scan.
type Config struct {
	Disk *load.Disk
	// Dir is absolute.
	Dir                 string
	Patterns, Tags, Env []string
	Full                bool
}

// Scan returns the model and the diagnostics of all roots that cfg names.
func Scan(ctx context.Context, cfg Config) (*model.Model, []model.Diagnostic, error) {
	loading := load.Config{Context: ctx, Dir: cfg.Dir, Tags: cfg.Tags, Env: cfg.Env, Disk: cfg.Disk, Full: cfg.Full}
	groups, err := load.Discover(loading, cfg.Patterns)
	if err != nil {
		return nil, nil, err
	}
	all := &model.Model{}
	var list *report.List
	var rootless []*scanner
	for _, group := range groups {
		l := load.New(loading.In(group.Module.Dir))
		if list == nil {
			list = report.New(l.Fset(), cfg.Dir)
		}
		s := newScanner(cfg.Disk, l, group, list)
		if err := s.findRoots(); err != nil {
			return nil, nil, err
		}
		if len(s.roots) == 0 {
			rootless = append(rootless, s)
			continue
		}
		m, err := s.scan()
		if err != nil {
			return nil, nil, err
		}
		if wholeModule := cfg.Dir == group.Module.Dir && (len(cfg.Patterns) == 0 || slices.Contains(cfg.Patterns, "./...")); wholeModule && !list.FailedSince(0) {
			s.warnOfUnscanned()
			list.WarnOfUnusedAllows(s.ownFiles())
		}
		all.Packages, all.Roots, all.Files = append(all.Packages, m.Packages...), append(all.Roots, m.Roots...), append(all.Files, m.Files...)
	}
	if list == nil {
		return all, nil, nil
	}
	if len(all.Roots) == 0 {
		for _, s := range rootless {
			s.reportRootless()
		}
	}
	// Modules of one workspace may scan the same packages.
	all.Packages = distinct(all.Packages, func(p *model.Package) string { return p.Path })
	all.Roots = distinct(all.Roots, func(r *model.Root) string { return r.Path })
	slices.SortStableFunc(all.Files, func(a, b *model.File) int { return len(b.Links) - len(a.Links) })
	all.Files = distinct(all.Files, func(f *model.File) string { return f.Path })
	return all, list.Final(), nil
}

// distinct sorts list by key, and keeps the first of each.
func distinct[T any](list []T, key func(T) string) []T {
	slices.SortStableFunc(list, func(a, b T) int { return strings.Compare(key(a), key(b)) })
	return slices.CompactFunc(list, func(a, b T) bool { return key(a) == key(b) })
}

// A scanner scans the roots of one Go module. Its packages are those of the
// build that the user asked for; other builds have their own, with equal paths.
type scanner struct {
	disk   *load.Disk
	loader *load.Loader
	group  load.Group
	list   *report.List

	roots    []*root                  // modules before those that scan them
	rootAt   map[string]*root         // by import path, wanted or not
	scanned  map[string]*load.Package // by import path
	listed   map[string]*load.Package // all that a pattern matched, main packages too
	excluded map[string]bool          // all that an exclude= matched
	sources  map[*load.File]*source
	names    map[string]*names
	used     map[token.Pos]bool
	// versions holds the code of each root's injectors, for each build in which it differs.
	versions  map[*root][]version
	accessors map[*root]*calls.Names

	importGraph
	byName      map[string][]*load.Package
	suggestions *suggestions
}

func newScanner(disk *load.Disk, l *load.Loader, group load.Group, list *report.List) *scanner {
	return &scanner{
		disk: disk, loader: l, group: group, list: list, rootAt: map[string]*root{},
		scanned: map[string]*load.Package{}, listed: map[string]*load.Package{}, excluded: map[string]bool{},
		sources: map[*load.File]*source{}, names: map[string]*names{}, used: map[token.Pos]bool{},
		versions: map[*root][]version{}, accessors: map[*root]*calls.Names{},
	}
}

func (s *scanner) scan() (*model.Model, error) {
	packages := s.packages()
	s.loader.Parse(packages)
	for _, p := range packages {
		s.checkFiles(p)
	}
	s.checkRoots()
	passes, err := s.runAll()
	if err != nil {
		return nil, err
	}
	defer s.disk.Time("lay out")()
	return s.layOut(passes), nil
}

// packages returns the scanned packages by import path.
func (s *scanner) packages() []*load.Package { return sorted(s.scanned) }

func sorted[V any](m map[string]V) []V {
	values := make([]V, 0, len(m))
	for _, key := range slices.Sorted(maps.Keys(m)) {
		values = append(values, m[key])
	}
	return values
}

// A source is the directives of one file, which are the same in every build.
type source struct {
	decls       []*marks.Decl
	at          map[token.Pos]*marks.Decl
	diagnostics []model.Diagnostic
}

var unmarked = &source{}

func (s *scanner) source(f *load.File) *source {
	if !f.Marked {
		return unmarked
	}
	src := s.sources[f]
	if src == nil {
		list := s.list.Fork()
		src = &source{decls: marks.Read(f.Syntax(), list), at: map[token.Pos]*marks.Decl{}}
		for _, d := range src.decls {
			src.at[d.Name.Pos()] = d
		}
		src.diagnostics, s.sources[f] = list.Sorted(), src
	}
	return src
}

func (s *scanner) decls(files []*load.File) []*marks.Decl {
	var decls []*marks.Decl
	for _, f := range files {
		decls = append(decls, s.source(f).decls...)
	}
	return decls
}

// handWritten returns the files of p in any build, by name, without tests.
func handWritten(p *load.Package) []*load.File {
	files := slices.DeleteFunc(slices.Concat(p.Files, p.Excluded), func(f *load.File) bool {
		return f.PackageName != p.Name && f.Constraint != nil || ignored(f.Constraint) || isOutput(f)
	})
	slices.SortFunc(files, func(a, b *load.File) int { return strings.Compare(a.Path, b.Path) })
	return files
}

// ignored reports whether x is //go:build ignore, or the like.
func ignored(x constraint.Expr) bool {
	switch x := x.(type) {
	case *constraint.TagExpr:
		return x.Tag == "ignore"
	case *constraint.AndExpr:
		return ignored(x.X) || ignored(x.Y)
	}
	return false
}

// checkFiles reports what is wrong with the text of a scanned package.
func (s *scanner) checkFiles(p *load.Package) {
	files := handWritten(p)
	// A syntax error matters if it can hide a directive or a constructor.
	matters := slices.ContainsFunc(files, func(f *load.File) bool { return f.Marked })
	for _, f := range files {
		if matters && (f.Marked || slices.Contains(p.Files, f)) {
			for _, e := range f.Errors() {
				s.list.At(s.list.Convert(e.Pos), "%s", e.Msg)
			}
		}
		s.list.Add(s.source(f).diagnostics...)
	}
	if decls := s.decls(files); len(decls) > 0 {
		if err := load.CheckPath(p.Path); err != nil {
			s.list.Errorf(decls[0].Name.Pos(), "the folder %q has directives, but the go command cannot build it: %v", s.list.File(p.Dir), err).
				Hint("rename the folder, or leave it out with exclude=")
		}
	}
	for _, f := range p.Tests {
		if f.Marked && p.Module.Own && !ignored(f.Constraint) {
			marks.RefuseTest(f.Syntax(), s.list)
		}
	}
}
