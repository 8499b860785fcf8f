package migrate

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/cmd/fitscan/internal/output"
	"github.com/fitscan/fit/scan"
	"github.com/fitscan/fit/scan/model"
	"github.com/fitscan/fit/templates"
)

// generate scans the project as it will be, compares each graph with wire's,
// and adds fit's generated files to the changes.
func (m *migration) generate(ctx context.Context) error {
	cfg := scan.Config{Dir: m.Dir, Tags: m.Tags, Env: m.Env, Overlay: map[string][]byte{}}
	for _, r := range m.roots {
		cfg.Patterns = append(cfg.Patterns, r.pkg.Dir)
	}
	for path, change := range m.changes {
		if cfg.Overlay[path] = change.New; change.Action == output.Remove {
			cfg.Overlay[path] = []byte("//go:build ignore\n\npackage removed\n") // an overlay cannot remove a file
		}
	}
	result, err := scan.Scan(ctx, cfg)
	if err != nil {
		return fmt.Errorf("cannot scan the migrated project: %w", err)
	}
	for _, d := range result.Diagnostics {
		path := filepath.Join(m.Dir, d.Pos.File)
		if rel, err := filepath.Rel(m.Base, path); err == nil && d.Pos.File != "" && !filepath.IsAbs(d.Pos.File) {
			d.Pos.File = filepath.ToSlash(rel)
		}
		if _, changed := m.changes[path]; changed {
			d.Notes = append(d.Notes, model.Note{Text: "the line number is that of the migrated file"})
		}
		m.problems.Add(d)
	}
	if result.Failed() {
		return nil
	}
	for _, r := range m.roots {
		i := slices.IndexFunc(result.Model.Roots, func(found *model.Root) bool { return found.Path == r.pkg.Path })
		if i < 0 {
			return fmt.Errorf("the scan of the migrated project finds no root in %s", r.pkg.Path)
		}
		m.compare(r, result.Model.Roots[i].Nodes)
	}
	rendered, err := templates.Render(result.Model)
	if err != nil {
		return err
	}
	want := map[string][]byte{}
	for _, f := range rendered {
		want[f.Path] = f.Content
	}
	files, refusals := output.Plan(want, nil, m.modules)
	for _, refusal := range refusals {
		rel, _ := filepath.Rel(m.Base, refusal.Path) // both are absolute
		m.problems.Add(model.Diagnostic{Pos: model.Position{File: filepath.ToSlash(rel)}, Severity: model.Error, Message: refusal.Reason})
	}
	for _, f := range files {
		if f.Action != output.Keep {
			m.changes[f.Path] = f
		}
	}
	return nil
}

// compare checks that the scanner gives each component what wire gave it.
func (m *migration) compare(r *root, nodes []*model.Node) {
	// An external is known by its type alone, which the scanner has matched.
	const external = "an argument"
	idOfNode := func(n *model.Node) string {
		if n.Component.Kind == model.External {
			return external
		}
		_, ident, _ := strings.Cut(n.Component.Name, ".")
		return n.Component.Package + "." + ident
	}
	idOfPart := func(p *part) string {
		if p.Kind == wire.Argument {
			return external
		}
		return r.packageOf(p).Path() + "." + p.ident
	}
	links := map[string][]string{}
	for _, n := range nodes {
		targets := []string{}
		for _, link := range n.Links {
			for _, i := range link.Targets {
				targets = append(targets, idOfNode(nodes[i]))
			}
		}
		links[idOfNode(n)] = targets
	}
	for _, p := range r.parts {
		if p.form == implicit || p.form == lookup {
			continue
		}
		var want []string
		for _, need := range p.needs {
			if need.form != lookup {
				want = append(want, idOfPart(need.target()))
			}
		}
		if got, found := links[idOfPart(p)]; !found || !slices.Equal(got, want) {
			m.problems.Errorf(p.Pos, "please report this, and migrate the package by hand",
				"fit would give %s %q, where wire gives it %q", p.Provider, got, want)
		}
	}
}
