package warn

import (
	"cmp"
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/model"
)

// builtEmpty warns of a type that is built as its zero value although a function
// of its package makes one. That is what is left when either is renamed.
func (c *checker) builtEmpty(p *Package, comp *collect.Component) {
	if comp.Kind != model.Zero || comp.SelectsFields() {
		return
	}
	name := comp.Object().Name()
	usual := collect.ConstructorNames(name)
	spellings := append(p.aliasesOf(name), name)
	for _, f := range p.Files {
		if !slices.ContainsFunc(spellings, f.mayHold) {
			continue
		}
		for fn := range functions(f.outline()) {
			// The collector has warned of a function with the usual name and another result.
			if fn.Recv != nil || slices.Contains(usual[:2], fn.Name.Name) {
				continue
			}
			spelled := slices.IndexFunc(spellings, func(name string) bool { return f.constructs(fn, name) })
			if spelled < 0 || p.builds(fn) {
				continue
			}
			at := c.list.Position(fn.Name.Pos())
			e := c.list.At(comp.Pos, "%s is built empty, although %s makes one", comp.Name, fn.Name.Name).Warn(annotations.BuiltEmpty).
				Note(at, "%s (%s) is not called, since a constructor is found by its name", fn.Name.Name, at)
			if isOwn(fn.Type.Results.List[0].Type, spellings[spelled]) {
				e.Hint("rename it to %s, or write //fit:component constructor=%s", usual[0], fn.Name.Name)
			} else {
				e.Hint("move //fit:component to %s", fn.Name.Name)
			}
			return
		}
	}
}

// aliasesOf returns the other names that p gives to its type with that name, as a
// rename that keeps the old name does.
func (p *Package) aliasesOf(name string) []string {
	var aliases []string
	for _, f := range p.Files {
		if !f.mayHold("= " + name) {
			continue
		}
		for spec := range nodes[*ast.TypeSpec](f.outline()) {
			if spec.Assign.IsValid() && isOwn(spec.Type, name) {
				aliases = append(aliases, spec.Name.Name)
			}
		}
	}
	return aliases
}

// builds reports whether fn is the constructor of a component of p.
func (p *Package) builds(fn *ast.FuncDecl) bool {
	return slices.ContainsFunc(p.Collected.Components, func(c *collect.Component) bool {
		return c.Constructor() != nil && c.Constructor().Pos() == fn.Name.Pos()
	})
}

// constructs reports whether fn makes and returns a value of the named type. One
// that copies its argument, or fetches a value from elsewhere, does not.
func (f *File) constructs(fn *ast.FuncDecl, name string) bool {
	if fn.Type.Results.NumFields() == 0 || mentions(fn.Type.Params, map[string]bool{name: true}) {
		return false
	}
	namedSo := constructorName.MatchString(fn.Name.Name)
	result := fn.Type.Results.List[0].Type
	if isOwn(result, name) {
		return namedSo || allocates(f.body(fn), name)
	}
	_, pointer := result.(*ast.StarExpr)
	return namedSo && !pointer && slices.ContainsFunc(returnedLiterals(f.body(fn)), func(t ast.Expr) bool { return isOwn(t, name) }) // as an interface
}

// constructorName matches the names that say that a function makes its result.
var constructorName = regexp.MustCompile(`^(?i:new|make|create|build|provide|open|connect|dial|init|setup)([A-Z_0-9]|$)`)

// returnedLiterals lists the types of the composite literals that body returns as
// its first result, at once or by way of a variable.
func returnedLiterals(body *ast.BlockStmt) []ast.Expr {
	var found []ast.Expr
	variables := map[string]ast.Expr{}
	ast.Inspect(body, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.AssignStmt:
			if id, ok := n.Lhs[0].(*ast.Ident); ok {
				variables[id.Name] = literalType(n.Rhs[0])
			}
		case *ast.ReturnStmt:
			if len(n.Results) == 0 {
				break
			}
			if t := cmp.Or(literalType(n.Results[0]), variables[strings.TrimPrefix(types.ExprString(n.Results[0]), "&")]); t != nil {
				found = append(found, t)
			}
		}
		return true
	})
	return found
}

// allocates reports whether body makes a value of the named type.
func allocates(body *ast.BlockStmt, name string) bool {
	for n := range ast.Preorder(body) {
		var made ast.Expr
		switch n := n.(type) {
		case *ast.CompositeLit:
			made = n.Type
		case *ast.ValueSpec:
			if _, pointer := n.Type.(*ast.StarExpr); !pointer {
				made = n.Type
			}
		case *ast.CallExpr:
			if id, ok := n.Fun.(*ast.Ident); ok && (id.Name == "new" || id.Name == "make") && len(n.Args) > 0 {
				made = n.Args[0]
			}
		}
		if isOwn(made, name) {
			return true
		}
	}
	return false
}
