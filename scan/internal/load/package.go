package load

import (
	"go/ast"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
)

// A Module is a Go module. The standard library is the module "std".
type Module struct {
	Path string
	Dir  string
	// Own reports whether fitscan may write here: the main module or one of
	// go.work, never vendor, the module cache or a mere replace target.
	Own bool

	file *modfile.File // parsed for own modules only
}

// A Package is the hand-written source in one directory. Files, Excluded and
// Tests are sorted by name, and any of them may be empty.
type Package struct {
	Path   string // import path
	Name   string
	Dir    string
	Module *Module

	Files     []*File // in this build
	Excluded  []*File // left out by build constraints
	Tests     []*File // _test.go, whatever their constraints and package name
	Generated []Generated

	index *index // of Files; built on demand
}

// AllFiles returns Files, Excluded and Tests together.
func (p *Package) AllFiles() []*File { return slices.Concat(p.Files, p.Excluded, p.Tests) }

// Imports returns the sorted import paths of Files, without "C".
func (p *Package) Imports() []string {
	parseAll(p.Files)
	set := map[string]bool{}
	for _, f := range p.Files {
		for _, spec := range f.Syntax().Imports {
			set[importPath(spec)] = true
		}
	}
	delete(set, "C")
	return slices.Sorted(maps.Keys(set))
}

// Names returns every package-level name of any hand-written file of the
// package, excluded files and in-package tests too. Generated identifiers and
// import names must avoid them.
func (p *Package) Names() map[string]bool {
	files := p.ownFiles()
	parseAll(files)
	names := map[string]bool{}
	for name := range newIndex(p, files).names {
		names[name] = true
	}
	return names
}

// ImportNames returns the explicit import names (import name "path") of the
// files that Names reads. A generated package-level name must avoid them too.
func (p *Package) ImportNames() map[string]bool {
	names := map[string]bool{}
	for _, f := range p.ownFiles() {
		for _, spec := range f.Syntax().Imports {
			if spec.Name != nil {
				names[spec.Name.Name] = true
			}
		}
	}
	return names
}

func (p *Package) ownFiles() []*File {
	return slices.DeleteFunc(p.AllFiles(), func(f *File) bool { return f.PackageName != p.Name })
}

// Lookup finds the syntax of a package-level name or "Type.Method" in Files,
// without checking types: an *ast.FuncDecl, *ast.TypeSpec or *ast.ValueSpec.
func (p *Package) Lookup(name string) (ast.Node, bool) {
	d := p.decls().lookup(name)
	if d == nil {
		return nil, false
	}
	return d.syntax(name), true
}

// AddFile adds a file that exists only in memory to p, or replaces the one of
// that name. Later calls of Check see it. Its syntax errors are in File.Errors.
func (l *Loader) AddFile(p *Package, name string, src []byte) *File {
	f := newFile(l.disk.fset, filepath.Join(p.Dir, name), slices.Clone(src))
	p.Files = append(slices.DeleteFunc(slices.Clone(p.Files), func(old *File) bool { return old.Path == f.Path }), f)
	p.index = nil
	return f
}

// AddPackage returns the package at the import path, first making an empty one
// in memory if there is none. Fill it with AddFile.
func (l *Loader) AddPackage(path, name, dir string, module *Module) *Package {
	p, err := l.Import(path)
	if err != nil {
		p = &Package{Path: path, Name: name, Dir: dir, Module: module}
		l.packages[path] = p
	}
	return p
}

// read makes the package at a place, or returns nil if the directory has no
// hand-written Go file. It may be called concurrently.
func (l *Loader) read(at place) (*Package, error) {
	src, err := l.disk.source(at.Dir, at.module.Own)
	if err == nil && at.Driven {
		src, err = l.disk.driven(at, src)
	}
	if err != nil || len(src.files) == 0 {
		return nil, err
	}
	p := &Package{Path: at.Path, Dir: at.Dir, Module: at.module, Generated: src.generated}
	for _, f := range src.files {
		switch built, ignored := at.names(at.Built, f), at.names(at.Ignored, f); {
		case strings.HasSuffix(f.Path, "_test.go"):
			p.Tests = append(p.Tests, f)
		case ignored && l.world.build.satisfies(f.Constraint):
			// No tag would bring it in: it is, say, of the package "documentation".
		case built && !l.isVariant, l.build.satisfies(f.Constraint):
			p.Files = append(p.Files, f)
		default:
			p.Excluded = append(p.Excluded, f)
		}
	}
	p.Name = packageName(p)
	return p, nil
}

// packageName prefers the files of this build, and then anything to the
// stand-alone programs that packages keep under //go:build ignore.
func packageName(p *Package) string {
	for _, f := range p.Files {
		if f.PackageName != "" {
			return f.PackageName
		}
	}
	name := ""
	for _, f := range slices.Concat(p.Excluded, p.Tests) {
		if f.PackageName != "" && (name == "" || name == "main") {
			name = strings.TrimSuffix(f.PackageName, "_test")
		}
	}
	if name == "" {
		return guessName(p.Path)
	}
	return name
}

// Import returns the package with the import path, as the main module sees it.
func (l *Loader) Import(path string) (*Package, error) {
	if p := l.packages[path]; p != nil {
		return p, nil
	}
	if err := l.start(); err != nil {
		return nil, err
	}
	at, err := l.world.locate(path, l.knownImports)
	if err != nil {
		return nil, err
	}
	p, err := l.read(at)
	if err != nil {
		return nil, err
	}
	if p == nil {
		return nil, noSource(path, at.Dir)
	}
	l.packages[path] = p
	return p, nil
}

// importFrom is Import for an import declaration of from. The standard library
// has its own copies of the modules that it uses.
func (l *Loader) importFrom(from *Package, path string) (*Package, error) {
	if from.Module == l.world.std && !maybeStd(path) {
		path = "vendor/" + path
	}
	return l.Import(path)
}

// knownImports lists the imports of all that has been parsed, so that one run
// of the go command can locate those that may be needed next.
func (l *Loader) knownImports() []string {
	set := map[string]bool{}
	for _, p := range l.packages {
		if p.Module == l.world.std {
			continue
		}
		for _, f := range p.Files {
			if f.syntax != nil {
				for _, spec := range f.syntax.Imports {
					set[importPath(spec)] = true
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(set))
}
