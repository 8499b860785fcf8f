package load

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/folder"
)

// survey returns a place for each folder with Go files, at and below dir, that a
// wildcard could reach in m. The go command cannot say this much. It is needed
// to notice that an earlier answer is out of date, and because a wildcard omits
// a package that has no file in the current build, while fitscan generates for
// all builds. TestAgreesWithGoList holds it to the go command's rules.
func (d *Disk) survey(m *Module, dir string) ([]place, error) {
	names, err := d.entries(dir)
	if err != nil {
		return nil, err
	}
	var places []place
	if d.has(dir, ".go") {
		places = append(places, m.place(dir))
	}
	for _, name := range names {
		if !strings.HasSuffix(name, "/") || name == "testdata/" {
			continue
		}
		sub := filepath.Join(dir, name)
		if m.ignores(sub) || d.has(sub, "go.mod") {
			continue
		}
		if name == "vendor/" { // a package may have that name, but what lies below it is vendored
			if d.has(sub, ".go") {
				places = append(places, m.place(sub))
			}
			continue
		}
		below, err := d.survey(m, sub)
		if err != nil && !errors.Is(err, fs.ErrPermission) { // such as a database's volume
			return nil, err
		}
		places = append(places, below...)
	}
	return places, nil
}

// ignores reports whether an ignore line of go.mod hides dir from wildcards.
func (m *Module) ignores(dir string) bool {
	if m.file == nil {
		return false
	}
	rel := filepath.ToSlash(strings.TrimPrefix(dir, m.Dir)) + "/"
	for _, line := range m.file.Ignore {
		path, rooted := strings.CutPrefix(line.Path, "./")
		path = "/" + strings.Trim(path, "/") + "/"
		if strings.HasPrefix(rel, path) || !rooted && strings.Contains(rel, path) {
			return true
		}
	}
	return false
}

// nested reports whether dir, which is below moduleDir, belongs to another module.
func (d *Disk) nested(moduleDir, dir string) bool {
	for ; dir != moduleDir && folder.Within(moduleDir, dir); dir = filepath.Dir(dir) {
		if d.has(dir, "go.mod") {
			return true
		}
	}
	return false
}

// placeholder is the name of the files that placeholders returns.
const placeholder = "fit_gen.placeholder.go"

// placeholders returns an overlay with an empty Go file for each of the folders
// whose hand-written files are all left out of this build, so that the go
// command's wildcards match them too.
func (w *world) placeholders(surveyed []place) map[string][]byte {
	overlay := map[string][]byte{}
	for _, at := range surveyed {
		if w.disk.isFixed(at.Dir) { // the go command refuses an overlay there
			continue
		}
		src, err := w.disk.source(at.Dir, at.module.Own)
		if err == nil && len(src.files) > 0 && !slices.ContainsFunc(src.files, func(f *File) bool { return w.build.satisfies(f.Constraint) }) {
			overlay[filepath.Join(at.Dir, placeholder)] = []byte("package placeholder\n")
		}
	}
	return overlay
}
