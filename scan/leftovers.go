package scan

import (
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/model"
)

// Leftovers returns what a writer must know besides m.Files, given the model of
// a scan with this configuration that found no errors: the directories of the
// modules that it may write to, and the generated files in them that nothing
// needs any more. The files of a root that was not scanned are never among them.
func (c Config) Leftovers(m *model.Model) (modules, orphans []string, err error) {
	dir, err := filepath.Abs(c.Dir)
	if err != nil {
		return nil, nil, err
	}
	cov := coverage{disk: c.Tracker.open(c.Overlay), named: set{}, scanned: set{}, plain: set{}, roots: set{}, produced: set{}}
	cov.loading = load.Config{Dir: dir, Tags: c.Tags, Env: c.Env, Disk: cov.disk}
	groups, err := load.Discover(cov.loading, c.Patterns)
	if err != nil {
		return nil, nil, err
	}
	for _, g := range groups {
		modules = append(modules, g.Module.Dir)
		for _, dir := range g.Dirs {
			cov.named[dir] = true
		}
	}
	for _, p := range m.Packages {
		if p.Writable {
			cov.scanned[p.Dir], cov.plain[p.Dir] = true, p.Plain
			modules = append(modules, cov.disk.ModuleDir(p.Dir))
		}
	}
	for _, root := range m.Roots {
		cov.roots[root.Dir] = true
	}
	for _, f := range m.Files {
		cov.produced[f.Path] = true
	}
	visited := slices.AppendSeq(slices.Collect(maps.Keys(cov.named)), maps.Keys(cov.scanned))
	slices.Sort(modules)
	modules = slices.Compact(modules)
	for _, module := range modules {
		files, err := load.GeneratedIn(cov.loading.In(module), visited)
		if err != nil {
			return nil, nil, err
		}
		for _, f := range files {
			if !cov.produced[f.Path] && cov.abandoned(module, f) {
				orphans = append(orphans, f.Path)
			}
		}
	}
	return modules, orphans, nil
}

type set = map[string]bool

// A coverage knows which directories a scan can speak for.
type coverage struct {
	disk     *load.Disk
	loading  load.Config
	named    set // directories that the patterns match
	scanned  set
	plain    set // scanned by plain roots alone
	roots    set
	produced set // files
}

// abandoned reports whether a file that this scan does not produce would be
// produced by no other scan either.
func (c coverage) abandoned(module string, f load.Generated) bool {
	dir := filepath.Dir(f.Path)
	switch {
	case f.Root != "":
		root := filepath.Join(dir, filepath.FromSlash(f.Root))
		return c.roots[root] || (c.sees(dir) || c.sees(root)) && !c.isRoot(root)
	case f.Bridge != "": // all roots share the bridge to a package
		target := filepath.Join(dir, filepath.FromSlash(f.Bridge))
		if c.scanned[target] && !c.plain[target] && !c.produced[filepath.Join(target, "fit_gen.go")] {
			return true
		}
		return (c.sees(dir) || c.sees(target)) && (!c.mayHave(target, "") || c.hasAllRoots(module))
	}
	if c.plain[dir] && !c.roots[dir] && c.mayHave(dir, "") { // its table may serve an ordinary root
		return c.hasAllRoots(module)
	}
	return c.scanned[dir] || c.named[dir] && !c.mayHave(dir, "")
}

// sees reports whether dir is part of the scan, or of no scan since it is gone.
func (c coverage) sees(dir string) bool {
	_, err := os.Stat(dir)
	return c.named[dir] || c.scanned[dir] || os.IsNotExist(err)
}

// mayHave reports whether dir has a directive whose verb starts so, or cannot be read.
func (c coverage) mayHave(dir, verb string) bool {
	found, err := c.disk.Mentions(dir, annotations.Prefix+verb)
	return found || err != nil
}

func (c coverage) isRoot(dir string) bool { return c.mayHave(dir, "scan") || c.mayHave(dir, "module") }

// hasAllRoots reports whether every root of a module and its workspace was scanned.
func (c coverage) hasAllRoots(module string) bool {
	dirs, err := load.OwnModules(c.loading.In(module))
	if err != nil {
		return false
	}
	for _, dir := range dirs {
		groups, err := load.Discover(c.loading.In(dir), nil)
		if err != nil {
			return false
		}
		for _, g := range groups {
			if slices.ContainsFunc(g.Marked, func(dir string) bool { return !c.roots[dir] && c.isRoot(dir) }) {
				return false
			}
		}
	}
	return true
}
