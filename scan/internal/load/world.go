package load

import (
	"context"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/module"
)

// A world keeps what go/packages has said about one module or workspace. It
// serves every build configuration, since they have their packages in the same
// places.
type world struct {
	ctx   context.Context
	disk  *Disk
	dir   string   // where the go command runs
	extra []string // environment
	flags []string // of go list
	env   goEnv
	build build  // the one that the user asked for
	key   string // identifies all that decides which modules a build uses

	std     *Module
	own     []*Module
	others  []*Module           // found so far
	located map[string]place    // by import path
	listed  map[*Module][]place // see packagesOf
}

// worldOf returns the world of cfg.Dir. The modules of a workspace share one.
func worldOf(cfg Config) (*world, error) {
	w := &world{ctx: cfg.Context, disk: cfg.Disk, dir: cfg.workDir(), extra: cfg.Env, located: map[string]place{}, listed: map[*Module][]place{}}
	if len(cfg.Tags) > 0 {
		w.flags = []string{"-tags=" + strings.Join(cfg.Tags, ",")}
	}
	home := w.disk.ModuleDir(cfg.Dir)
	for _, old := range w.disk.worlds {
		if slices.Equal(old.extra, w.extra) && slices.Equal(old.flags, w.flags) &&
			(old.dir == w.dir || slices.ContainsFunc(old.own, func(m *Module) bool { return m.Dir == home })) {
			old.ctx = cfg.Context
			return old, nil
		}
	}
	defer w.disk.Time("go env")()
	var err error
	if w.env, err = w.disk.goEnv(w.ctx, w.dir, w.extra); err != nil {
		return nil, err
	}
	if !w.env.inWorkspace() && (w.env.GOMOD == "" || w.env.GOMOD == os.DevNull) {
		return nil, noModule(w.dir)
	}
	w.std = &Module{Path: "std", Dir: filepath.Join(w.env.GOROOT, "src")}
	if err := w.readOverlay(); err != nil {
		return nil, err
	}
	unreadable := w.readModules()
	if w.build, err = w.askBuild(); err != nil { // the go command explains a broken go.mod best
		return nil, err
	}
	if unreadable != nil {
		return nil, unreadable
	}
	w.disk.worlds = append(w.disk.worlds, w)
	return w, nil
}

// A place is where a package is, or why it is nowhere.
type place struct {
	Path, Dir             string
	ModulePath, ModuleDir string
	// Built and Ignored are the Go files that the user's build has and lacks,
	// relative to Dir if they are in it. Neither has tests or invalid files.
	Built, Ignored []string
	// Driven is set if a GOPACKAGESDRIVER answered. The package then has no
	// other files, whatever its folder holds.
	Driven bool

	module *Module
	err    error
}

// names reports whether f is in list, which is Built or Ignored.
func (at place) names(list []string, f *File) bool {
	if dir, name := filepath.Split(f.Path); filepath.Clean(dir) == at.Dir {
		return slices.Contains(list, name)
	}
	return slices.Contains(list, f.Path)
}

// dirOf returns the folder for an import path or pattern within m.
func (m *Module) dirOf(importPath string) string {
	if m.Path != "std" {
		importPath = importPath[len(m.Path):]
	}
	return filepath.Join(m.Dir, importPath)
}

// place returns the package in one of m's directories.
func (m *Module) place(dir string) place {
	rel, _ := filepath.Rel(m.Dir, dir) // both are absolute
	at := place{Path: filepath.ToSlash(rel), Dir: dir, ModulePath: m.Path, ModuleDir: m.Dir, module: m}
	if m.Path != "std" {
		at.Path = path.Join(m.Path, at.Path)
	}
	return at
}

// settle gives a place its Module, and keeps it.
func (w *world) settle(at place) place {
	known := slices.Concat(w.own, w.others, []*Module{w.std})
	if i := slices.IndexFunc(known, func(m *Module) bool { return m.Path == at.ModulePath && m.Dir == at.ModuleDir }); i >= 0 {
		at.module = known[i]
	} else {
		at.module = &Module{Path: at.ModulePath, Dir: at.ModuleDir}
		w.others = append(w.others, at.module)
	}
	w.located[at.Path] = at
	return at
}

func maybeStd(importPath string) bool {
	first, _, _ := strings.Cut(importPath, "/")
	return !strings.Contains(first, ".")
}

func (w *world) inStd(importPath string) bool {
	return maybeStd(importPath) && w.disk.has(w.std.dirOf(importPath), ".go")
}

// CheckPath returns the reason why the go command refuses an import path, or nil.
func CheckPath(importPath string) error { return module.CheckImportPath(importPath) }

// locate finds a package. If that takes the go command, it also asks about the
// paths that soon returns.
func (w *world) locate(importPath string, soon func() []string) (place, error) {
	at, ok := w.known(importPath)
	if !ok {
		paths := []string{importPath}
		for _, other := range soon() {
			if other != importPath && w.required(other) {
				if _, ok := w.known(other); !ok {
					paths = append(paths, other)
				}
			}
		}
		found, err := w.ask(query{patterns: paths})
		if err != nil {
			return place{}, err
		}
		for _, path := range paths {
			if _, ok := w.located[path]; !ok {
				w.located[path] = place{err: fmt.Errorf("cannot find package %s", path)}
			}
		}
		for _, at := range found {
			w.located[at.Path] = at
		}
		at = w.located[importPath]
	}
	if at.err == nil && at.module != w.std && !slices.ContainsFunc(w.listed[at.module], func(p place) bool { return p.Dir == at.Dir }) {
		w.memorize(importPath, answer{w.stamp([]place{at}), []place{at}})
	}
	return at, at.err
}

// known finds a package without a call of go/packages for it alone, if it can.
func (w *world) known(importPath string) (place, bool) {
	own := w.onlyOwn(importPath, false)
	if own != nil {
		if _, err := w.packagesOf(own); err != nil {
			return place{err: err}, true
		}
	}
	if at, ok := w.located[importPath]; ok {
		return at, true
	}
	if CheckPath(importPath) != nil || strings.Contains(importPath, "...") {
		return place{err: fmt.Errorf("%q is not an import path", importPath)}, true
	}
	// Other builds import other parts of the standard library, and asking for each would be slow.
	if w.inStd(importPath) {
		return w.std.place(w.std.dirOf(importPath)), true
	}
	// Asked about a registry that is yet to be generated, the go command would
	// look for it in other modules.
	if own != nil {
		if at := own.place(own.dirOf(importPath)); w.onlyGenerated(at) {
			return place{err: noSource(importPath, at.Dir)}, true
		} else if !w.disk.has(at.Dir, ".go") {
			return place{err: fmt.Errorf("package %s does not exist in its module", importPath)}, true
		}
	}
	if places, ok := w.recall(importPath, w.stamp); ok {
		return places[0], true
	}
	return place{}, false
}

func noSource(importPath, dir string) error {
	return fmt.Errorf("package %s has no hand-written Go files in %s", importPath, dir)
}
