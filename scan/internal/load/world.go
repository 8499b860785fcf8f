package load

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A world knows where packages are, which is the same for every build
// configuration of a module.
type world struct {
	ctx   context.Context
	disk  *Disk
	dir   string
	extra []string // environment
	flags []string // of go list
	env   goEnv
	key   string // identifies all that decides which modules a build uses

	std     *Module
	own     []*Module
	others  []*Module // found so far
	located map[string]place
}

// A place is where a package is, or why it is nowhere.
type place struct {
	Path, Dir             string
	ModulePath, ModuleDir string

	module *Module
	err    error
}

func newWorld(cfg Config) (*world, build, error) {
	defer cfg.Disk.Time("go env")()
	w := &world{ctx: cfg.Context, disk: cfg.Disk, dir: cfg.Dir, extra: slices.Clone(cfg.Env), located: map[string]place{}}
	if cfg.GOOS != "" {
		w.extra = append(w.extra, "GOOS="+cfg.GOOS)
	}
	if cfg.GOARCH != "" {
		w.extra = append(w.extra, "GOARCH="+cfg.GOARCH)
	}
	if len(cfg.Tags) > 0 {
		w.flags = []string{"-tags=" + strings.Join(cfg.Tags, ",")}
	}
	var err error
	if w.dir, err = filepath.Abs(w.dir); err != nil {
		return nil, build{}, err
	}
	if w.env, err = w.disk.goEnv(w.ctx, w.dir, w.extra); err != nil {
		return nil, build{}, err
	}
	w.std = &Module{Path: "std", Dir: filepath.Join(w.env.GOROOT, "src")}
	if err := w.readModules(); err != nil {
		return nil, build{}, err
	}
	b, err := w.askBuild()
	if err != nil {
		return nil, build{}, err
	}
	return w, b, nil
}

// readModules finds the user's own modules, and sets key.
func (w *world) readModules() error {
	sum := sha256.New()
	fmt.Fprintf(sum, "%q %q", w.env.output, w.flags)
	watch := func(file string) []byte {
		src, _ := w.disk.ReadFile(file) // absence is a state like any other
		fmt.Fprintf(sum, "%q %d %s", file, len(src), src)
		return src
	}
	watchAround := func(dir string, file modFile) {
		watch(filepath.Join(dir, "vendor", "modules.txt"))
		for _, args := range file["replace"] {
			if n := len(args); n >= 3 && args[n-2] == "=>" { // no version, so a directory
				watch(filepath.Join(absolute(dir, args[n-1]), "go.mod"))
			}
		}
	}
	var dirs []string
	switch work := w.env.GOWORK; {
	case work != "" && work != "off":
		file := parseModFile(watch(work))
		watch(work + ".sum")
		watchAround(filepath.Dir(work), file)
		dirs = file.usedDirs(filepath.Dir(work))
	case w.env.GOMOD != "" && w.env.GOMOD != os.DevNull:
		dirs = []string{filepath.Dir(w.env.GOMOD)}
	default:
		return noModule(w.dir)
	}
	for _, dir := range dirs {
		m, err := w.disk.ownModule(dir)
		if err != nil {
			return err
		}
		m.Own = !within(w.env.GOMODCACHE, dir)
		w.own = append(w.own, m)
		watch(filepath.Join(dir, "go.mod"))
		watch(filepath.Join(dir, "go.sum"))
		watchAround(dir, m.file)
	}
	for flag := range strings.FieldsSeq(w.env.GOFLAGS) {
		if file, ok := strings.CutPrefix(strings.TrimLeft(flag, "-"), "modfile="); ok {
			watchAround(w.dir, parseModFile(watch(absolute(w.dir, file))))
		}
	}
	w.key = fmt.Sprintf("%x", sum.Sum(nil)[:16])
	return nil
}

func noModule(dir string) error {
	return fmt.Errorf("%s is not in a Go module; run fitscan inside one, or create one with `go mod init`", dir)
}

func maybeStd(importPath string) bool {
	first, _, _ := strings.Cut(importPath, "/")
	return !strings.Contains(first, ".")
}

// under reports whether an import path is prefix or lies below it.
func under(prefix, importPath string) bool {
	rest, ok := strings.CutPrefix(importPath, prefix)
	return ok && (rest == "" || rest[0] == '/')
}

// locate finds a package. If that takes the go command, it also asks about the
// paths that soon returns.
func (w *world) locate(importPath string, soon func() []string) (place, error) {
	if at, ok := w.locateQuickly(importPath); ok {
		return at, at.err
	}
	ask := []string{importPath}
	for _, other := range soon() {
		if _, ok := w.locateQuickly(other); !ok && other != importPath && w.required(other) {
			ask = append(ask, other)
		}
	}
	if _, err := w.ask(w.dir, ask...); err != nil {
		return place{}, err
	}
	at, ok := w.located[importPath]
	if !ok {
		at = place{err: fmt.Errorf("cannot find package %s", importPath)}
		w.located[importPath] = at
	}
	return at, at.err
}

