package load

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/fitscan/fit/scan/folder"
)

// readModules finds the user's own modules and those that are replaced by a
// folder. It sets key from every file that decides which modules a build uses.
func (w *world) readModules() error {
	sum := sha256.New()
	fmt.Fprintf(sum, "%q %q", w.env.output, w.flags)
	watch := func(file string) []byte {
		src, _ := w.disk.ReadFile(file) // absence is a state like any other
		fmt.Fprintf(sum, "%q %d %s", file, len(src), src)
		return src
	}
	watchAround := func(dir string, replacements []*modfile.Replace) {
		watch(filepath.Join(dir, "vendor", "modules.txt"))
		for _, r := range replacements {
			if r.New.Version == "" {
				m := &Module{Path: r.Old.Path, Dir: absolute(dir, r.New.Path)}
				// The go command does not mind a folder that is no module, if nothing requires it.
				if watch(filepath.Join(m.Dir, "go.mod")) != nil {
					w.others = append(w.others, m)
				}
			}
		}
	}
	dirs := []string{filepath.Dir(w.env.GOMOD)}
	if w.env.inWorkspace() {
		work, err := modfile.ParseWork(w.env.GOWORK, watch(w.env.GOWORK), nil)
		if err != nil {
			return err
		}
		watch(w.env.GOWORK + ".sum")
		watchAround(filepath.Dir(w.env.GOWORK), work.Replace)
		dirs = nil
		for _, use := range work.Use {
			dirs = append(dirs, absolute(filepath.Dir(w.env.GOWORK), use.Path))
		}
	}
	for _, dir := range dirs {
		path := filepath.Join(dir, "go.mod")
		if other := w.env.flag("modfile"); other != "" {
			path = absolute(w.dir, other)
		}
		m, err := readModule(dir, path, watch(path))
		if err != nil {
			return err
		}
		m.Own = !folder.Within(w.env.GOMODCACHE, dir)
		w.own = append(w.own, m)
		watch(strings.TrimSuffix(path, ".mod") + ".sum")
		watchAround(dir, m.file.Replace)
	}
	w.key = fmt.Sprintf("%x", sum.Sum(nil)[:16])
	return nil
}

// readModule parses the go.mod of the module in dir. The go command is left to
// judge whether it is valid, since it may know directives that this build does not.
func readModule(dir, path string, src []byte) (*Module, error) {
	file, err := modfile.Parse(path, src, func(_, version string) (string, error) { return version, nil })
	if err != nil {
		file, err = modfile.ParseLax(path, src, nil)
	}
	if err != nil {
		return nil, err
	}
	if file.Module == nil {
		return nil, fmt.Errorf("%s:1:1: no module line; add one, as `go mod init` does", path)
	}
	return &Module{Path: file.Module.Mod.Path, Dir: dir, file: file}, nil
}

// bareModFiles returns an overlay in which the user's modules require nothing.
func (w *world) bareModFiles() map[string][]byte {
	overlay := map[string][]byte{}
	for _, m := range w.own {
		text := fmt.Appendf(nil, "module %q\n", m.Path)
		if m.file.Go != nil {
			text = fmt.Appendf(text, "go %s\n", m.file.Go.Version)
		}
		for _, line := range m.file.Ignore {
			text = fmt.Appendf(text, "ignore %q\n", line.Path)
		}
		overlay[m.file.Syntax.Name] = text
	}
	return overlay
}

// ModuleDir returns the directory of the module that holds dir, or "".
func (d *Disk) ModuleDir(dir string) string { return folder.ModuleIn(d.ReadFile, dir) }

func noModule(dir string) error {
	return fmt.Errorf("%s is not in a Go module; run fitscan inside one, or create one with `go mod init`", dir)
}

// moduleAt returns the known module that holds dir, or nil.
func (w *world) moduleAt(dir string) (found *Module) {
	home := w.disk.ModuleDir(dir)
	for _, m := range slices.Concat(w.own, w.others) {
		// A module in vendor has no go.mod, so its folder lies below home.
		if folder.Within(m.Dir, dir) && len(m.Dir) >= len(home) && (found == nil || len(m.Dir) > len(found.Dir)) {
			found = m
		}
	}
	return found
}

// owns reports whether fitscan may write in the module at dir.
func (w *world) owns(dir string) bool {
	return slices.ContainsFunc(w.own, func(m *Module) bool { return m.Own && m.Dir == dir })
}

// overlaps reports whether a module could hold the package at an import path,
// or with below, any package under it.
func overlaps(module, importPath string, below bool) bool {
	return under(module, importPath) || below && under(importPath, module)
}

// required reports whether a required module could hold the package.
func (w *world) required(importPath string) bool {
	for _, m := range w.own {
		for _, r := range m.file.Require {
			if under(r.Mod.Path, importPath) {
				return true
			}
		}
	}
	return false
}

// onlyOwn returns the one of the user's modules that can hold the package at an
// import path, or with below, all packages under it. It is nil if another
// module might hold one.
func (w *world) onlyOwn(importPath string, below bool) (found *Module) {
	for _, m := range w.own {
		switch {
		case !overlaps(m.Path, importPath, below):
		case !under(m.Path, importPath):
			return nil
		case found == nil || len(m.Path) > len(found.Path):
			found = m
		}
	}
	// A required module that merely encloses the user's, as fit does its examples, is no rival.
	if found == nil || slices.ContainsFunc(found.file.Require, func(r *modfile.Require) bool {
		return overlaps(r.Mod.Path, importPath, below) && len(r.Mod.Path) > len(found.Path)
	}) {
		return nil
	}
	return found
}

// under reports whether an import path is prefix or lies below it.
func under(prefix, importPath string) bool {
	rest, ok := strings.CutPrefix(importPath, prefix)
	return ok && (rest == "" || rest[0] == '/')
}

func absolute(dir, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(dir, path)
}
