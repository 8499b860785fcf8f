package load

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A Group is what the command line names in one Go module.
type Group struct {
	Module *Module
	// Dirs are all matched directories with Go files, sorted.
	Dirs []string
	// Marked are those of Dirs with a hand-written file that holds "fit:",
	// whatever its constraints. Use each as a pattern of List.
	Marked []string
	// Generated are the files in Dirs that fitscan wrote.
	Generated []Generated
}

// Discover expands command-line arguments, relative to the absolute directory
// dir, without running the go command or parsing. An argument is a directory,
// a pattern such as ./..., or an import path or pattern of the user's modules;
// none means ./... A directory may be in any module, but a wildcard enters
// other modules only if go.work uses them. An argument that matches no Go file
// is an error. The groups are sorted by directory.
func Discover(d *Disk, dir string, args []string) ([]Group, error) {
	defer d.Time("read")()
	if len(args) == 0 {
		args = []string{"./..."}
	}
	var groups []Group
	for _, arg := range args {
		found, err := d.expand(dir, arg)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("pattern %s matches no packages", arg)
		}
		for _, g := range found {
			if i := slices.IndexFunc(groups, func(old Group) bool { return old.Module.Dir == g.Module.Dir }); i >= 0 {
				groups[i].Dirs = append(groups[i].Dirs, g.Dirs...)
			} else {
				groups = append(groups, g)
			}
		}
	}
	slices.SortFunc(groups, func(a, b Group) int { return strings.Compare(a.Module.Dir, b.Module.Dir) })
	for i := range groups {
		if err := d.fill(&groups[i]); err != nil {
			return nil, err
		}
	}
	return groups, nil
}

// ModuleDir returns the directory of the module that holds dir, or "".
func (d *Disk) ModuleDir(dir string) string { return d.findUp(dir, "go.mod") }

// fill reads the directories of g.
func (d *Disk) fill(g *Group) error {
	slices.Sort(g.Dirs)
	g.Dirs = slices.Compact(g.Dirs)
	sources, errs := make([]*source, len(g.Dirs)), make([]error, len(g.Dirs))
	parallel(len(g.Dirs), func(i int) { sources[i], errs[i] = d.source(g.Dirs[i], true) })
	if err := errors.Join(errs...); err != nil {
		return err
	}
	for i, s := range sources {
		if slices.ContainsFunc(s.files, func(f *File) bool { return f.Marked }) {
			g.Marked = append(g.Marked, g.Dirs[i])
		}
		g.Generated = append(g.Generated, s.generated...)
	}
	return nil
}

// expand returns the modules and directories that one argument matches.
func (d *Disk) expand(dir, arg string) ([]Group, error) {
	base, matches := splitPattern(filepath.ToSlash(d.dirPattern(dir, arg)))
	base = filepath.FromSlash(base)
	if info, err := os.Stat(base); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; name its folder", arg)
	}
	starts := map[string]string{} // by module directory
	if home := d.ModuleDir(base); home != "" {
		starts[home] = base
	}
	for _, used := range d.Workspace(base) {
		if matches != nil && within(base, used) {
			starts[used] = used
		}
	}
	if len(starts) == 0 {
		if _, err := os.Stat(base); err != nil {
			return nil, nil
		}
		return nil, noModule(base)
	}
	var groups []Group
	for home, start := range starts {
		m, err := d.ownModule(home)
		if err != nil {
			return nil, err
		}
		var dirs []string
		if matches != nil {
			if dirs, err = d.walk(m, start); err != nil {
				return nil, err
			}
			dirs = slices.DeleteFunc(dirs, func(dir string) bool { return !matches(filepath.ToSlash(dir)) })
		} else if d.has(start, ".go") {
			dirs = []string{start}
		}
		if len(dirs) > 0 {
			groups = append(groups, Group{Module: m, Dirs: dirs})
		}
	}
	return groups, nil
}

// dirPattern turns an argument into an absolute pattern of directories.
func (d *Disk) dirPattern(dir, arg string) string {
	pattern := absolute(dir, arg)
	if isLocal(arg) {
		return pattern
	}
	longest := 0
	for _, home := range append(d.Workspace(dir), d.ModuleDir(dir)) {
		if home == "" {
			continue
		}
		if m, err := d.ownModule(home); err == nil && under(m.Path, arg) && len(m.Path) > longest {
			pattern, longest = filepath.Join(home, arg[len(m.Path):]), len(m.Path)
		}
	}
	return pattern
}

// Workspace returns the module directories of the go.work that governs dir.
func (d *Disk) Workspace(dir string) []string {
	work := os.Getenv("GOWORK")
	if work == "" || work == "auto" {
		work = filepath.Join(d.findUp(dir, "go.work"), "go.work")
	}
	if !filepath.IsAbs(work) { // off, or none found
		return nil
	}
	src, _ := d.ReadFile(work) // the go command reports a missing one
	return parseModFile(src).usedDirs(filepath.Dir(work))
}
