package collect

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// An Item is an argument of a use or set directive. Its methods make components,
// for one injector alone, of what no scanned directive declares. They return nil
// after reporting why, or if the work has to be repeated.
type Item struct {
	b    *builder
	decl *marks.Decl
	in   types.Object
	mark *marks.Mark
	arg  annotations.Arg
}

// Item returns the argument of m, which stands on d in pkg, as injector reads it.
func (c *Collector) Item(injector *Injector, pkg *types.Package, d *marks.Decl, m *marks.Mark, arg annotations.Arg) Item {
	b := &builder{Collector: c, site: c.Env.Site(injector.Request.Package)}
	return Item{b, d, types.NewVar(m.Pos, pkg, "_", nil), m, arg}
}

// Pos returns where the item stands.
func (it Item) Pos() token.Pos { return it.mark.At(it.arg) }

// Object returns what a Go name in the item stands for.
func (it Item) Object(ref string) types.Object { return it.b.lookup(it.decl, it.in, it.Pos(), ref) }

// Type returns the type that a part of the item spells.
func (it Item) Type(text string) types.Type {
	arg := it.arg
	arg.Value = text
	t := it.b.evalArg(it.decl, it.in, it.mark, arg)
	if t != nil && typeset.Base(t) != nil {
		it.b.Env.Deepen(typeset.Base(t))
	}
	return t
}

// Provider returns the component that obj gives, with its directives if it has any.
func (it Item) Provider(obj types.Object) *Component {
	c := it.b.Collector
	if d := c.Env.Marks(obj); DeclaresComponent(d) || d.Get("decorate", "invoke") != nil {
		p := &Package{Types: obj.Pkg()}
		if DeclaresComponent(d) {
			c.declare(p, d, nil)
		} else {
			c.declareFunction(p, d)
		}
		return append(p.Components, nil)[0]
	}
	s := subject{obj: obj, kind: model.Variable}
	switch obj := obj.(type) {
	case *types.Var, *types.Const:
	case *types.Func:
		s.kind, s.ctor, s.params = model.Constructed, obj, slices.Collect(obj.Signature().TypeParams().TypeParams())
	case *types.TypeName:
		c.Report.Errorf(it.Pos(), "%s is a type, but no component", typeset.Qualify(obj)).
			Hint("name the function that makes it, or write &%s{*} for a struct with all its fields filled", it.arg.Value)
		return nil
	default:
		c.Report.Errorf(it.Pos(), "%s provides nothing", obj.Name()).Hint("name a function, a variable or a component")
		return nil
	}
	if !it.sees(obj) {
		return nil
	}
	return it.build(s)
}

func (it Item) sees(obj types.Object) bool {
	ok := obj.Pkg() != nil && it.b.site.Sees(obj)
	if !ok {
		it.b.Report.Errorf(it.Pos(), "an injector in %s cannot name %s", it.b.site.Path, typeset.Qualify(obj)).
			Hint("export it, outside any internal folder that hides it, or provide it through a //fit:component of its own package")
	}
	return ok
}

func (it Item) build(s subject) *Component {
	c, before := it.b.Collector, it.b.Report.Len()
	s.listed = true
	comp := c.build(s, s.ownParams(), it.b.site)
	if comp != nil {
		comp.Broken = c.Report.FailedSince(before)
	}
	return comp
}

// Literal returns the component that is a literal of the struct t, or its address.
// fields names those to fill, or is a star and those to leave out, each after a minus.
func (it Item) Literal(t types.Type, address bool, fields []string) *Component {
	named, _ := types.Unalias(t).(*types.Named)
	s, isStruct := t.Underlying().(*types.Struct)
	if named == nil || !isStruct || named.TypeArgs().Len() > 0 {
		it.b.Report.Errorf(it.Pos(), "%s is not the plain name of a struct", typeset.Text(t)).Hint("provide it with a function")
		return nil
	}
	if !it.sees(named.Obj()) {
		return nil
	}
	fields, ok := it.selection(t, s, fields)
	if !ok {
		return nil
	}
	comp := it.build(subject{obj: named.Obj(), kind: model.Zero, byValue: !address, fields: fields})
	if comp != nil {
		if comp.Name += "{}"; !address {
			comp.Name += ".value"
		}
	}
	return comp
}

