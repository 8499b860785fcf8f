package collect

import (
	"go/types"
	"slices"
	"strconv"
	"unicode"
	"unicode/utf8"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// A subject is the declarations that a component is built from.
type subject struct {
	decl      *marks.Decl  // nil for a derived component that has no directive
	obj       types.Object // what the directive marks
	kind      model.Kind
	ctor      *types.Func
	receivers []*Component // of a method
	// via leads from the one receiver to the struct whose method it inherits.
	via      route
	defaults wiring.Flags
	params   []*types.TypeParam
	byValue  bool
	// fields, if not nil, names the fields of a struct to inject, or is allFields.
	fields []string
	// listed is set for what an injector names, and no directive declares.
	listed bool
	role   wiring.Flags // of a decorator, a proxy with aspects or an invoked function
}

// ownParams returns the type parameters of s as type arguments.
func (s subject) ownParams() []types.Type {
	args := make([]types.Type, len(s.params))
	for i, param := range s.params {
		args[i] = param
	}
	return args
}

// ConstructorNames returns the names under which a type's constructor is sought.
func ConstructorNames(typeName string) []string {
	return []string{"New" + Title(typeName), "new" + Title(typeName), "New"}
}

// Title returns name with a capital first letter.
func Title(name string) string {
	r, size := utf8.DecodeRuneInString(name)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(r)) + name[size:]
}

// declare adds the component that d declares to p.
func (c *Collector) declare(p *Package, d *marks.Decl, receivers []*Component) {
	before := c.Report.Len()
	s := subject{decl: d, obj: c.object(p.Types, d), receivers: receivers, defaults: p.defaults}
	m := d.Get("component", "external", "contract", "config")
	if arg := m.Get("constructor"); arg.Value != "" {
		if _, isType := s.obj.(*types.TypeName); !isType {
			c.Report.Errorf(m.At(arg), "constructor= applies to a type only").Hint("remove it")
		}
	}
	switch obj := s.obj.(type) {
	case nil:
		return
	case *types.Func:
		s.kind, s.ctor = model.Constructed, obj
	case *types.Var:
		s.kind = model.Variable
		if d.Get("external") != nil {
			s.kind = model.External
		}
		if blank := obj.Name() == "_"; blank && s.kind == model.Variable {
			c.Report.Errorf(m.Pos, "var _ has no value to register").Hint("name the variable, or write //fit:external if the program supplies it")
		} else if !blank && s.kind == model.External {
			c.Report.Errorf(d.Get("external").Pos, "//fit:external stands on the variable %s, which would never be set or read", obj.Name()).
				Hint("write var _ %s, or //fit:component to register the variable's value", typeset.Text(obj.Type()))
		}
	case *types.TypeName:
		c.typeSubject(&s, obj)
	}
	if _, isStruct := s.obj.Type().Underlying().(*types.Struct); m.Has("fields") && isStruct && s.kind == model.Zero && m.Get("constructor").Value == "" {
		s.fields = allFields
	} else if m.Has("fields") {
		c.Report.Errorf(m.Pos, "fields applies only to a struct type, and takes the place of its constructor").Hint("remove it")
	}
	if m.Has("byvalue") {
		_, isStruct := s.obj.Type().Underlying().(*types.Struct)
		if s.byValue = isStruct && s.kind == model.Zero; !s.byValue {
			c.Report.Errorf(m.Pos, "byvalue applies only to a struct type that has no constructor").Hint("remove it")
		}
	}
	if s.ctor != nil {
		sig := s.ctor.Signature()
		s.params = slices.AppendSeq(slices.Collect(sig.TypeParams().TypeParams()), sig.RecvTypeParams().TypeParams())
	}
	c.add(p, s, before)
}

// add builds s for the table of p. before is the length that the report had when
// work on s began.
func (c *Collector) add(p *Package, s subject, before int) {
	if comp := c.build(s, s.ownParams(), c.Env.Site(p.Types.Path())); comp != nil {
		comp.Broken = s.decl.Damaged || c.Report.FailedSince(before)
		p.Components = append(p.Components, comp)
	}
}

