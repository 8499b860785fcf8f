package load

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// List returns the packages that match Go package patterns, sorted by import
// path, each once. Relative patterns start at dir. A pattern that matches
// nothing is an error. Unlike the go command, List includes packages whose files
// are all excluded or all tests, and omits those with generated files only.
func (l *Loader) List(dir string, patterns ...string) ([]*Package, error) {
	if err := l.start(); err != nil {
		return nil, err
	}
	if err := l.cfg.Context.Err(); err != nil {
		return nil, err
	}
	defer l.disk.Time("read")()
	var all []*Package
	for _, pattern := range patterns {
		places, err := l.match(dir, pattern)
		if err != nil {
			return nil, fmt.Errorf("pattern %s matches no packages: %w", pattern, err)
		}
		pkgs, errs := make([]*Package, len(places)), make([]error, len(places))
		parallel(len(places), func(i int) {
			if pkgs[i] = l.packages[places[i].Path]; pkgs[i] == nil {
				pkgs[i], errs[i] = l.read(places[i])
			}
		})
		if err := errors.Join(errs...); err != nil {
			return nil, err
		}
		if pkgs = slices.DeleteFunc(pkgs, func(p *Package) bool { return p == nil }); len(pkgs) == 0 {
			return nil, fmt.Errorf("pattern %s matches no packages", pattern)
		}
		for _, p := range pkgs {
			l.packages[p.Path] = p
		}
		all = append(all, pkgs...)
	}
	slices.SortFunc(all, func(a, b *Package) int { return strings.Compare(a.Path, b.Path) })
	return slices.Compact(all), nil
}

// isLocal reports whether a pattern names directories rather than import paths.
func isLocal(pattern string) bool {
	first, _, _ := strings.Cut(filepath.ToSlash(pattern), "/")
	return first == "." || first == ".." || filepath.IsAbs(pattern)
}

// splitPattern returns the fixed directory that a slash-separated pattern
// starts with, and its matcher, which is nil if it has no wildcard.
func splitPattern(pattern string) (base string, matches func(string) bool) {
	before, _, wild := strings.Cut(pattern, "...")
	if !wild {
		return pattern, nil
	}
	expr := regexp.QuoteMeta(strings.ToValidUTF8(pattern, "\uFFFD"))
	if rest, ok := strings.CutSuffix(expr, `/\.\.\.`); ok {
		expr = rest + `(/.*)?`
	}
	return path.Dir(before + "x"), regexp.MustCompile("^" + strings.ReplaceAll(expr, `\.\.\.`, ".*") + "$").MatchString
}

func (l *Loader) match(dir, pattern string) ([]place, error) {
	if isLocal(pattern) {
		return l.world.matchDirs(absolute(dir, pattern))
	}
	if strings.Contains(pattern, "...") {
		return l.world.matchPaths(pattern)
	}
	at, err := l.world.locate(pattern, l.knownImports)
	return []place{at}, err
}

// matchDirs expands an absolute pattern.
func (w *world) matchDirs(pattern string) ([]place, error) {
	base, matches := splitPattern(filepath.ToSlash(pattern))
	base = filepath.FromSlash(base)
	home := w.disk.findUp(base, "go.mod")
	var places []place
	found := false
	for _, m := range slices.Concat(w.own, w.others) {
		start := base
		switch {
		case m.Dir == home, !m.Own && within(m.Dir, base) && !w.disk.nested(m, base):
			if m.Own && within(filepath.Join(m.Dir, "vendor"), base) {
				continue
			}
		case m.Own && matches != nil && within(base, m.Dir): // as go.work has it
			start = m.Dir
		default:
			continue
		}
		found = true
		dirs := []string{start}
		if matches != nil {
			var err error
			if dirs, err = w.disk.walk(m, start); err != nil {
				return nil, err
			}
		}
		for _, dir := range dirs {
			if matches == nil || matches(filepath.ToSlash(dir)) {
				places = append(places, m.place(dir))
			}
		}
	}
	if found {
		return places, nil
	}
	// It may be the directory of a replaced module.
	if home != "" {
		if m, err := w.disk.ownModule(home); err == nil && w.required(m.Path) && w.replaces(home) {
			w.others = append(w.others, &Module{Path: m.Path, Dir: home})
			return w.matchDirs(pattern)
		}
	}
	return nil, fmt.Errorf("%s is outside this module and its dependencies; add its module to go.work, or require it", base)
}

