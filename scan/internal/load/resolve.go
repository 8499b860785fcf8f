package load

import (
	"go/ast"
	"path"
	"strings"
)

// resolve returns the declaration that an identifier or a qualified identifier
// in d names, or nil. It loads only the import that is needed to tell.
func (r *reach) resolve(d *decl, e ast.Expr) *decl {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if target := d.pkg.decls().names[e.Name]; target != nil || !e.IsExported() {
			return target
		}
		for _, spec := range d.file.Syntax().Imports {
			if spec.Name == nil || spec.Name.Name != "." {
				continue
			}
			if p := r.keep(d, spec, "."); p != nil && p.decls().names[e.Name] != nil {
				return p.decls().names[e.Name]
			}
		}
	case *ast.SelectorExpr:
		if id, ok := e.X.(*ast.Ident); ok && d.pkg.decls().names[id.Name] == nil {
			if p := r.qualifier(d, id.Name); p != nil {
				return p.decls().names[e.Sel.Name]
			}
		}
	}
	return nil
}

func (r *reach) importsOf(f *File) *imports {
	if r.imports[f] == nil {
		r.imports[f] = &imports{byName: map[string]*Package{}, kept: map[*ast.ImportSpec]string{}}
	}
	return r.imports[f]
}

// qualifier returns the package that d's file imports under a name.
func (r *reach) qualifier(d *decl, name string) *Package {
	known := r.importsOf(d.file).byName
	if known[name] == nil {
		if spec := r.l.importNamed(d.pkg, d.file, name); spec != nil {
			known[name] = r.keep(d, spec, name)
		}
	}
	return known[name]
}

// keep puts an import in the slice, and returns its package if it has source.
func (r *reach) keep(d *decl, spec *ast.ImportSpec, name string) *Package {
	r.importsOf(d.file).kept[spec] = name
	if builtIn(importPath(spec)) {
		return nil
	}
	p, err := r.l.importFrom(d.pkg, importPath(spec))
	if err != nil {
		r.broken[d] = append(r.broken[d], spec)
		return nil
	}
	r.pkgs[p] = true
	return p
}

func builtIn(importPath string) bool { return importPath == "C" || importPath == "unsafe" }

// ImportNamed returns the package that f, a file of p, imports under the name.
// It returns nil and no error if there is no such import, or if it is "C".
func (l *Loader) ImportNamed(p *Package, f *File, name string) (*Package, error) {
	spec := l.importNamed(p, f, name)
	if spec == nil || importPath(spec) == "C" {
		return nil, nil
	}
	return l.importFrom(p, importPath(spec))
}

// importNamed finds the import that declares name. A package's name is known
// only from its source, so the likeliest imports are tried first. If none has
// the name, an import that cannot be loaded is taken to be the one.
func (l *Loader) importNamed(p *Package, f *File, name string) *ast.ImportSpec {
	var likely, others []*ast.ImportSpec
	for _, spec := range f.Syntax().Imports {
		switch imported := importPath(spec); {
		case spec.Name != nil:
			if spec.Name.Name == name {
				return spec
			}
		case builtIn(imported):
			if imported == name {
				return spec
			}
		case guessName(imported) == name || strings.Contains(path.Base(imported), name):
			likely = append(likely, spec)
		default:
			others = append(others, spec)
		}
	}
	var failed *ast.ImportSpec
	for i, spec := range append(likely, others...) {
		imported, err := l.importFrom(p, importPath(spec))
		if err == nil && imported.Name == name {
			return spec
		}
		if err != nil && failed == nil && (i < len(likely) || path.Base(importPath(spec)) != "fitgen") {
			failed = spec
		}
	}
	return failed
}
