package migrate

import (
	"context"
	"go/ast"
	"path/filepath"
	"slices"

	"github.com/fitscan/fit/cmd/fitscan/internal/adopt"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/output"
)

// rewrite edits the source, and fills in m.changes.
func (m *migration) rewrite(ctx context.Context) error {
	m.chooseScans()
	m.chooseMarks()
	m.removeOutput()
	for _, r := range m.roots {
		r.collectNames(m.unbuilt)
		m.replaceInjectors(r)
	}
	m.removeSets()
	if err := m.removeTool(); err != nil {
		return err
	}
	m.keepLinked()
	for _, f := range m.files() {
		if (f.Edited() || m.rootAt(f.Package) != nil) && !m.keepsWire[f] && !ast.IsGenerated(f.AST) {
			rewordComments(f)
		}
	}
	m.writeMarks()
	m.dropWireTags()
	for _, r := range m.roots {
		module, err := adopt.ReadModule(ctx, r.pkg.Module.Dir)
		if err != nil {
			return err
		}
		m.writeDirectives(r, module.Command())
	}
	for _, p := range m.prog.Own {
		m.finish(p)
	}
	for _, f := range m.unbuilt {
		if f.Edited() {
			m.finishFile(f)
		}
	}
	return nil
}

// finishFile adds an edited file to the changes, as removed if nothing is left in it.
func (m *migration) finishFile(f *source.File) (content []byte, empty bool) {
	if !m.parses(f) {
		return nil, false
	}
	content, empty, err := f.Finish()
	if err != nil && !m.problems.Failed() {
		m.problems.Errorf(f.AST.Package, "", "%v", err)
	}
	if m.changes[f.Path] = updated(f, content); empty {
		m.changes[f.Path] = output.File{Path: f.Path, Action: output.Remove, Old: f.Original}
	}
	return content, empty
}

func updated(f *source.File, content []byte) output.File {
	return output.File{Path: f.Path, Action: output.Update, Old: f.Original, New: content}
}

// finish adds the edited files of p to the changes. An empty one stays if it has
// the documentation of a package that stays, or is the last of one that is needed.
func (m *migration) finish(p *source.Package) {
	emptied := map[*source.File][]byte{}
	for _, f := range p.Files {
		if f.Edited() {
			if content, empty := m.finishFile(f); empty {
				emptied[f] = content
			}
		}
	}
	isGone := len(emptied) == len(p.Files)
	if isGone && !m.neededEmpty(p) {
		return
	}
	for i, f := range p.Files {
		hasDoc := f.AST.Doc.Text() != "" && !licence.MatchString(f.AST.Doc.Text())
		if content, ok := emptied[f]; ok && (hasDoc || isGone && i == 0) {
			m.changes[f.Path] = updated(f, content)
		}
	}
}

// neededEmpty reports whether p must exist even if it declares nothing.
func (m *migration) neededEmpty(p *source.Package) bool {
	return slices.ContainsFunc(m.files(), func(f *source.File) bool {
		return f.Package == nil && filepath.Dir(f.Path) == p.Dir || f.ImportsForEffect(p.Path)
	})
}
