package load

import (
	"errors"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/fitscan/fit/scan/folder"
)

// A Disk is one run's view of the file system. It reads each file and directory
// once, and remembers what it read and where the time went. Its reads are safe
// for concurrent use.
type Disk struct {
	// Progress, if set before use, is told of each phase that starts or resumes.
	Progress func(phase string)

	fset    *token.FileSet
	overlay map[string][]byte // a nil text stands for a deleted file
	worlds  []*world

	mu      sync.Mutex
	inputs  Inputs
	dirs    map[string]func() ([]string, error)
	sources map[string]func() (*source, error)
	envs    map[string]func() (goEnv, error)
	fixed   []string          // trees that never change: GOROOT, the module cache
	known   map[string]string // answers of the go command in an earlier run
	answers map[string]string // those of this run
	newest  string            // the highest Go version met
	phases  []Phase
	running []int // indexes in phases, innermost last
	since   time.Time
}

// source is the Go files of one directory.
type source struct {
	files     []*File
	generated []Generated
}

// NewDisk returns a Disk on which overlay replaces or adds files, by absolute path.
func NewDisk(overlay map[string][]byte) *Disk {
	overlay = merged(nil, overlay)
	for path, src := range overlay {
		if src == nil {
			overlay[path] = []byte{}
		}
	}
	return &Disk{
		fset:    token.NewFileSet(),
		overlay: overlay,
		inputs:  Inputs{Files: map[string]Hash{}, Dirs: map[string][]string{}},
		dirs:    map[string]func() ([]string, error){},
		sources: map[string]func() (*source, error){},
		envs:    map[string]func() (goEnv, error){},
		answers: map[string]string{},
	}
}

// ReadFile reads a file and records it, or its absence, as an input. Whatever
// else a scan depends on, such as a template, must be read through it.
func (d *Disk) ReadFile(path string) ([]byte, error) {
	if src, ok := d.overlay[path]; ok && src == nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
	} else if ok {
		return src, nil
	}
	src, err := os.ReadFile(path)
	if !d.isFixed(path) {
		sum := hashFile(src, err)
		d.mu.Lock()
		if _, seen := d.inputs.Files[path]; !seen {
			d.inputs.Files[path] = sum
		}
		d.mu.Unlock()
	}
	return src, err
}

func (d *Disk) isFixed(path string) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.ContainsFunc(d.fixed, func(tree string) bool { return folder.Within(tree, path) })
}

// once returns the result of compute, which runs once for each key of m.
func once[T any](d *Disk, m map[string]func() (T, error), key string, compute func() (T, error)) (T, error) {
	d.mu.Lock()
	get := m[key]
	if get == nil {
		get = sync.OnceValues(compute)
		m[key] = get
	}
	d.mu.Unlock()
	return get()
}

// entries returns listDir of dir with the overlay applied, and records it.
func (d *Disk) entries(dir string) ([]string, error) {
	return once(d, d.dirs, dir, func() ([]string, error) {
		names, err := listDir(dir)
		if !d.isFixed(dir) {
			d.mu.Lock()
			d.inputs.Dirs[dir] = slices.Clone(names)
			d.mu.Unlock()
		}
		for path, src := range d.overlay {
			if src == nil {
				names = slices.DeleteFunc(names, func(name string) bool { return filepath.Join(dir, name) == path })
			} else if path != dir && folder.Within(dir, path) {
				rel, _ := filepath.Rel(dir, path)
				name, _, isDir := strings.Cut(filepath.ToSlash(rel), "/")
				names = withEntry(names, name, isDir)
			}
		}
		return names, err
	})
}

// listDir returns the sorted entries of dir that matter to the go command: Go
// files, go.mod, and directories, which end in a slash. A directory that does
// not exist is empty.
func listDir(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, nil
	}
	var names []string
	for _, e := range entries {
		if e.Type()&fs.ModeSymlink != 0 {
			if info, err := os.Stat(filepath.Join(dir, e.Name())); err != nil || !info.Mode().IsRegular() {
				continue
			}
		} else if !e.IsDir() && !e.Type().IsRegular() {
			continue
		}
		names = withEntry(names, e.Name(), e.IsDir())
	}
	return names, err
}

// withEntry adds an entry to a listing, if it is one that matters.
func withEntry(names []string, name string, isDir bool) []string {
	switch {
	case name[0] == '.' || name[0] == '_':
		return names
	case isDir:
		name += "/"
	case name != "go.mod" && !strings.HasSuffix(name, ".go"):
		return names
	}
	if i, found := slices.BinarySearch(names, name); !found {
		return slices.Insert(names, i, name)
	}
	return names
}

// has reports whether dir has an entry that ends in suffix.
func (d *Disk) has(dir, suffix string) bool {
	names, _ := d.entries(dir) // an unreadable directory is reported when its source is wanted
	return slices.ContainsFunc(names, func(name string) bool { return strings.HasSuffix(name, suffix) })
}

// source reads the Go files of dir. Tests matter only in the user's own modules.
func (d *Disk) source(dir string, tests bool) (*source, error) {
	key := dir
	if !tests {
		key += "\x00"
	}
	return once(d, d.sources, key, func() (*source, error) {
		names, err := d.entries(dir)
		if err != nil {
			return nil, err
		}
		s := &source{}
		for _, name := range names {
			if !strings.HasSuffix(name, ".go") || !tests && strings.HasSuffix(name, "_test.go") {
				continue
			}
			path := filepath.Join(dir, name)
			src, err := d.ReadFile(path)
			switch {
			case errors.Is(err, fs.ErrNotExist): // removed since it was listed
			case err != nil:
				return nil, err
			case GeneratedName(name) && GeneratedContent(src):
				s.generated = append(s.generated, describeGenerated(path, src))
			default:
				s.files = append(s.files, newFile(d.fset, path, src))
			}
		}
		return s, nil
	})
}

// driven narrows the source of a package's folder to the files that a driver
// has named, and adds those that it keeps elsewhere.
func (d *Disk) driven(at place, inDir *source) (*source, error) {
	s := &source{generated: inDir.generated}
	dirs := []string{at.Dir}
	for _, name := range slices.Concat(at.Built, at.Ignored) {
		if filepath.IsAbs(name) && !slices.Contains(dirs, filepath.Dir(name)) {
			dirs = append(dirs, filepath.Dir(name))
		}
	}
	for _, dir := range dirs {
		src, err := d.source(dir, at.module.Own)
		if err != nil {
			return nil, err
		}
		for _, f := range src.files {
			if at.names(at.Built, f) || at.names(at.Ignored, f) || dir == at.Dir && strings.HasSuffix(f.Path, "_test.go") {
				s.files = append(s.files, f)
			}
		}
	}
	return s, nil
}
