package load

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/folder"
)

// isLocal reports whether a pattern names directories rather than import paths.
func isLocal(pattern string) bool {
	first, _, _ := strings.Cut(filepath.ToSlash(pattern), "/")
	return first == "." || first == ".." || filepath.IsAbs(pattern)
}

// A shape is what kind of wildcard a pattern has.
type shape int

const (
	single    shape = iota // a/b
	subtree                // a/b/...
	irregular              // a/b..., a/.../b
)

// splitPattern returns the part of a pattern before the element that has its
// first wildcard, and its shape.
func splitPattern(pattern string) (base string, s shape) {
	before, after, wild := strings.Cut(filepath.ToSlash(pattern), "...")
	switch {
	case !wild:
		return pattern, single
	case after == "" && strings.HasSuffix(before, "/"):
		s = subtree
	default:
		s = irregular
	}
	if base = path.Dir(before + "x"); filepath.IsAbs(pattern) {
		base = filepath.FromSlash(base)
	}
	return base, s
}

// relative spells an absolute pattern as seen from where the go command runs.
func (w *world) relative(pattern string) string {
	rel, err := filepath.Rel(w.dir, pattern)
	if err != nil {
		return pattern
	}
	if rel = filepath.ToSlash(rel); !isLocal(rel) {
		rel = "./" + rel
	}
	return rel
}

// packagesOf returns all packages of one of the user's modules. The usual
// patterns name a part of this list, so one call of go/packages serves them all.
func (w *world) packagesOf(m *Module) ([]place, error) {
	if places, ok := w.listed[m]; ok {
		return places, nil
	}
	surveyed, err := w.disk.survey(m, m.Dir)
	if err != nil {
		return nil, err
	}
	places, err := w.expand(m, surveyed, true, w.relative(filepath.Join(m.Dir, "...")))
	if err != nil {
		return nil, err
	}
	// The answer leaves these out, so that generating does not outdate it.
	for _, at := range surveyed {
		if w.onlyGenerated(at) {
			places = append(places, at)
		}
	}
	w.listed[m] = places
	return places, nil
}

func (w *world) onlyGenerated(at place) bool {
	src, err := w.disk.source(at.Dir, at.module.Own)
	return err == nil && len(src.files) == 0 && len(src.generated) > 0
}

// expand returns the packages of m that patterns match, all of which are among
// the surveyed folders. It asks only if one of those has changed. exact says
// that the patterns are meant to match every one of the folders.
func (w *world) expand(m *Module, surveyed []place, exact bool, patterns ...string) ([]place, error) {
	if len(surveyed) == 0 && w.env.driver == "" {
		return nil, nil
	}
	question, stamp := fmt.Sprintf("%q %q", w.dir, patterns), w.stamp(surveyed)
	if places, ok := w.recall(question, func([]place) string { return stamp }); ok {
		return places, nil
	}
	found, err := w.ask(query{patterns: patterns, overlay: w.placeholders(surveyed), local: m.Own})
	if err != nil {
		return nil, err
	}
	var places []place
	var failure error
	listed := map[string]bool{}
	for _, at := range found {
		if failure = cmp.Or(failure, at.err); at.err == nil && at.module == m && !w.onlyGenerated(at) {
			places, listed[at.Dir] = append(places, at), true
		}
	}
	if failure != nil && (!exact || !m.Own) && len(places) == 0 {
		return nil, failure
	}
	// The go command ends its search at a folder that it may not read, such as a
	// database's volume, and does not place a folder such as "a copy", whose name
	// is no import path. Neither may hide a directive.
	for _, at := range surveyed {
		if exact && !listed[at.Dir] && (failure != nil || CheckPath(at.Path) != nil) && !w.onlyGenerated(at) {
			places = append(places, w.settle(at))
		}
	}
	w.memorize(question, answer{stamp, places})
	return places, nil
}