// typeSubject decides how a marked type is made.
func (c *Collector) typeSubject(s *subject, obj *types.TypeName) {
	s.kind = model.Contract
	if m := s.decl.Get("component"); s.decl.Get("contract") == nil && (m == nil || !m.Has("fields")) {
		s.kind, s.ctor = model.Constructed, c.constructor(s.decl, obj)
	}
	if s.ctor != nil {
		return
	}
	if generic, ok := obj.Type().(interface{ TypeParams() *types.TypeParamList }); ok {
		s.params = slices.Collect(generic.TypeParams().TypeParams())
	}
	if s.decl.Get("contract") != nil {
		return
	}
	s.kind = model.Zero
	switch u := obj.Type().Underlying().(type) {
	case *types.Struct, *types.Map, *types.Slice, *types.Array:
	default:
		if u != types.Typ[types.Invalid] && s.decl.Get("component", "config").Get("constructor").Value == "" {
			e := c.Report.Errorf(obj.Pos(), "%s has no constructor, and is not a struct", typeset.Qualify(obj)).
				Hint("write func %s() %s", ConstructorNames(obj.Name())[0], obj.Name())
			if types.IsInterface(u) {
				e.Hint("or mark a type that implements it instead: interfaces bind without being told")
			}
		}
	}
}

// constructor returns the function that builds the marked type, or nil.
func (c *Collector) constructor(d *marks.Decl, obj *types.TypeName) *types.Func {
	names, chosen := ConstructorNames(obj.Name()), false
	pos := obj.Pos()
	if m := d.Get("component"); m != nil && m.Get("constructor").Value != "" {
		names, chosen, pos = []string{m.Get("constructor").Value}, true, m.At(m.Get("constructor"))
	}
	var misfit *types.Func
	for _, name := range names {
		f, ok := obj.Pkg().Scope().Lookup(name).(*types.Func)
		if !ok {
			continue
		}
		if c.Env.Marks(f).Get("decorate", "invoke") != nil && !chosen {
			continue
		}
		marked := DeclaresComponent(c.Env.Marks(f))
		switch results := f.Signature().Results(); {
		case results.Len() > 0 && (returns(results.At(0).Type(), obj) || name != "New" && typeset.Invalid(typeset.Key(results.At(0).Type()))):
			if marked {
				c.Report.Errorf(obj.Pos(), "%s and its constructor %s are both marked //fit:component", obj.Name(), name).
					Hint("keep the directive on one of them")
			}
			return f
		case misfit == nil && (chosen || name != "New" && !marked):
			misfit = f
		}
	}
	switch {
	case misfit != nil && chosen:
		c.Report.Errorf(pos, "constructor %s does not return %s or *%[2]s", misfit.Name(), obj.Name()).
			Hint("to register what it returns, mark %s itself //fit:component", misfit.Name())
	case misfit != nil:
		c.Report.Errorf(pos, "%s is built as &%[1]s{}, since %s does not return it", obj.Name(), misfit.Name()).Warn(annotations.BuiltEmpty).
			Hint("to use %s, move //fit:component to it", misfit.Name())
	case chosen:
		c.Report.Errorf(pos, "constructor %s is not a function of package %s", names[0], obj.Pkg().Name()).
			Hint("name a function that returns %s or *%[1]s", obj.Name())
	}
	return nil
}

// returns reports whether result is the type obj, an instance of it, or a
// pointer to either.
func returns(result types.Type, obj *types.TypeName) bool {
	if base, own := typeset.Base(result), typeset.Base(obj.Type()); base != nil && own != nil && base.Obj() == own.Obj() && !obj.IsAlias() {
		return true
	}
	if alias, ok := result.(*types.Alias); ok && alias.Obj() == obj {
		return true
	}
	return types.Identical(result, obj.Type()) || types.Identical(result, types.NewPointer(obj.Type()))
}

// nameGenerated names the functions and types that p's table needs beside it.
func (c *Collector) nameGenerated(p *Package) {
	site, given := c.Env.Site(p.Types.Path()), map[string]bool{}
	unique := func(base string) string {
		name := base
		for i := 2; given[name] || site.Declares(name); i++ {
			name = base + strconv.Itoa(i)
		}
		given[name] = true
		return name
	}
	for _, comp := range p.Components {
		d := comp.subject.decl
		if comp.Generic != nil {
			comp.Generic.Func = unique("Fit" + Title(d.Owner) + Title(d.Name.Name))
		}
		if comp.Kind == model.Contract {
			comp.Value = model.Code(unique("fit" + Title(d.Name.Name) + "Contract"))
		}
		if comp.Kind == model.AspectProxy {
			comp.Value = model.Code(unique("fit" + Title(d.Name.Name) + "Aspects"))
		}
	}
}