// replaces reports whether a replace line of one of the user's modules names dir.
func (w *world) replaces(dir string) bool {
	for _, m := range w.own {
		for _, args := range m.file["replace"] {
			if absolute(m.Dir, args[len(args)-1]) == dir {
				return true
			}
		}
	}
	return false
}

// matchPaths expands a pattern of import paths that has a wildcard.
func (w *world) matchPaths(pattern string) ([]place, error) {
	base, matches := splitPattern(pattern)
	modules := slices.Clone(w.own)
	inOwn := slices.ContainsFunc(w.own, func(m *Module) bool { return under(m.Path, base) })
	if !inOwn || w.required(base) || w.requiredBelow(base) {
		// The go command names the modules; the walk below also finds the
		// packages that it leaves out, and records the directories as inputs.
		found, err := w.ask(w.dir, pattern)
		if err != nil {
			return nil, err
		}
		for _, at := range found {
			if at.err != nil && len(found) == 1 {
				return nil, at.err
			}
			if at.module != nil && !slices.Contains(modules, at.module) {
				modules = append(modules, at.module)
			}
		}
	}
	var places []place
	for _, m := range modules {
		start := m.Dir
		switch {
		case m.Path == "std":
			start = filepath.Join(m.Dir, base)
		case under(m.Path, base):
			if start = filepath.Join(m.Dir, base[len(m.Path):]); w.disk.nested(m, start) {
				continue
			}
		case base != "." && !under(base, m.Path):
			continue
		}
		dirs, err := w.disk.walk(m, start)
		if err != nil {
			return nil, err
		}
		for _, dir := range dirs {
			at := m.place(dir)
			if matches(at.Path) && !slices.ContainsFunc(places, func(p place) bool { return p.Path == at.Path }) {
				places = append(places, at)
			}
		}
	}
	return places, nil
}

// requiredBelow reports whether the path of another required module starts with prefix.
func (w *world) requiredBelow(prefix string) bool {
	for _, m := range w.own {
		for _, args := range m.file["require"] {
			if under(prefix, args[0]) && w.required(args[0]) {
				return true
			}
		}
	}
	return false
}

// place returns the package in one of m's directories.
func (m *Module) place(dir string) place {
	rel, _ := filepath.Rel(m.Dir, dir) // both are absolute
	at := place{Path: filepath.ToSlash(rel), Dir: dir, module: m}
	if m.Path != "std" {
		at.Path = path.Join(m.Path, at.Path)
	}
	return at
}

// walk returns the directories with Go files at and below dir that a wildcard
// can match in m: not testdata, vendor, other modules or symbolic links.
func (d *Disk) walk(m *Module, dir string) ([]string, error) {
	names, err := d.entries(dir)
	if err != nil {
		return nil, err
	}
	var dirs []string
	if d.has(dir, ".go") {
		dirs = append(dirs, dir)
	}
	for _, name := range names {
		if !strings.HasSuffix(name, "/") || name == "testdata/" || name == "vendor/" {
			continue
		}
		sub := filepath.Join(dir, name)
		if m.ignores(sub) || d.has(sub, "go.mod") {
			continue
		}
		below, err := d.walk(m, sub)
		if err != nil && !errors.Is(err, fs.ErrPermission) { // such as a database's volume
			return nil, err
		}
		dirs = append(dirs, below...)
	}
	return dirs, nil
}
