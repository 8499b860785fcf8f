// Package scan reads //fit: directives, checks the graphs that they describe,
// and returns a model and diagnostics. It writes nothing.
package scan

import (
	"context"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"

	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/project"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/internal/warn"
	"github.com/fitscan/fit/scan/model"
)

// Config says what to scan.
type Config struct {
	// Dir is where patterns start, and what positions are relative to. It
	// defaults to the working directory.
	Dir string
	// Patterns are the folders or package patterns in which to look for roots.
	// None means ./... If they hold no root, the roots that scan them are used.
	Patterns []string
	// Tags are the build tags under which the graphs are checked. What is
	// generated does not depend on them.
	Tags []string
	// Env holds KEY=value pairs that are added to the go command's environment.
	Env []string
	// Overlay replaces or adds files, by absolute path.
	Overlay map[string][]byte
	// Tracker, if not nil, follows the scan.
	Tracker *Tracker

	full bool // type-check everything, as a reference for tests
}

// A Diagnostic is one finding.
type Diagnostic = model.Diagnostic

// A Result is the outcome of a scan.
type Result struct {
	// Diagnostics are sorted by position.
	Diagnostics []Diagnostic
	// Model is never nil, but is incomplete if the scan failed.
	Model *model.Model
	// Dirs lists the absolute folders of the scanned packages that belong to
	// the user's own modules, sorted.
	Dirs []string
}

// Failed reports whether any diagnostic is an error.
func (r *Result) Failed() bool {
	return slices.ContainsFunc(r.Diagnostics, func(d Diagnostic) bool { return d.Severity == model.Error })
}

// Scan finds the roots that cfg names and checks all that they scan. Mistakes
// in the source are diagnostics; an error means that there was nothing to scan,
// as with a pattern that matches no package or a broken go.mod.
func Scan(ctx context.Context, cfg Config) (*Result, error) {
	dir, err := filepath.Abs(cfg.Dir)
	if err != nil {
		return nil, err
	}
	m, diagnostics, err := project.Scan(ctx, project.Config{
		Disk: cfg.Tracker.open(cfg.Overlay), Dir: dir, Patterns: cfg.Patterns, Tags: cfg.Tags, Env: cfg.Env, Full: cfg.full,
	})
	if err != nil {
		return nil, err
	}
	result := &Result{Diagnostics: diagnostics, Model: m}
	for _, p := range m.Packages {
		if p.Writable {
			result.Dirs = append(result.Dirs, p.Dir)
		}
	}
	slices.Sort(result.Dirs)
	if result.Failed() {
		m.Files = nil
	}
	return result, nil
}

// CheckPackage makes the checks that one package allows, with no graph. files
// must have their comments, and pkg must have been type-checked from them.
// Positions name files as fset does.
func CheckPackage(fset *token.FileSet, files []*ast.File, pkg *types.Package) []Diagnostic {
	list := report.New(fset, "")
	c, collected, sources := collect.Alone(list, files, pkg)
	p := &warn.Package{Collected: collected, Path: pkg.Path(), Name: pkg.Name(), Own: true}
	for _, f := range sources {
		p.Files = append(p.Files, warn.Parsed(f))
	}
	// A package without directives may have nothing to do with fit.
	if len(collected.Decls()) > 0 {
		warn.Check(warn.Program{Types: c.Types, Packages: []*warn.Package{p}}, list)
	}
	return list.Final()
}

// IsContext reports whether a parameter of type t takes the container's context
// rather than a component.
func IsContext(t types.Type) bool { return typeset.IsContext(t) }

// IsGeneral reports whether iface has only methods that many types have. A component
// that merely has them too gets a warning when it is taken as iface.
func IsGeneral(iface *types.Interface) bool { return warn.IsGeneral(iface) }