// locateQuickly finds a package without the go command, if it can: in a module
// whose directory is known, or from an earlier answer.
func (w *world) locateQuickly(importPath string) (place, bool) {
	if at, ok := w.located[importPath]; ok {
		return at, true
	}
	if importPath == "" || importPath[0] == '.' || importPath[0] == '/' || importPath[0] == '-' || path.Clean(importPath) != importPath ||
		strings.Contains(importPath, "...") || strings.ContainsAny(importPath, "=@\\") {
		return place{err: fmt.Errorf("%q is not an import path", importPath)}, true
	}
	if dir := filepath.Join(w.std.Dir, importPath); maybeStd(importPath) && w.disk.has(dir, ".go") {
		return place{Path: importPath, Dir: dir, module: w.std}, true
	}
	inOwn := false
	for _, m := range slices.Concat(w.own, w.others) {
		if !under(m.Path, importPath) {
			continue
		}
		dir := filepath.Join(m.Dir, importPath[len(m.Path):])
		// In vendor, no go.mod tells where a nested module starts; its
		// packages are at the same place in either case.
		if w.disk.has(dir, ".go") && (dir == m.Dir || !w.disk.nested(m, dir)) {
			return place{Path: importPath, Dir: dir, module: m}, true
		}
		inOwn = inOwn || m.Own
	}
	if inOwn && !w.required(importPath) {
		return place{err: fmt.Errorf("package %s does not exist in its module", importPath)}, true
	}
	var at place
	if answer, ok := w.disk.recall(w.key + " " + importPath); ok && json.Unmarshal([]byte(answer), &at) == nil && w.disk.has(at.Dir, ".go") {
		return w.settle(at), true
	}
	return place{}, false
}

// nested reports whether dir, which is below m's, belongs to another module.
func (d *Disk) nested(m *Module, dir string) bool {
	for ; dir != m.Dir && within(m.Dir, dir); dir = filepath.Dir(dir) {
		if d.has(dir, "go.mod") {
			return true
		}
	}
	return false
}

// required reports whether a module that is required, and is not one of the
// user's own, could hold the package.
func (w *world) required(importPath string) bool {
	for _, m := range w.own {
		for _, args := range m.file["require"] {
			if under(args[0], importPath) && !slices.ContainsFunc(w.own, func(o *Module) bool { return o.Path == args[0] }) {
				return true
			}
		}
	}
	return false
}

// ask has go/packages locate the packages that match the patterns.
func (w *world) ask(dir string, patterns ...string) ([]place, error) {
	defer w.disk.Time("go list")()
	pkgs, err := packages.Load(&packages.Config{
		Context:    w.ctx,
		Mode:       packages.NeedName | packages.NeedFiles | packages.NeedModule,
		Dir:        dir,
		Env:        append(environ(dir, w.extra), "GOPACKAGESDRIVER=off"),
		BuildFlags: w.flags,
	}, patterns...)
	if err != nil {
		return nil, err
	}
	var places []place
	for _, p := range pkgs {
		at := place{Path: p.PkgPath, Dir: p.Dir, ModulePath: p.PkgPath, ModuleDir: p.Dir}
		if p.Dir == "" || !w.disk.has(p.Dir, ".go") {
			at.err = fmt.Errorf("cannot find package %s", p.ID)
			if len(p.Errors) > 0 {
				at.err = errors.New(strings.Join(strings.Fields(p.Errors[0].Msg), " "))
			}
			w.located[p.ID] = at
			places = append(places, at)
			continue
		}
		if m := p.Module; m != nil && under(m.Path, p.PkgPath) { // m.Dir is empty in vendor
			at.ModulePath = m.Path
			at.ModuleDir = strings.TrimSuffix(p.Dir, filepath.FromSlash(p.PkgPath[len(m.Path):]))
		}
		if answer, err := json.Marshal(at); err == nil {
			w.disk.memorize(w.key+" "+at.Path, string(answer))
		}
		places = append(places, w.settle(at))
	}
	return places, nil
}

// settle gives a place that the go command found its Module, and keeps it.
func (w *world) settle(at place) place {
	known := slices.Concat(w.own, w.others)
	if i := slices.IndexFunc(known, func(m *Module) bool { return m.Path == at.ModulePath }); i >= 0 {
		at.module = known[i]
	} else if within(w.std.Dir, at.Dir) {
		at.module = w.std
	} else {
		at.module = &Module{Path: at.ModulePath, Dir: at.ModuleDir}
		w.others = append(w.others, at.module)
	}
	w.located[at.Path] = at
	return at
}
