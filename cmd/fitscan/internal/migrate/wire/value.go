package wire

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
)

const useFunction = "provide it with a function"

// value reads wire.Value, and wire.InterfaceValue, which names the type first.
func (r *Reader) value(f *source.File, call *ast.CallExpr) []*Provider {
	expr := call.Args[len(call.Args)-1]
	t := types.Default(f.Package.Info.TypeOf(expr))
	p := &Provider{Kind: Value, Pos: call.Pos(), Out: t, Expr: expr, File: f}
	switch {
	case len(call.Args) == 2:
		if p.Out = r.pointee(f, call.Args[0]); p.Out == nil {
			return nil
		}
		if f.Package.Info.Types[expr].IsNil() {
			return r.refuse(expr.Pos(), "convert it to the interface", "wire.InterfaceValue cannot take a nil that has no type")
		}
		if iface, ok := p.Out.Underlying().(*types.Interface); !ok || !types.Implements(t, iface) {
			return r.refuse(call.Pos(), "", "%s is not an interface that %s implements", source.TypeText(p.Out), source.TypeText(t))
		}
	case types.IsInterface(t):
		return r.refuse(expr.Pos(), "use wire.InterfaceValue", "the argument of wire.Value is an interface, %s", source.TypeText(t))
	case !isSimple(f.Package.Info, expr):
		return r.refuse(expr.Pos(), useFunction, "the argument of wire.Value is too complex for wire, which takes only names, literals, operators and conversions")
	}
	return []*Provider{p}
}

// isSimple reports whether wire.Value takes expr.
func isSimple(info *types.Info, expr ast.Expr) bool {
	for n := range ast.Preorder(expr) {
		switch n := n.(type) {
		case *ast.FuncLit, *ast.FieldList, *ast.Ellipsis, *ast.IndexListExpr:
			return false
		case *ast.UnaryExpr:
			if n.Op == token.ARROW {
				return false
			}
		case *ast.CallExpr:
			if _, isCall := info.TypeOf(n.Fun).(*types.Signature); isCall {
				return false
			}
		}
	}
	return true
}

// checkValue reports the names in p's expression that mean nothing at the top of
// the injector's package, which is where a value is evaluated.
func (r *Reader) checkValue(in *Injector, p *Provider) {
	for n := range ast.Preorder(p.Expr) {
		id, _ := n.(*ast.Ident)
		obj := p.File.Package.Info.Uses[id]
		if _, isImport := obj.(*types.PkgName); obj == nil || isImport || obj.Pkg() == nil {
			continue
		}
		if obj.Parent() != nil && obj.Parent() != obj.Pkg().Scope() {
			r.refuse(id.Pos(), useFunction+", or with wire.FieldsOf", "a value is made once, outside the injector, so it cannot name %s", id.Name)
		} else if !obj.Exported() && obj.Pkg() != in.Func.Pkg() {
			r.refuse(id.Pos(), "export it, or "+useFunction, "injector %s needs this value, but its package cannot name %s", in.Func.Name(), id.Name)
		}
	}
}
