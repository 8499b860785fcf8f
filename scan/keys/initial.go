package keys

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fitscan/fit/registry/wiring/setting"
	"github.com/fitscan/fit/scan/model"
)

// A config field that no source sets keeps what the constructor put there. This
// file finds that value where the constructor does nothing but return a literal.

// An initial is what a constructor leaves in a field. The zero initial is the
// field's zero value.
type initial struct {
	constructor string // empty if the value is known to be zero
	src         *source
	expr        ast.Expr // nil if it is not known
}

// initial returns the value of a component's field, given its selector.
func (c *constructors) initial(comp *model.Component, selector string) initial {
	if comp.Kind != model.Constructed || comp.Func == nil {
		return initial{}
	}
	path := comp.Package
	v := initial{constructor: comp.Func.Name.Expand(func(from, _ string) string {
		path = from
		return ""
	})}
	if v.src = c.source(path); !comp.Func.Method {
		if fn := v.src.funcs[v.constructor]; fn != nil && fn.Body != nil && len(fn.Body.List) == 1 {
			if ret, ok := fn.Body.List[0].(*ast.ReturnStmt); ok && len(ret.Results) > 0 {
				v.expr = ret.Results[0]
			}
		}
	}
	for name := range strings.SplitSeq(selector, ".") {
		v = v.field(name)
	}
	return v
}

func (v initial) unknown() bool { return v.constructor != "" }

// optional reports whether v is behind a pointer. Setting any key there makes
// the required ones beside it count.
func (v initial) optional() bool {
	_, ok := v.expr.(*ast.UnaryExpr)
	return ok
}

// field returns the value of a field of the struct v.
func (v initial) field(name string) initial {
	expr := v.expr
	if address, ok := expr.(*ast.UnaryExpr); ok && address.Op == token.AND {
		expr = address.X
	}
	literal, ok := expr.(*ast.CompositeLit)
	if v.expr = nil; !ok || literal.Type == nil {
		return v
	}
	if through := v.src.embedder(literal.Type, name); through != "" {
		v.expr = literal
		return v.field(through).field(name)
	}
	for _, element := range literal.Elts {
		pair, ok := element.(*ast.KeyValueExpr)
		if !ok {
			return v
		}
		if key, ok := pair.Key.(*ast.Ident); ok && key.Name == name {
			v.expr = pair.Value
			return v
		}
	}
	if s := v.src.structOf(literal.Type); s != nil && slices.ContainsFunc(slices.Collect(s.Fields()), func(f *types.Var) bool { return f.Name() == name }) {
		return initial{}
	}
	return v // it may be promoted from a struct of another package
}

// text returns v as configuration would spell it, if it is constant.
func (v initial) text(shape *model.Shape) (string, bool) {
	if literal, ok := v.expr.(*ast.CompositeLit); ok && shape.Kind == "list" {
		var items []string
		for _, v.expr = range literal.Elts {
			item, ok := v.text(shape.Elem)
			if !ok || !slices.Equal(setting.Split(item), []string{item}) {
				return "", false
			}
			items = append(items, item)
		}
		return strings.Join(items, ", "), len(items) > 0
	}
	kind := setting.KindOf(shape.Kind)
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	if v.expr == nil || kind == setting.Invalid || types.CheckExpr(v.src.fset, v.src.pkg, v.expr.Pos(), v.expr, info) != nil {
		return "", false
	}
	var text string
	switch value := info.Types[v.expr].Value; {
	case value == nil || value.Kind() == constant.Unknown || value.Kind() == constant.Complex:
		return "", false
	case value.Kind() == constant.String:
		text = setting.Escape(constant.StringVal(value))
	case kind == setting.Duration:
		n, _ := constant.Int64Val(constant.ToInt(value))
		text = time.Duration(n).String()
	case kind == setting.FileMode:
		n, _ := constant.Uint64Val(constant.ToInt(value))
		text = "0" + strconv.FormatUint(n, 8)
	case kind == setting.Size:
		n, _ := constant.Int64Val(constant.ToInt(value))
		text = setting.FormatSize(n)
	case kind == setting.Float32 || kind == setting.Float64:
		f, _ := constant.Float64Val(value)
		text = strconv.FormatFloat(f, 'g', -1, 64)
	case kind == setting.Bool:
		text = value.String()
	default:
		text = constant.ToInt(value).ExactString()
	}
	return text, setting.Check(kind, text) == nil
}
