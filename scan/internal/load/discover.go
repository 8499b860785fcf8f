package load

import (
	"cmp"
	"errors"
	"fmt"
	"os"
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

// Discover expands command-line arguments, relative to cfg.Dir, without
// parsing. An argument is a directory,
// a pattern such as ./..., or an import path or pattern of the user's modules;
// none means ./... A directory may be in any module, but a wildcard enters
// other modules only if go.work uses them. An argument that matches no Go file
// is an error. The groups are sorted by directory.
func Discover(cfg Config, args []string) ([]Group, error) {
	cfg = cfg.withDefaults()
	d := cfg.Disk
	defer d.Time("read")()
	if len(args) == 0 {
		args = []string{"./..."}
	}
	var groups []Group
	for _, arg := range args {
		places, err := matchArgument(cfg, arg)
		if err != nil {
			return nil, err
		}
		if len(places) == 0 {
			return nil, fmt.Errorf("pattern %s matches no packages", arg)
		}
		for _, at := range places {
			i := slices.IndexFunc(groups, func(g Group) bool { return g.Module.Dir == at.module.Dir })
			if i < 0 {
				i, groups = len(groups), append(groups, Group{Module: at.module})
			}
			groups[i].Dirs = append(groups[i].Dirs, at.Dir)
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

// matchArgument returns the packages that one argument matches.
func matchArgument(cfg Config, arg string) ([]place, error) {
	pattern := absolute(cfg.Dir, arg)
	if !isLocal(arg) {
		// Outside a module the argument can only be a folder, such as cmd/app.
		if w, err := worldOf(cfg); err == nil {
			longest := 0
			for _, m := range w.own {
				if under(m.Path, arg) && len(m.Path) > longest {
					pattern, longest = m.dirOf(arg), len(m.Path)
				}
			}
		}
	}
	base, _ := splitPattern(pattern)
	info, err := os.Stat(base)
	if err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; name its folder", arg)
	}
	home := cfg.Disk.ModuleDir(base)
	if home == "" && err != nil {
		return nil, nil
	}
	w, err := worldOf(cfg.In(cmp.Or(home, base))) // base may be the folder of a go.work
	if err != nil {
		return nil, err
	}
	return w.matchDirs(pattern)
}

// OwnModules returns the folders of the module of cfg.Dir and of the others in
// its workspace.
func OwnModules(cfg Config) ([]string, error) {
	w, err := worldOf(cfg.withDefaults())
	if err != nil {
		return nil, err
	}
	var dirs []string
	for _, m := range w.own {
		dirs = append(dirs, m.Dir)
	}
	return dirs, nil
}