// matchDirs returns the packages that an absolute pattern of folders matches.
func (w *world) matchDirs(pattern string) ([]place, error) {
	base, shape := splitPattern(pattern)
	var modules []*Module
	if m := w.moduleAt(base); m != nil {
		modules = append(modules, m)
	}
	for _, m := range w.own { // a wildcard enters the modules of go.work
		if shape != single && m.Dir != base && folder.Within(base, m.Dir) {
			modules = append(modules, m)
		}
	}
	if len(modules) == 0 {
		return nil, fmt.Errorf("%s is outside this module and its dependencies; add its module to go.work, or require it", base)
	}
	var all []place
	for _, m := range modules {
		start := base
		if folder.Within(base, m.Dir) {
			start = m.Dir
		}
		places, err := w.matchIn(m, start, shape, pattern)
		if err != nil {
			return nil, err
		}
		all = append(all, places...)
	}
	return all, nil
}

// matchIn returns the packages of m, at and below dir, that an absolute pattern matches.
func (w *world) matchIn(m *Module, dir string, s shape, pattern string) (_ []place, err error) {
	var surveyed []place
	if s != single {
		if surveyed, err = w.disk.survey(m, dir); err != nil {
			return nil, err
		}
	} else if w.disk.has(dir, ".go") {
		surveyed = []place{m.place(dir)}
	}
	if s == irregular {
		if !m.Own {
			return w.expand(m, surveyed, false, m.place(pattern).Path)
		}
		return w.expand(m, surveyed, false, w.relative(pattern))
	}
	if m.Own {
		all, err := w.packagesOf(m)
		if err != nil {
			return nil, err
		}
		var places []place
		for _, at := range all {
			if at.Dir == dir || s == subtree && folder.Within(dir, at.Dir) {
				places = append(places, at)
			}
		}
		if len(places) > 0 && filepath.Base(dir) != "vendor" || len(surveyed) == 0 {
			return places, nil
		}
	}
	// The folder is one that wildcards pass over, such as testdata, or is in a
	// dependency. Its packages are asked for by name.
	var names []string
	for _, at := range surveyed {
		if m.Own {
			names = append(names, w.relative(at.Dir))
		} else {
			names = append(names, at.Path)
		}
	}
	if len(names) == 0 {
		return nil, nil
	}
	return w.expand(m, surveyed, true, names...)
}

// matchPaths returns the packages that a pattern of import paths matches.
func (w *world) matchPaths(pattern string) ([]place, error) {
	base, shape := splitPattern(pattern)
	if m := w.onlyOwn(base, true); m != nil {
		if w.disk.nested(m.Dir, m.dirOf(base)) {
			return nil, nil
		}
		return w.matchIn(m, m.dirOf(base), shape, m.dirOf(pattern))
	}
	// Only the go command knows which modules the pattern reaches.
	found, ok := w.recall(pattern, w.stamp)
	if !ok {
		var err error
		if found, err = w.ask(query{patterns: []string{pattern}}); err != nil {
			return nil, err
		}
		if len(found) == 1 && found[0].err != nil {
			return nil, found[0].err
		}
		found = slices.DeleteFunc(found, func(at place) bool { return at.err != nil })
		w.memorize(pattern, answer{w.stamp(found), found})
	}
	// Each is then searched by itself, for its new packages and those of other builds.
	modules := slices.Clone(w.own)
	for _, at := range found {
		if !slices.Contains(modules, at.module) {
			modules = append(modules, at.module)
		}
	}
	var all []place
	for _, m := range modules {
		start := m.Dir
		if m == w.std || under(m.Path, base) {
			start = m.dirOf(base)
		} else if base != "." && !under(base, m.Path) {
			continue
		}
		if w.disk.nested(m.Dir, start) {
			continue
		}
		var places []place
		var err error
		if shape == subtree {
			places, err = w.matchIn(m, start, subtree, filepath.Join(start, "..."))
		} else if places, err = w.disk.survey(m, start); err == nil {
			places, err = w.expand(m, places, false, pattern)
		}
		if err != nil {
			return nil, err
		}
		all = append(all, places...)
	}
	return all, nil
}
