package wire

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
)

// allFields is the list of names that selects all but the fields tagged wire:"-".
var allFields = []string{"*"}

// fields returns the fields of t that names select. As in wire, case does not count.
func (r *Reader) fields(pos token.Pos, t types.Type, names []string) (fields []*types.Var, ok bool) {
	s, ok := t.Underlying().(*types.Struct)
	if !ok {
		r.refuse(pos, "", "%s is not a struct", source.TypeText(t))
		return nil, false
	}
	for i := range s.NumFields() {
		if reflect.StructTag(s.Tag(i)).Get("wire") != "-" {
			fields = append(fields, s.Field(i))
		}
	}
	if slices.Equal(names, allFields) {
		return fields, true
	}
	var chosen []*types.Var
	for _, name := range names {
		i := slices.IndexFunc(fields, func(v *types.Var) bool { return strings.EqualFold(v.Name(), name) })
		if i < 0 {
			r.refuse(pos, "", "%s has no field %s that wire may use", source.TypeText(t), name)
			return nil, false
		}
		chosen = append(chosen, fields[i])
	}
	return chosen, true
}

// fieldArguments reads the arguments of wire.Struct and wire.FieldsOf.
func (r *Reader) fieldArguments(f *source.File, call *ast.CallExpr) (t types.Type, names []string) {
	for _, arg := range call.Args[1:] {
		name, err := strconv.Unquote(types.ExprString(arg))
		if err != nil || types.ExprString(arg) != strconv.Quote(name) {
			r.refuse(arg.Pos(), "write it in double quotes", "the field name %s is not a plain string literal", types.ExprString(arg))
			return nil, nil
		}
		names = append(names, name)
	}
	return r.pointee(f, call.Args[0]), names
}

// structure provides both t and *t, which are separate values.
func (r *Reader) structure(pos token.Pos, t types.Type, names []string) []*Provider {
	fields, ok := r.fields(pos, t, names)
	if !ok {
		return nil
	}
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.TypeArgs() != nil {
		return r.refuse(pos, useFunction, "wire.Struct needs the plain name of a struct, not %s", source.TypeText(t))
	}
	var in []types.Type
	for _, v := range fields {
		in = append(in, v.Type())
	}
	value := Provider{Kind: Struct, Pos: pos, Out: t, In: in, Fields: fields, Named: named, AllFields: slices.Equal(names, allFields)}
	for v := range named.Underlying().(*types.Struct).Fields() {
		if value.AllFields && !slices.Contains(fields, v) {
			value.Skipped = append(value.Skipped, v)
		}
	}
	pointer := value
	pointer.Out, pointer.Address = types.NewPointer(t), true
	return r.distinct(&value, &pointer)
}

// fieldsOf provides fields of t, and also their addresses if t is a pointer.
func (r *Reader) fieldsOf(pos token.Pos, t types.Type, names []string) (providers []*Provider) {
	if len(names) == 0 || slices.Equal(names, allFields) {
		return r.refuse(pos, "list the fields by name", "wire.FieldsOf names no field of %s", source.TypeText(t))
	}
	base := t
	pointer, isPointer := t.Underlying().(*types.Pointer)
	if isPointer {
		base = pointer.Elem()
	}
	fields, _ := r.fields(pos, base, names)
	for _, v := range fields {
		providers = append(providers, &Provider{Kind: Field, Pos: pos, Out: v.Type(), In: []types.Type{t}, Fields: []*types.Var{v}})
		if isPointer {
			providers = append(providers, &Provider{
				Kind: Field, Pos: pos, Out: types.NewPointer(v.Type()), In: []types.Type{t}, Fields: []*types.Var{v}, Address: true,
			})
		}
	}
	return providers
}
