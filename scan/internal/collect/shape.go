package collect

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/registry/wiring/setting"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// scalarKind returns the Shape.Kind of a type that is read from one text, or "".
func (b *builder) scalarKind(t types.Type) string {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		if kind := setting.KindOf(typeset.Key(named)); kind != setting.Invalid {
			return kind.String()
		}
		b.Env.Deepen(named)
	}
	if m, _, _ := types.LookupFieldOrMethod(t, true, nil, "UnmarshalText"); m != nil && !types.IsInterface(t) && typeset.Key(m.Type()) == "func([]uint8) error" {
		return "text"
	}
	key := typeset.Key(t.Underlying())
	if kind := setting.KindOf(key); kind != setting.Invalid {
		return kind.String()
	}
	if key == "[]uint8" {
		return setting.String.String()
	}
	return ""
}

// shape describes how configuration fills t, and is nil if it cannot. outer
// lists the defined types that t lies within.
func (b *builder) shape(t types.Type, outer []*types.TypeName) *model.Shape {
	if _, ok := types.Unalias(t).(*types.TypeParam); ok {
		return &model.Shape{Kind: "any"} // each instance is checked
	}
	if kind := b.scalarKind(t); kind != "" {
		return &model.Shape{Kind: kind}
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		if slices.Contains(outer, named.Obj()) {
			return &model.Shape{Kind: "recursive"}
		}
		outer = append(slices.Clip(outer), named.Obj())
	}
	collection := func(kind string, elem types.Type) *model.Shape {
		if inner := b.shape(elem, outer); inner != nil {
			return &model.Shape{Kind: kind, Elem: inner}
		}
		return nil
	}
	switch u := t.Underlying().(type) {
	case *types.Pointer:
		return b.shape(u.Elem(), outer)
	case *types.Slice:
		return collection("list", u.Elem())
	case *types.Array:
		return collection("list", u.Elem())
	case *types.Map:
		if b.scalarKind(u.Key()) != "" {
			return collection("map", u.Elem())
		}
	case *types.Interface:
		if u.Empty() {
			return &model.Shape{Kind: "any"}
		}
	case *types.Struct:
		return b.structShape(u, outer)
	}
	return nil
}

// structShape is nil for a struct that has fields, but none that can be set.
func (b *builder) structShape(s *types.Struct, outer []*types.TypeName) *model.Shape {
	const most = 2000 // the paths through a web of structs are too many to list
	if b.structs++; b.structs > most {
		return &model.Shape{Kind: "recursive"}
	}
	shape := &model.Shape{Kind: "struct"}
	for i := range s.NumFields() {
		f := s.Field(i)
		d := b.Env.Marks(f)
		if m := d.Get("config"); m != nil {
			b.use(f)
			if m.Has("setter") && (len(outer) == 0 || !DeclaresComponent(b.Env.Marks(outer[len(outer)-1]))) {
				b.Report.Errorf(m.Pos, "%s is in a nested struct, whose setters are never called", f.Name()).Hint("mark the component's own field setter")
			}
		}
		field := b.describeField(f, s.Tag(i), d)
		visible := f.Exported() || f.Embedded() && !typeset.IsPointer(f.Type())
		if visible && field.Key != skipKey {
			field.Shape = b.shape(f.Type(), outer)
		}
		field.Inline = field.Inline && field.Shape != nil && field.Shape.Kind == "struct"
		switch {
		case field.Marked && field.Key != skipKey && !visible:
			b.Report.Errorf(f.Pos(), "%s is unexported and in a nested struct, so configuration cannot set it", f.Name()).Hint("export it")
		case field.Marked && field.Key != skipKey && field.Shape == nil:
			b.Report.Errorf(f.Pos(), "%s is a %s, which cannot be read from configuration", f.Name(), typeset.Text(f.Type())).Hint("%s", bindable)
		case field.Marked || field.Shape != nil:
			shape.Fields = append(shape.Fields, field)
		}
	}
	if len(shape.Fields) == 0 && s.NumFields() > 0 {
		return nil
	}
	return shape
}

// hideRecursion makes secret each field whose inner fields are not listed, if
// shape has a secret that could recur among them.
func hideRecursion(shape *model.Shape) {
	var unlisted []*model.Field
	secret := false
	var visit func(*model.Shape, *model.Field)
	visit = func(s *model.Shape, holder *model.Field) {
		if s == nil {
			return
		}
		if s.Kind == "recursive" && holder != nil {
			unlisted = append(unlisted, holder)
		}
		visit(s.Elem, holder)
		for i := range s.Fields {
			secret = secret || s.Fields[i].Secret
			visit(s.Fields[i].Shape, &s.Fields[i])
		}
	}
	if visit(shape, nil); secret {
		for _, f := range unlisted {
			f.Marked, f.Secret = true, true
		}
	}
}