// selection returns the names of the fields that words select in t, whose underlying
// type is s. They are never nil.
func (it Item) selection(t types.Type, s *types.Struct, words []string) (names []string, ok bool) {
	star := len(words) > 0 && words[0] == "*"
	if star {
		words = words[1:]
	}
	names = []string{}
	for i, word := range words {
		name, minus := strings.CutPrefix(word, "-")
		if minus != star || word == "*" {
			it.b.Report.Errorf(it.Pos(), "%s cannot stand here among the fields of %s", word, typeset.Text(t)).
				Hint("write {A,B} for just those fields, {*} for all, or {*,-A,-B} for all others")
			return nil, false
		}
		if slices.Contains(words[:i], word) {
			it.b.Report.Errorf(it.Pos(), "the field %s is given twice", name).Hint("keep one")
			return nil, false
		}
		if f := it.field(t, name); f == nil || !star && !it.sees(f) {
			return nil, false
		}
	}
	if !star {
		return append(names, words...), true
	}
	for f := range s.Fields() {
		if f.Name() == "_" || slices.Contains(words, "-"+f.Name()) {
			continue
		}
		if !leftOut(it.b.Env.Marks(f)) && !it.sees(f) {
			return nil, false
		}
		names = append(names, f.Name())
	}
	return names, true
}

// field returns the field of the struct t, or of the one that t points to.
func (it Item) field(t types.Type, name string) *types.Var {
	inner := t.Underlying()
	if p, ok := inner.(*types.Pointer); ok {
		inner = p.Elem().Underlying()
	}
	var names []string
	if s, ok := inner.(*types.Struct); ok {
		for f := range s.Fields() {
			if names = append(names, f.Name()); f.Name() == name {
				return f
			}
		}
	}
	e := it.b.Report.Errorf(it.Pos(), "%s has no field %s", typeset.Text(t), name)
	if near := wiring.Nearest(name, names); near != "" {
		e.Hint("did you mean %s?", near)
	}
	return nil
}

// Field returns the component that is a field, or its address, of whatever
// provides the type owner.
func (it Item) Field(owner types.Type, name string, address bool) *Component {
	f := it.field(owner, name)
	if f == nil || !it.sees(f) {
		return nil
	}
	if address && !typeset.IsPointer(owner.Underlying()) {
		it.b.Report.Errorf(it.Pos(), "%s is not a pointer, so this would be the address of a copy", typeset.Text(owner)).Hint("remove the &, or provide a pointer")
		return nil
	}
	if address {
		f = types.NewField(f.Pos(), f.Pkg(), name, types.NewPointer(f.Type()), false)
	}
	comp := it.build(subject{obj: f, kind: model.Selected})
	if comp == nil {
		return nil
	}
	comp.Fields, comp.ByValue, comp.Flags = []string{name}, !address, wiring.Ready
	comp.Needs = []model.Need{{Type: it.b.Types.Add(owner), Pos: it.b.Report.Position(it.Pos())}}
	if base := typeset.Base(owner); base != nil {
		comp.Name, comp.Package = typeset.Qualify(base.Obj())+"."+name, base.Obj().Pkg().Path()
	}
	if address {
		comp.Name += ".address"
	}
	return comp
}

// Binding returns the component that offers target as the interface iface. named,
// if not nil, is the very component to offer.
func (it Item) Binding(iface, target types.Type, named *Component) *Component {
	b := it.b
	need := model.Need{Pos: b.Report.Position(it.Pos())}
	if named != nil {
		target, need.Name = named.typ, named.uniqueName()
	}
	offered := b.Types.Add(iface)
	switch need.Type = b.Types.Add(target); {
	case !types.IsInterface(iface):
		b.Report.Errorf(it.Pos(), "%s is not an interface", offered.Text).Hint("to choose a provider of it, name the provider alone")
	case !b.Types.Fits(need.Type.Key, offered.Key):
		b.Report.Errorf(it.Pos(), "%s does not implement %s: it lacks the method %s", need.Type.Text, offered.Text, b.Types.Missing(need.Type.Key, offered.Key)[0].Name())
	default:
		// Like the proxy of a service, it stands for another component and is in no collection.
		return &Component{typ: iface, Component: &model.Component{
			Name: offered.Text + "=" + need.Type.Text, Kind: model.Bound, Type: offered, Pos: need.Pos, Flags: wiring.Proxy | wiring.Ready, Needs: []model.Need{need},
		}}
	}
	return nil
}

// SettleVariadic leaves the variadic parameter of a listed function empty, unless
// something provides the very slice type.
func (c *Component) SettleVariadic(provided func(key string) bool) {
	if !c.subject.listed || c.Func == nil || len(c.Func.Params) == 0 || c.Generic != nil {
		return
	}
	last := c.Func.Params[len(c.Func.Params)-1]
	if last.Variadic && last.Source == model.FromNeed && last.Index == len(c.Needs)-1 && c.Needs[last.Index].Optional && !provided(c.Needs[last.Index].Type.Key) {
		c.Func.Params, c.Needs = c.Func.Params[:len(c.Func.Params)-1], c.Needs[:last.Index]
	}
}
