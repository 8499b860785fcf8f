// Package output brings generated files on disk up to date. Plan decides what
// must change and whether it may; Apply then changes all of it or nothing.
package output

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan"
	"github.com/fitscan/fit/scan/folder"
)

// A File is one generated file and what is to become of it.
type File struct {
	Path   string // absolute
	Action Action
	Old    []byte // on disk, unless Action is Create
	New    []byte // to be on disk, unless Action is Remove
}

// An Action is what Apply does to a File.
type Action int

// The actions. A file that differs only in its line endings is kept, since a
// checkout may convert them.
const (
	Keep Action = iota
	Create
	Update
	Remove
)

// A Refusal says why a path may not be written.
type Refusal struct {
	Path, Reason string
}

func (r Refusal) Error() string { return r.Path + ": " + r.Reason }

// Plan compares the wanted content, by path, with the disk, and adds the removal
// of the orphans. Modules are the directories of the only modules that may be
// written to. The files are sorted by path. If there are refusals, none of them
// may be applied.
func Plan(want map[string][]byte, orphans, modules []string) ([]File, []Refusal) {
	var files []File
	var refusals []Refusal
	guard := newGuard(modules)
	for path, content := range want {
		f, err := plan(path, content)
		if err == nil && f.Action != Keep {
			err = guard.check(filepath.Dir(path))
		}
		if err != nil {
			refusals = append(refusals, Refusal{path, cause(err)})
		}
		files = append(files, f)
	}
	for _, path := range orphans {
		if _, wanted := want[path]; wanted || guard.check(filepath.Dir(path)) != nil {
			continue
		}
		if old, err := os.ReadFile(path); err == nil && scan.IsGenerated(filepath.Base(path), old) {
			files = append(files, File{Path: path, Action: Remove, Old: old})
		}
	}
	slices.SortFunc(files, func(a, b File) int { return strings.Compare(a.Path, b.Path) })
	slices.SortFunc(refusals, func(a, b Refusal) int { return strings.Compare(a.Path, b.Path) })
	return slices.CompactFunc(files, func(a, b File) bool { return a.Path == b.Path }), refusals
}

func plan(path string, content []byte) (File, error) {
	f := File{Path: path, Action: Create, New: content}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return f, nil
	}
	if err != nil {
		return f, err
	}
	if !info.Mode().IsRegular() {
		return f, errors.New("fitscan needs this name for a generated file, and this is not a regular file; rename it")
	}
	if f.Old, err = os.ReadFile(path); err != nil {
		return f, err
	}
	switch {
	case bytes.Equal(LF(f.Old), content):
		f.Action, f.New = Keep, f.Old
	case scan.IsGenerated(filepath.Base(path), f.Old):
		f.Action = Update
	default:
		return f, errors.New("fitscan needs this name for a generated file, and will not overwrite one without its header; rename or delete it")
	}
	return f, nil
}

// LF returns content with CRLF line endings turned into LF.
func LF(content []byte) []byte {
	if !bytes.Contains(content, []byte("\r\n")) {
		return content
	}
	return bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))
}

// cause is the message of err without a path, which the caller has.
func cause(err error) string {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		return "cannot write a generated file: " + pathErr.Err.Error()
	}
	return err.Error()
}

// A guard keeps writes inside some modules, wherever symbolic links lead.
type guard struct{ modules []string }

func newGuard(modules []string) guard {
	var g guard
	for _, dir := range modules {
		if real, err := filepath.EvalSymlinks(dir); err == nil {
			g.modules = append(g.modules, real)
		}
	}
	return g
}

func (g guard) check(dir string) error {
	real, err := realPath(dir)
	if err != nil {
		return err
	}
	if home := folder.Module(real); slices.Contains(g.modules, home) && !folder.Within(filepath.Join(home, "vendor"), real) {
		return nil
	}
	return fmt.Errorf("fitscan writes only in your own modules, and %s is outside them", real)
}

// realPath resolves the symbolic links in the part of path that exists.
func realPath(path string) (string, error) {
	real, err := filepath.EvalSymlinks(path)
	if !errors.Is(err, fs.ErrNotExist) || filepath.Dir(path) == path {
		return real, err
	}
	if _, err := os.Lstat(path); err == nil {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			return "", fmt.Errorf("%s is a symbolic link to nothing; remove it", path)
		}
	}
	parent, err := realPath(filepath.Dir(path))
	return filepath.Join(parent, filepath.Base(path)), err
}
