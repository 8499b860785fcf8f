package migrate

import (
	"go/ast"
	"go/format"
	"go/types"
	"slices"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
)

// A variable holds what a wire.Value or wire.InterfaceValue provides. Like wire's
// own, it is set once, when the package is initialized.
type variable struct {
	// Type is empty if Expr has the right one.
	Name, Type, Expr string
}

// declareValues puts each value of r below the first injector that needs it.
func (m *migration) declareValues(r *root) {
	type known struct {
		*wire.Provider
		name string
	}
	var all []known
	for _, in := range r.injectors {
		in.values = map[*wire.Provider]string{}
		var variables []variable
		for _, p := range in.Steps {
			if p.Kind != wire.Value {
				continue
			}
			if i := slices.IndexFunc(all, func(k known) bool { return sameValue(k.Provider, p) }); i >= 0 {
				in.values[p] = all[i].name
				continue
			}
			w := pen{r, in.File, m.problems, p.Pos}
			v := variable{Name: r.valueName(in, p), Expr: w.expression(p.File, p.Expr)}
			if !types.Identical(p.Out, types.Default(p.File.Package.Info.TypeOf(p.Expr))) {
				v.Type = w.typ(p.Out)
			}
			in.values[p], all, variables = v.Name, append(all, known{p, v.Name}), append(variables, v)
		}
		if len(variables) > 0 {
			code := []byte(render("values", variables))
			if clean, err := format.Source(code); err == nil { // otherwise the whole file fails to parse, and says so
				code = clean
			}
			end := in.File.LineEnd(in.Decl.End())
			in.File.Replace(end, end, "\n\n"+string(code))
		}
	}
}

// sameValue reports whether one variable can serve for p and q.
func sameValue(p, q *wire.Provider) bool {
	a, b := p.File.Package.Info.Types[p.Expr], q.File.Package.Info.Types[q.Expr]
	equal := isNil(p) && isNil(q) || a.Value != nil && b.Value != nil && p.File.Package == q.File.Package && types.ExprString(p.Expr) == types.ExprString(q.Expr)
	return p.Pos == q.Pos || equal && types.Identical(p.Out, q.Out) && types.Identical(a.Type, b.Type)
}

// isNil reports whether p's value is spelled T(nil).
func isNil(p *wire.Provider) bool {
	info := p.File.Package.Info
	call, ok := p.Expr.(*ast.CallExpr)
	return ok && info.Types[call.Fun].IsType() && info.Types[call.Args[0]].IsNil()
}

// valueName names the variable for p after its type, and if that name is taken,
// also after the type's package or the injector.
func (r *root) valueName(in *injector, p *wire.Provider) string {
	noun, pkg := title(typeName(p.Out)), ""
	if obj := typeObject(p.Out); obj != nil && obj.Pkg() != nil && obj.Pkg() != r.pkg.Types {
		pkg = obj.Pkg().Name()
	}
	names := []string{lower(noun) + "Value", lower(pkg+noun) + "Value", lower(in.Func.Name()) + noun}
	if isNil(p) {
		names = slices.Insert(names, 0, "no"+noun)
	}
	name := fresh(r.taken, names...)
	r.declared[name] = true
	return name
}
