package load

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A Program is the result of one Check.
type Program struct {
	Fset *token.FileSet
	// Errors are the syntax errors of the packages reached and the type errors
	// of the declarations reached. Many do not matter; see Why and ErrorsIn.
	Errors []Error

	l        *Loader
	reach    *reach
	types    map[*Package]*types.Package
	packages map[*types.Package]*Package
}

// Types returns the checked part of p, or nil if no root reached it.
func (prog *Program) Types(p *Package) *types.Package { return prog.types[p] }

// Package is the inverse of Types. It returns nil for nil, unsafe and "C".
func (prog *Program) Package(p *types.Package) *Package { return prog.packages[p] }

// around returns the top-level declaration that holds obj.
func (prog *Program) around(obj types.Object) *decl {
	p := prog.packages[obj.Pkg()]
	if p == nil {
		return nil
	}
	x := p.decls()
	if d := x.names[obj.Name()]; d != nil && contains(d.node, obj.Pos()) {
		return d
	}
	for _, d := range x.all {
		if contains(d.node, obj.Pos()) {
			return d
		}
	}
	return nil
}

// Depth returns how deeply the declaration that holds obj was checked. A
// defined type that is Shallow is a stub; Check again with a root to see more.
func (prog *Program) Depth(obj types.Object) Depth {
	d := prog.around(obj)
	if d == nil || prog.l.cfg.Full {
		return Full
	}
	return prog.reach.depth[d]
}

// ErrorsIn returns the errors inside a node of a File's Syntax.
func (prog *Program) ErrorsIn(n ast.Node) []Error {
	var errs []Error
	for _, e := range prog.Errors {
		if contains(n, e.pos) {
			errs = append(errs, e)
		}
	}
	return errs
}

// Why explains an invalid type in obj. It returns the errors of the nearest
// declaration that has any, starting at obj's own and going on through those it
// mentions. An import that failed counts for the declarations that use it. The
// result is empty if there is no error to blame, as with the types of "C".
func (prog *Program) Why(obj types.Object) []Error {
	start := prog.around(obj)
	if start == nil || len(prog.Errors) == 0 {
		return nil
	}
	r := prog.reach
	if prog.l.cfg.Full {
		r.need(nil, start, Deep)
		r.run()
	}
	queue, seen := []*decl{start}, map[*decl]bool{start: true}
	for i := 0; i < len(queue); i++ {
		d := queue[i]
		errs := prog.ErrorsIn(d.node)
		for _, spec := range d.file.Syntax().Imports {
			if slices.Contains(r.broken[d], spec) || r.mentions(d, spec) {
				errs = append(errs, prog.ErrorsIn(spec)...)
			}
		}
		if len(errs) > 0 {
			return prog.withSyntaxErrors(d, errs)
		}
		for _, next := range r.uses[d] {
			if !seen[next] {
				seen[next] = true
				queue = append(queue, next)
			}
		}
	}
	return nil
}

// withSyntaxErrors puts before errs the syntax errors that may have hidden a
// name that d finds undefined.
func (prog *Program) withSyntaxErrors(d *decl, errs []Error) []Error {
	var causes []Error
	for _, e := range errs {
		name, ok := strings.CutPrefix(e.Msg, "undefined: ")
		if !ok {
			continue
		}
		home := d.pkg
		if qualifier, _, ok := strings.Cut(name, "."); ok {
			if home = prog.reach.importsOf(d.file).byName[qualifier]; home == nil {
				continue
			}
		}
		for _, f := range home.Files {
			for _, cause := range f.Errors() {
				if !slices.Contains(causes, cause) && !slices.Contains(errs, cause) {
					causes = append(causes, cause)
				}
			}
		}
	}
	return append(causes, errs...)
}

// mentions reports whether d uses a declaration of the imported package.
func (r *reach) mentions(d *decl, spec *ast.ImportSpec) bool {
	return slices.ContainsFunc(r.uses[d], func(used *decl) bool { return used.pkg.Path == importPath(spec) })
}
