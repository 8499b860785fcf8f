package load

import (
	"go/ast"
	"go/token"
	"path"
	"strings"
)

// An index finds the declarations of a package by name.
type index struct {
	names   map[string]*decl
	methods map[string][]*decl // by the receiver's type name, aliases resolved
	all     []*decl            // in source order
}

// A decl is the unit of slicing: a function, a method, a type, one line of
// variables, or a whole group of constants, which may depend on their order.
type decl struct {
	pkg   *Package
	file  *File
	node  ast.Node // *ast.FuncDecl, *ast.TypeSpec, *ast.ValueSpec, or *ast.GenDecl for constants
	group *ast.GenDecl
	twin  *decl // another of the same name, kept so that the checker reports it
}

func (p *Package) decls() *index {
	if p.index == nil {
		parseAll(p.Files)
		p.index = newIndex(p, p.Files)
	}
	return p.index
}

func newIndex(p *Package, files []*File) *index {
	x := &index{names: map[string]*decl{}, methods: map[string][]*decl{}}
	add := func(f *File, node ast.Node, group *ast.GenDecl, names ...*ast.Ident) {
		d := &decl{pkg: p, file: f, node: node, group: group}
		x.all = append(x.all, d)
		for _, id := range names {
			if first := x.names[id.Name]; first != nil {
				first.twin = d
			} else if id.Name != "_" && id.Name != "init" {
				x.names[id.Name] = d
			}
		}
	}
	for _, f := range files {
		for _, top := range f.Syntax().Decls {
			switch top := top.(type) {
			case *ast.FuncDecl:
				if top.Recv == nil {
					add(f, top, nil, top.Name)
				} else {
					add(f, top, nil)
				}
			case *ast.GenDecl:
				var constants []*ast.Ident
				for _, spec := range top.Specs {
					switch spec := spec.(type) {
					case *ast.TypeSpec:
						add(f, spec, top, spec.Name)
					case *ast.ValueSpec:
						if top.Tok == token.CONST {
							constants = append(constants, spec.Names...)
						} else {
							add(f, spec, top, spec.Names...)
						}
					}
				}
				if constants != nil {
					add(f, top, top, constants...)
				}
			}
		}
	}
	for _, d := range x.all {
		if fn, ok := d.node.(*ast.FuncDecl); ok && fn.Recv != nil && len(fn.Recv.List) > 0 {
			name := x.unalias(baseName(fn.Recv.List[0].Type))
			x.methods[name] = append(x.methods[name], d)
		}
	}
	return x
}

// unalias follows aliases of types in the same package.
func (x *index) unalias(name string) string {
	for range len(x.names) { // bounded, as aliases may form a cycle
		d := x.names[name]
		if d == nil {
			break
		}
		spec, ok := d.node.(*ast.TypeSpec)
		if !ok || !spec.Assign.IsValid() {
			break
		}
		name = baseName(spec.Type)
	}
	return name
}

// baseName returns T for T, *T, (T) and T[A].
func baseName(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return e.Name
	case *ast.StarExpr:
		return baseName(e.X)
	case *ast.ParenExpr:
		return baseName(e.X)
	case *ast.IndexExpr:
		return baseName(e.X)
	case *ast.IndexListExpr:
		return baseName(e.X)
	}
	return ""
}

// lookup finds a package-level name or "Type.Method".
func (x *index) lookup(name string) *decl {
	recv, method, isMethod := strings.Cut(name, ".")
	if !isMethod {
		return x.names[name]
	}
	for _, d := range x.methods[x.unalias(recv)] {
		if d.node.(*ast.FuncDecl).Name.Name == method {
			return d
		}
	}
	return nil
}

// syntax returns the part of d that declares name.
func (d *decl) syntax(name string) ast.Node {
	if d.node == d.group {
		for _, spec := range d.group.Specs {
			for _, id := range spec.(*ast.ValueSpec).Names {
				if id.Name == name {
					return spec
				}
			}
		}
	}
	return d.node
}

func contains(n ast.Node, pos token.Pos) bool { return n.Pos() <= pos && pos <= n.End() }

// guessName returns the name that a package at the import path probably has.
func guessName(importPath string) string {
	name := path.Base(importPath)
	if len(name) > 1 && name[0] == 'v' && strings.Trim(name[1:], "0123456789") == "" {
		name = path.Base(path.Dir(importPath))
	}
	name = strings.TrimPrefix(name, "go-")
	return name[:skipWord([]byte(name), 0)]
}
