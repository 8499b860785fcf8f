// Package migrate moves a project from google/wire to fit. It works out every
// change and checks the outcome with the scanner, but writes nothing.
//
// Each package with injectors becomes a root. An injector makes a container and
// looks its result up without starting it, which builds depth first on the
// calling goroutine, as wire's code does.
package migrate

import (
	"context"
	"go/ast"
	"go/scanner"
	"go/token"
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

const (
	fitPath      = "github.com/fitscan/fit"
	registryPath = fitPath + "/registry"
	registryDir  = "fitgen"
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
}

// A migration is the state of one call of Wire.
type migration struct {
	Config
	prog     *source.Program
	problems *source.Problems
	roots    []*root
	modules  []string
	unbuilt  []*source.File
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
	m := &migration{Config: cfg, prog: prog, problems: &source.Problems{Fset: prog.Fset, Dir: cfg.Base}, changes: map[string]output.File{}}
	if err := m.read(); err != nil {
		return nil, err
	}
	if len(m.roots) > 0 {
		m.place()
		m.rewrite()
	}
	if len(m.roots) > 0 && !m.problems.Failed() {
		if err := m.generate(ctx); err != nil {
			return nil, err
		}
	}
	result := &Result{Diagnostics: m.problems.Sorted()}
	if m.problems.Failed() {
		return result, nil
	}
	for _, r := range m.roots {
		result.Injectors += len(r.injectors)
	}
	for _, path := range slices.Sorted(maps.Keys(m.changes)) {
		result.Files = append(result.Files, m.changes[path])
	}
	result.Modules = m.modules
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
			m.roots = append(m.roots, &root{pkg: p, injectors: injectors})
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
		m.checkRoot(r)
	}
	return nil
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
		if !f.Requires(wire.Tag) || !f.Imports(wire.Path) || !folder.Within(m.Dir, f.Path) || !callsBuild(f) {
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

func callsBuild(f *source.File) bool {
	for n := range ast.Preorder(f.AST) {
		if id, ok := n.(*ast.Ident); ok && id.Name == "Build" {
			return true
		}
	}
	return false
}

func (m *migration) checkRoot(r *root) {
	first := r.injectors[0]
	if r.pkg.Mentions(annotations.Prefix) {
		m.problems.Errorf(first.Func.Pos(), "move the injectors to a package of their own, or finish this one by hand",
			"package %s has //fit: directives already", r.pkg.Name)
	}
	for _, in := range r.injectors {
		if in.File.Condition(wire.Tag) != first.File.Condition(wire.Tag) {
			m.problems.Errorf(in.Func.Pos(), "move it to a package of its own",
				"%s and %s have different build constraints", in.Func.Name(), first.Func.Name())
		}
	}
}

// rewrite edits the source, and fills in m.changes.
func (m *migration) rewrite() {
	for _, r := range m.roots {
		m.checkEarlyCalls(r)
		r.chooseNames(m.unbuilt)
	}
	m.annotate()
	for _, r := range m.roots {
		m.write(r)
	}
	m.prune()
	for _, p := range m.prog.Own {
		m.finish(p)
	}
}

// finish adds the edited files of p to the changes. Those that are now empty
// are removed, but for the last one of a package that is still referred to.
func (m *migration) finish(p *source.Package) {
	left := len(p.Files)
	for _, f := range p.Files {
		if !f.Edited() || !m.parses(f) {
			continue
		}
		content, empty, err := f.Finish()
		change := output.File{Path: f.Path, Action: output.Update, Old: f.Original, New: content}
		if err != nil && !m.problems.Failed() {
			m.problems.Errorf(f.AST.Package, "", "%v", err)
		}
		if empty && (left > 1 || !m.neededEmpty(p)) {
			change.Action, change.New = output.Remove, nil
			left--
		}
		m.changes[f.Path] = change
	}
}
