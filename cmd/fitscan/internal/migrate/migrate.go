// Package migrate moves a project from google/wire to fit. It works out every
// change and checks the outcome with the scanner, but writes nothing.
//
// Each package with injectors becomes a plain root. The user's own providers
// become components, and each injector lists those that cannot be marked or that
// have a rival. fitscan then generates the same calls as wire did.
package migrate

import (
	"context"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/cmd/fitscan/internal/output"
	"github.com/fitscan/fit/scan/folder"
	"github.com/fitscan/fit/scan/model"
)

// Config says what to migrate.
type Config struct {
	// Dir is the absolute folder in and below which injectors are migrated.
	Dir string
	// Base is the absolute folder that positions are relative to.
	Base string
	// Tags are build tags, and Env is added to the go command's environment.
	Tags, Env []string
}

// A Result is a planned migration.
type Result struct {
	Diagnostics []model.Diagnostic
	// Injectors counts the injectors that Files replace.
	Injectors int
	// Files lists the changes by path, those to generated files included. There
	// are none if any diagnostic is an error.
	Files []output.File
	// Modules lists the folders of the Go modules that have new roots.
	Modules []string
	// Leftovers lists the lines about wire that remain after the changes.
	Leftovers []Leftover
}

// A migration is the state of one call of Wire.
type migration struct {
	Config
	prog     *source.Program
	problems *source.Problems
	roots    []*root
	// modules lists the folders of the Go modules with roots, and finished those
	// in which no injector of wire's stays.
	modules, finished []string
	unbuilt           []*source.File
	// claimed holds the import paths that roots from before the migration scan.
	claimed map[string]bool
	// marks has a provider for each declaration that becomes a component.
	marks map[types.Object]*wire.Provider
	// keepsWire holds the files in which a provider set stays.
	keepsWire map[*source.File]bool
	// headers gives the path of the file that has each licence header.
	headers map[string]string
	// changes holds the files to write and remove, by path.
	changes map[string]output.File
}

// Wire plans the migration. What cannot be translated is in the diagnostics; an
// error means that the project could not be read.
func Wire(ctx context.Context, cfg Config) (*Result, error) {
	prog, err := source.Load(ctx, cfg.Dir, wire.Path, append(slices.Clip(cfg.Tags), wire.Tag), append(os.Environ(), cfg.Env...))
	if err != nil {
		return nil, err
	}
	m := &migration{
		Config: cfg, prog: prog, problems: &source.Problems{Fset: prog.Fset, Dir: cfg.Base},
		claimed: map[string]bool{}, marks: map[types.Object]*wire.Provider{}, keepsWire: map[*source.File]bool{},
		headers: map[string]string{}, changes: map[string]output.File{},
	}
	if err := m.read(); err != nil {
		return nil, err
	}
	for _, step := range []func(context.Context) error{m.findClaimed, m.rewrite, m.generate} {
		if len(m.roots) > 0 && !m.problems.Failed() {
			if err := step(ctx); err != nil {
				return nil, err
			}
		}
	}
	if len(m.roots) == 0 || m.problems.Failed() {
		return &Result{Diagnostics: m.problems.Sorted()}, nil
	}
	result := &Result{Diagnostics: m.problems.Sorted()}
	for _, r := range m.roots {
		result.Injectors += len(r.injectors)
	}
	for _, path := range slices.Sorted(maps.Keys(m.changes)) {
		result.Files = append(result.Files, m.changes[path])
	}
	result.Modules, result.Leftovers = m.modules, m.leftovers()
	return result, nil
}

// read finds the roots.
func (m *migration) read() error {
	reader := wire.NewReader(m.prog, m.problems)
	var searched []string
	for _, p := range m.prog.Own {
		if !folder.Within(m.Dir, p.Dir) {
			continue
		}
		if !slices.Contains(searched, p.Module.Dir) {
			searched = append(searched, p.Module.Dir)
		}
		if slices.ContainsFunc(p.Files, func(f *source.File) bool { return f.Imports(wire.Path) && !m.parses(f) }) {
			continue
		}
		if injectors := reader.Injectors(p); len(injectors) > 0 {
			r := &root{pkg: p}
			for _, in := range injectors {
				r.injectors = append(r.injectors, &injector{Injector: in, root: r})
			}
			m.roots = append(m.roots, r)
			if !slices.Contains(m.modules, p.Module.Dir) {
				m.modules = append(m.modules, p.Module.Dir)
			}
		}
	}
	for _, dir := range searched {
		files, err := m.prog.Unbuilt(dir)
		if err != nil {
			return err
		}
		m.unbuilt = append(m.unbuilt, files...)
	}
	m.checkUnbuilt()
	for _, r := range m.roots {
		if r.pkg.HasComment(annotations.Prefix) {
			m.problems.Errorf(r.injectors[0].Func.Pos(), "move the injectors to a package of their own, or finish this one by hand",
				"package %s has //fit: directives already", r.pkg.Name)
		}
	}
	m.finished = slices.DeleteFunc(slices.Clone(m.modules), m.hasInjectorsLeft)
	return nil
}

// files returns the Go files of the user's packages, and those outside the build.
func (m *migration) files() []*source.File {
	files := slices.Clone(m.unbuilt)
	for _, p := range m.prog.Own {
		files = append(files, p.Files...)
	}
	return files
}

// parses reports f's first syntax error, and whether it has none.
func (m *migration) parses(f *source.File) bool {
	if list, ok := f.Broken.(scanner.ErrorList); ok {
		m.problems.Errorf(f.AST.FileStart+token.Pos(list[0].Pos.Offset), "", "%s", list[0].Msg)
	}
	return f.Broken == nil
}

// checkUnbuilt reports the injector files that the build tags leave out. Their
// package cannot be migrated by halves.
func (m *migration) checkUnbuilt() {
	for _, f := range m.unbuilt {
		if !mayHaveInjectors(f) || !folder.Within(m.Dir, f.Path) {
			continue
		}
		if slices.ContainsFunc(m.roots, func(r *root) bool { return r.pkg.Dir == filepath.Dir(f.Path) }) {
			m.problems.Errorf(f.AST.Package, "keep one injector file, and let the functions that it lists differ by build",
				"this package has injectors for several builds, and only one build can be read")
		} else {
			m.problems.Warnf(f.AST.Package, "run again with the --tags that it needs, or in its own module",
				"this file is not part of the build, so its injectors stay as they are")
		}
	}
}

// mayHaveInjectors judges f by its syntax alone.
func mayHaveInjectors(f *source.File) bool {
	if !f.Imports(wire.Path) || !f.Requires(wire.Tag) {
		return false
	}
	for n := range ast.Preorder(f.AST) {
		if id, ok := n.(*ast.Ident); ok && id.Name == "Build" {
			return true
		}
	}
	return false
}
