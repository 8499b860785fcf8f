package collect

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"
	"strconv"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// reference matches Name, pkg.Name and import/path.Name.
var reference = regexp.MustCompile(`[\pL_][\pL\pN_./~-]*`)

// PathPrefix marks a qualifier as an import path although it is one word, as in
// std/log.Default beside a package of the user's that is called log.
const PathPrefix = "std/"

// References returns the Go names in the arguments of m.
func References(m *marks.Mark) []string {
	var names []string
	for _, a := range m.Args {
		if m.Verb == "around" && a.Key != "" { // a parameter of the aspect
			continue
		}
		if m.Verb == "around" || m.Verb == "tag" || m.Verb == "parent" || a.Key == "class" || a.Key == "tag" || strings.Trim(a.Key, "!") == "func" {
			names = append(names, reference.FindAllString(a.Value, -1)...)
		}
	}
	return names
}

// SplitReference splits a name at its last dot.
func SplitReference(ref string) (qualifier, name string) {
	if i := strings.LastIndex(ref, "."); i >= 0 {
		return ref[:i], ref[i+1:]
	}
	return "", ref
}

// lookup finds what ref names in a directive on d, the declaration of in. It
// returns nil, after reporting why unless the name is merely out of sight.
func (b *builder) lookup(d *marks.Decl, in types.Object, pos token.Pos, ref string) types.Object {
	qualifier, name := SplitReference(ref)
	obj, err := b.Env.Lookup(in.Pkg(), d.File, qualifier, name)
	if obj == nil && qualifier == "" {
		obj = types.Universe.Lookup(name)
	}
	switch {
	case errors.Is(err, ErrOutOfSight):
	case err != nil:
		b.Report.Errorf(pos, "cannot resolve %s: %v", ref, err).Hint("qualify it by an import of this file, a scanned package's name, or an import path")
	case obj == nil:
		b.Report.Errorf(pos, "undefined: %s", ref).Hint("this argument is a Go name: declare it, or qualify it by its package")
	}
	return obj
}

// typeArg evaluates an argument that is a type. The result is zero on failure.
func (b *builder) typeArg(d *marks.Decl, in types.Object, m *marks.Mark, arg annotations.Arg) model.Type {
	if t := b.evalArg(d, in, m, arg); t != nil {
		return b.spell(t, in, m.At(arg))
	}
	return model.Type{}
}

// evalArg returns the type that an argument spells, or nil on failure.
func (b *builder) evalArg(d *marks.Decl, in types.Object, m *marks.Mark, arg annotations.Arg) types.Type {
	pos, failed := m.At(arg), false
	objects := map[string]types.Object{}
	// An import path is no Go syntax, so names are looked up before parsing.
	text := reference.ReplaceAllStringFunc(arg.Value, func(ref string) string {
		if token.IsKeyword(ref) {
			return ref
		}
		id := "t" + strconv.Itoa(len(objects))
		objects[id] = b.lookup(d, in, pos, ref)
		failed = failed || objects[id] == nil
		return id
	})
	if failed {
		return nil
	}
	expr, err := parser.ParseExpr(text)
	var t types.Type
	if err != nil {
		err = errNoType
	} else {
		t, err = evalType(expr, objects)
	}
	if err != nil {
		b.Report.Errorf(pos, "%s is not a type: %v", arg.Value, err).Hint("write T, *T, pkg.T or T[A]; separate several types with spaces")
		return nil
	}
	for _, obj := range objects {
		if obj.Pkg() != nil && obj.Pkg() != in.Pkg() && !b.Env.Importable(b.site.Path, obj.Pkg()) {
			b.Report.Errorf(pos, "%s is in a package that imports this one, so generated code here cannot name it", typeset.Qualify(obj)).
				Hint("move the type to a package that both can import")
		}
	}
	return t
}

var errNoType = errors.New("it is malformed")

func evalType(e ast.Expr, objects map[string]types.Object) (types.Type, error) {
	var operands []ast.Expr
	switch x := e.(type) {
	case *ast.StarExpr:
		operands = []ast.Expr{x.X}
	case *ast.ArrayType:
		operands = []ast.Expr{x.Elt}
	case *ast.MapType:
		operands = []ast.Expr{x.Key, x.Value}
	case *ast.IndexExpr:
		e, operands = x.X, []ast.Expr{x.Index}
	case *ast.IndexListExpr:
		e, operands = x.X, x.Indices
	}
	args := make([]types.Type, len(operands))
	for i, operand := range operands {
		var err error
		if args[i], err = evalType(operand, objects); err != nil {
			return nil, err
		}
	}
	switch x := e.(type) {
	case *ast.StarExpr:
		return types.NewPointer(args[0]), nil
	case *ast.ArrayType:
		if x.Len == nil {
			return types.NewSlice(args[0]), nil
		}
	case *ast.MapType:
		if len(args) == 2 && types.Comparable(args[0]) {
			return types.NewMap(args[0], args[1]), nil
		}
	case *ast.Ident:
		return instantiateNamed(objects[x.Name], args)
	}
	return nil, errNoType
}

func instantiateNamed(obj types.Object, args []types.Type) (types.Type, error) {
	if obj == nil {
		return nil, errNoType
	}
	if _, ok := obj.(*types.TypeName); !ok {
		return nil, fmt.Errorf("%s is a value", obj.Name())
	}
	params := 0
	if generic, ok := obj.Type().(interface {
		TypeParams() *types.TypeParamList
		TypeArgs() *types.TypeList
	}); ok && generic.TypeArgs().Len() == 0 {
		params = generic.TypeParams().Len()
	}
	switch iface, _ := obj.Type().Underlying().(*types.Interface); {
	case iface != nil && !iface.IsMethodSet():
		return nil, fmt.Errorf("%s is a constraint", obj.Name())
	case params != len(args):
		return nil, fmt.Errorf("%s is given %d type arguments, but takes %d", obj.Name(), len(args), params)
	case params == 0:
		return obj.Type(), nil
	}
	return types.Instantiate(nil, obj.Type(), args, true)
}
