package migrate

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/output"
	"github.com/fitscan/fit/scan"
	"github.com/fitscan/fit/scan/model"
	"github.com/fitscan/fit/templates"
)

// findClaimed notes the packages that the project's roots scan already. A new
// component there would change what they build.
func (m *migration) findClaimed(ctx context.Context) error {
	cfg := scan.Config{Dir: m.Dir, Tags: m.Tags, Env: m.Env}
	for _, p := range m.prog.Own {
		m.claimed[p.Path] = p.HasComment(annotations.Prefix)
		if p.HasComment(annotations.Prefix+"scan") || p.HasComment(annotations.Prefix+"module") {
			cfg.Patterns = append(cfg.Patterns, p.Dir)
		}
	}
	if len(cfg.Patterns) == 0 {
		return nil
	}
	result, err := scan.Scan(ctx, cfg)
	if err != nil {
		return fmt.Errorf("cannot scan the project's roots: %w", err)
	}
	for _, p := range result.Model.Packages {
		m.claimed[p.Path] = true
	}
	return nil
}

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
		if d.Pos.File != "" && !filepath.IsAbs(d.Pos.File) {
			d.Pos.File = source.Relative(m.Base, path)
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
		for _, in := range r.injectors {
			m.compare(in, result.Model.Roots[i])
		}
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
		m.problems.Add(model.Diagnostic{Pos: model.Position{File: source.Relative(m.Base, refusal.Path)}, Severity: model.Error, Message: refusal.Reason})
	}
	for _, f := range files {
		if f.Action != output.Keep {
			m.changes[f.Path] = f
		}
	}
	return nil
}
