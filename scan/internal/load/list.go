package load

import (
	"errors"
	"fmt"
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
