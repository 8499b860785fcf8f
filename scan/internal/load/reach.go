package load

import (
	"go/ast"
	"strings"
)

// A reach finds, from syntax alone, the declarations that roots need and how
// deeply. It may find too many, as when a type parameter shadows a name, but
// never too few.
type reach struct {
	l       *Loader
	depth   map[*decl]Depth
	queue   []*decl
	uses    map[*decl][]*decl
	imports map[*File]*imports
	broken  map[*decl][]*ast.ImportSpec // the imports that it needs and that failed
	pkgs    map[*Package]bool
}

// imports is the import declarations of a file that the slice needs.
type imports struct {
	byName map[string]*Package // nil for a name that is no loadable import
	kept   map[*ast.ImportSpec]string
}

func newReach(l *Loader) *reach {
	return &reach{
		l: l, depth: map[*decl]Depth{}, uses: map[*decl][]*decl{}, imports: map[*File]*imports{},
		broken: map[*decl][]*ast.ImportSpec{}, pkgs: map[*Package]bool{},
	}
}

func (r *reach) root(root Root) {
	r.pkgs[root.Package] = true
	x := root.Package.decls()
	if root.Expr == nil {
		if recv, _, isMethod := strings.Cut(root.Name, "."); isMethod {
			r.need(nil, x.names[recv], Deep)
		}
		r.need(nil, x.lookup(root.Name), root.Depth)
		return
	}
	r.importsOf(root.File)
	r.typ(&decl{pkg: root.Package, file: root.File, node: root.Expr}, root.Expr, root.Depth)
}

// need records that from needs d at a depth.
func (r *reach) need(from, d *decl, depth Depth) {
	if d == nil {
		return
	}
	if from != nil {
		r.uses[from] = append(r.uses[from], d)
	}
	if old, ok := r.depth[d]; !ok || old < depth {
		r.depth[d] = depth
		r.pkgs[d.pkg] = true
		r.queue = append(r.queue, d)
	}
}

func (r *reach) run() {
	for i := 0; i < len(r.queue) && r.l.cfg.Context.Err() == nil; i++ {
		d := r.queue[i]
		r.visit(d, r.depth[d])
	}
}

// mention is the depth of what a declaration at depth merely mentions.
func mention(depth Depth) Depth {
	if depth == Full {
		return Full
	}
	return Shallow
}

func (r *reach) visit(d *decl, depth Depth) {
	r.need(d, d.twin, depth)
	switch n := d.node.(type) {
	case *ast.FuncDecl:
		r.fields(d, n.Recv, Shallow)
		r.fields(d, n.Type.TypeParams, max(depth, Deep))
		r.fields(d, n.Type.Params, depth)
		r.fields(d, n.Type.Results, depth)
	case *ast.TypeSpec:
		r.visitType(d, n, depth)
	case *ast.ValueSpec:
		if n.Type != nil {
			r.typ(d, n.Type, depth)
			return
		}
		for _, value := range n.Values {
			r.value(d, value)
		}
	case *ast.GenDecl:
		r.value(d, n)
	}
}

func (r *reach) visitType(d *decl, spec *ast.TypeSpec, depth Depth) {
	r.fields(d, spec.TypeParams, max(depth, Deep))
	switch {
	case spec.Assign.IsValid():
		r.typ(d, spec.Type, depth)
	case depth == Shallow:
	default:
		switch ast.Unparen(spec.Type).(type) {
		case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr, *ast.IndexListExpr: // the underlying type is there
			r.typ(d, spec.Type, depth)
		default:
			r.typ(d, spec.Type, mention(depth))
		}
		for _, method := range d.pkg.decls().methods[spec.Name.Name] {
			r.need(d, method, mention(depth))
		}
	}
	if depth >= Deep && r.l.cfg.Constructors {
		if ctor := d.pkg.decls().names["New"+spec.Name.Name]; ctor != nil {
			if _, ok := ctor.node.(*ast.FuncDecl); ok {
				r.need(nil, ctor, Deep)
			}
		}
	}
}

func (r *reach) fields(d *decl, list *ast.FieldList, depth Depth) {
	if list != nil {
		for _, f := range list.List {
			r.typ(d, f.Type, depth)
		}
	}
}

// members walks a struct or an interface. What it embeds decides its method set.
func (r *reach) members(d *decl, list *ast.FieldList, depth Depth) {
	for _, f := range list.List {
		if len(f.Names) == 0 {
			r.typ(d, f.Type, max(depth, Deep))
		} else {
			r.typ(d, f.Type, mention(depth))
		}
	}
}

// typ walks a type expression in d.
func (r *reach) typ(d *decl, e ast.Expr, depth Depth) {
	switch e := e.(type) {
	case *ast.Ident, *ast.SelectorExpr:
		r.need(d, r.resolve(d, e), depth)
	case *ast.ParenExpr:
		r.typ(d, e.X, depth)
	case *ast.StarExpr:
		r.typ(d, e.X, depth)
	case *ast.Ellipsis:
		r.typ(d, e.Elt, depth)
	case *ast.UnaryExpr: // ~T
		r.typ(d, e.X, depth)
	case *ast.BinaryExpr: // A | B
		r.typ(d, e.X, depth)
		r.typ(d, e.Y, depth)
	case *ast.ArrayType:
		if e.Len != nil {
			r.value(d, e.Len)
		}
		r.typ(d, e.Elt, depth)
	case *ast.MapType:
		r.typ(d, e.Key, depth)
		r.typ(d, e.Value, depth)
	case *ast.ChanType:
		r.typ(d, e.Value, depth)
	case *ast.FuncType:
		r.fields(d, e.Params, mention(depth))
		r.fields(d, e.Results, mention(depth))
	case *ast.StructType:
		r.members(d, e.Fields, depth)
	case *ast.InterfaceType:
		r.members(d, e.Methods, depth)
	case *ast.IndexExpr:
		r.instance(d, e.X, []ast.Expr{e.Index}, depth)
	case *ast.IndexListExpr:
		r.instance(d, e.X, e.Indices, depth)
	case nil:
	default:
		r.value(d, e)
	}
}

// instance walks generic[args]. The checker tests arguments against their
// constraints, which a stub would not meet.
func (r *reach) instance(d *decl, generic ast.Expr, args []ast.Expr, depth Depth) {
	target := r.resolve(d, generic)
	r.need(d, target, depth)
	if target != nil && constrained(target) {
		depth = max(depth, Deep)
	}
	for _, arg := range args {
		r.typ(d, arg, depth)
	}
}

func constrained(d *decl) bool {
	if spec, ok := d.node.(*ast.TypeSpec); ok && spec.TypeParams != nil {
		for _, f := range spec.TypeParams.List {
			if id, ok := f.Type.(*ast.Ident); !ok || id.Name != "any" || d.pkg.decls().names["any"] != nil {
				return true
			}
		}
	}
	return false
}

// value walks an expression, whose type may depend on anything it names.
func (r *reach) value(d *decl, n ast.Node) {
	ast.Inspect(n, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			r.need(d, r.resolve(d, n), Full)
		case *ast.SelectorExpr:
			if target := r.resolve(d, n); target != nil {
				r.need(d, target, Full)
			} else {
				r.value(d, n.X)
			}
			return false
		case *ast.Field:
			r.value(d, n.Type)
			return false
		}
		return true
	})
}
