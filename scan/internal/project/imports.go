package project

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/load"
)

// An importGraph knows which of the user's packages import which, in any build
// and with the imports that a generated Module adds.
type importGraph struct {
	ownModules []string
	edges      map[string][]string
	reached    map[[2]string]bool
}

func importsOf(files []*load.File) []string {
	var paths []string
	for _, f := range files {
		for _, spec := range f.Syntax().Imports {
			if path, err := strconv.Unquote(spec.Path.Value); err == nil {
				paths = append(paths, path)
			}
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// directImports returns the user's packages that the one at path imports.
func (s *scanner) directImports(path string) []string {
	if s.edges == nil {
		s.edges, s.reached = map[string][]string{}, map[[2]string]bool{}
		for _, p := range s.scanned {
			if p.Module.Own && !slices.Contains(s.ownModules, p.Module.Path) {
				s.ownModules = append(s.ownModules, p.Module.Path)
			}
		}
	}
	foreign := func(path string) bool {
		return !slices.ContainsFunc(s.ownModules, func(module string) bool { return strings.HasPrefix(path+"/", module+"/") })
	}
	edges, known := s.edges[path]
	if known || foreign(path) {
		return edges
	}
	if p, err := s.loader.Import(path); err == nil {
		edges = importsOf(handWritten(p))
		if r := s.rootAt[path]; r != nil && r.module {
			for _, member := range sorted(r.all) {
				if member != p && s.hasComponents(member) {
					edges = append(edges, member.Path)
				}
			}
		}
	}
	s.edges[path] = slices.DeleteFunc(edges, foreign)
	return s.edges[path]
}

func (s *scanner) hasComponents(p *load.Package) bool {
	return slices.ContainsFunc(s.decls(handWritten(p)), collect.DeclaresComponent)
}

// imports reports whether the package at from imports to, even indirectly.
func (s *scanner) imports(from, to string) bool {
	edges := s.directImports(from)
	key := [2]string{from, to}
	found, known := s.reached[key]
	if !known {
		s.reached[key] = false // ends a cycle
		found = slices.Contains(edges, to) || slices.ContainsFunc(edges, func(next string) bool { return s.imports(next, to) })
		s.reached[key] = found
	}
	return found
}

// linked reports whether p must add itself to r, which cannot import it.
func (s *scanner) linked(r *root, p *load.Package) bool {
	return !r.module && (p.Name == "main" || s.imports(p.Path, r.outPath))
}

// checkTestImports warns of the tests within p that import the registry of r, which
// imports p. The go command refuses them, and does not say what to do.
func (s *scanner) checkTestImports(r *root, p *load.Package) {
	for _, f := range p.Tests {
		if ignored(f.Constraint) || !bytes.Contains(f.Source(), []byte(r.outPath)) {
			continue
		}
		if file := f.Syntax(); file.Name.Name == p.Name && slices.Contains(importsOf([]*load.File{f}), r.outPath) {
			s.list.Errorf(file.Name.Pos(), "this test will not compile: it imports %s, which imports its package", r.outPath).Warn(annotations.TestCycle).
				Hint("write package %s_test, and import %s", p.Name, p.Path)
		}
	}
}

// checkRoots reports the roots whose generated code could not compile.
func (s *scanner) checkRoots() {
	outs := map[string]*root{}
	for _, r := range s.roots {
		if other := outs[r.outPath]; other != nil {
			s.list.Errorf(r.pos(), "%s is already the registry of the root at %s", r.outPath, s.list.Position(other.pos())).Hint("choose another folder with out=")
		}
		outs[r.outPath] = r
		for _, p := range sorted(r.all) {
			m := s.rootAt[p.Path]
			switch isModule := m != nil && m.module; {
			case p == r.pkg:
			case r.module && (isModule || s.hasComponents(p)) && s.imports(p.Path, r.outPath):
				s.list.Errorf(r.pos(), "module %s holds %s, which imports it: that would be an import cycle", r.pkg.Path, p.Path).
					Hint("move //fit:module to a package that the components do not import, or add exclude=")
			case !r.module && !r.plain && isModule && s.imports(p.Path, r.outPath):
				s.list.Errorf(m.pos(), "module %s imports the registry %s, which holds it: that would be an import cycle", p.Path, r.outPath).
					Hint("use the registry outside the module only")
			}
		}
		if !r.module && !r.plain {
			s.checkOut(r)
			r.part = s.isPart(r)
		}
	}
}

// checkOut checks the hand-written files, if any, beside the registry.
func (s *scanner) checkOut(r *root) {
	p, err := s.loader.Import(r.outPath)
	if err != nil || len(handWritten(p)) == 0 {
		return
	}
	r.outName = p.Name
	declared := p.Names()
	if p.Name == "main" || declared["Module"] || declared["New"] || declared["Main"] || s.hasComponents(p) || s.declaredRoot(p) != nil {
		s.list.Errorf(r.pos(), "the registry cannot go in %s, which is package main or has components or its own Module, New or Main", s.list.File(r.outDir)).
			Hint("choose another folder with out=")
	}
}

// isPart reports whether r's directive serves only to extend another root: that
// one scans it, and nothing in sight uses r's own registry.
func (s *scanner) isPart(r *root) bool {
	if !slices.ContainsFunc(s.roots, func(outer *root) bool {
		return slices.Contains(outer.followed, r) && !slices.Contains(r.followed, outer)
	}) {
		return false
	}
	for _, p := range s.listed {
		if slices.Contains(importsOf(p.AllFiles()), r.outPath) {
			return false
		}
	}
	return true
}
