package collect

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// A builder fills in one component.
type builder struct {
	*Collector
	subject
	c    *Component
	site typeset.Site
	// takes lists the keys of the constructor's dependencies.
	takes []string
	// hooked holds each hook as "verb selector", so that none runs twice.
	hooked map[string]bool
	// instance is set for an instance of a generic, whose code is the pattern's.
	instance bool
	// structs counts those that the current setting's shape has described.
	structs int
	// spoiled is set once a type error has been reported.
	spoiled bool
}

// build makes the component of s with the given type arguments, for a table at
// site. It returns nil if not even its type is known.
func (c *Collector) build(s subject, args []types.Type, site typeset.Site) *Component {
	b := &builder{Collector: c, subject: s, site: site, instance: len(args) > 0 && args[0] != s.params[0]}
	b.c = &Component{subject: s, Component: &model.Component{
		Name: typeset.Qualify(s.obj), Package: s.obj.Pkg().Path(), Kind: s.kind, Doc: s.decl.Doc(),
		Pos: c.Report.Position(s.obj.Pos()), Origin: c.Env.Origin(s.obj),
	}}
	if s.decl != nil { // what nothing marks is taken to exist wherever it is asked for
		b.touch(s.obj)
		b.touch(b.source())
	}
	if len(s.via) > 0 {
		b.placeInherited()
	}
	if s.role != 0 {
		return b.auxiliary(args)
	}
	sig := b.setType(args)
	if b.c.typ == nil {
		return nil
	}
	if b.c.Type = b.spell(b.c.typ, b.source(), s.obj.Pos()); typeset.Invalid(b.c.Type.Key) {
		return nil
	}
	b.checkType()
	switch s.kind {
	case model.Constructed:
		b.construct(sig, args)
	case model.Contract:
		b.contract()
	case model.Variable:
		b.c.Value, b.c.Flags = typeset.Name(s.obj), wiring.Ready
	case model.External:
		b.c.Name, b.c.Flags = strings.TrimPrefix(b.c.Type.Text, "*"), wiring.External
		if base := typeset.Base(b.c.typ); base != nil && base.Obj().Pkg() != nil {
			b.c.Package = base.Obj().Pkg().Path()
		}
	}
	if s.kind == model.Constructed || s.kind == model.Zero {
		b.members()
	}
	if b.traits(); len(s.via) > 0 {
		b.nameInherited()
	}
	b.methods()
	b.lifetime()
	if len(args) > 0 && !b.instance {
		b.generic()
	}
	slices.Sort(b.c.Constraints)
	return b.c
}

// source returns the object whose declaration gives the component's type.
func (b *builder) source() types.Object {
	if b.ctor != nil {
		return b.ctor
	}
	return b.obj
}

// setType sets the component's type, and returns its constructor's signature.
func (b *builder) setType(args []types.Type) *types.Signature {
	instantiate := func(t types.Type) types.Type {
		if len(args) > 0 {
			t, _ = types.Instantiate(nil, t, args, false) // fails only if it validates
		}
		return t
	}
	switch b.kind {
	case model.Zero:
		t := instantiate(b.obj.Type())
		if b.c.typ, b.c.ByValue = t, b.byValue; !b.byValue {
			b.c.typ = types.NewPointer(t)
		}
		b.c.Value, _ = b.site.Spell(t)
	case model.Contract:
		b.c.typ = instantiate(b.obj.Type())
	case model.Constructed:
		sig := b.ctor.Signature()
		if recv := sig.Recv(); recv == nil {
			sig = instantiate(sig).(*types.Signature)
		} else if len(args) > 0 {
			m, _, _ := types.LookupFieldOrMethod(instantiate(typeset.Base(recv.Type()).Origin()), true, b.ctor.Pkg(), b.ctor.Name())
			sig = m.(*types.Func).Signature()
		}
		if sig.Results().Len() == 0 || isError(sig.Results().At(0).Type()) {
			b.Report.Errorf(b.ctor.Pos(), "%s returns nothing to register", b.ctor.Name()).Hint("%s", resultsHint)
			return nil
		}
		b.c.typ = sig.Results().At(0).Type()
		return sig
	default:
		b.c.typ = types.Default(b.obj.Type())
	}
	return nil
}

func (b *builder) checkType() {
	if base := typeset.Base(b.c.typ); base != nil {
		b.Env.Deepen(base)
		b.checkComplete(base)
	}
	if len(b.params) > 0 || b.listed && typeset.IsContext(b.c.typ) {
		return
	}
	if shape, _ := b.Types.Shape(b.c.Type.Key); shape == wiring.Builtin || shape == wiring.Provider || shape == wiring.Ref {
		b.Report.Errorf(b.obj.Pos(), "%s cannot be a component: the container supplies it", b.c.Type.Text).
			Hint("wrap it in a type of your own")
	}
}

// checkComplete reports the type errors that leave t's method set in doubt.
func (b *builder) checkComplete(t *types.Named) {
	broken := func(t types.Type) bool { return t.Underlying() == types.Typ[types.Invalid] }
	var culprit types.Object
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for f := range u.Fields() {
			if f.Embedded() && typeset.Invalid(typeset.Key(f.Type())) {
				culprit = t.Obj()
			}
		}
	case *types.Interface:
		if slices.ContainsFunc(slices.Collect(u.EmbeddedTypes()), broken) || typeset.Invalid(typeset.Key(u)) {
			culprit = t.Obj()
		}
	default:
		if broken(u) {
			culprit = t.Obj()
		}
	}
	if culprit != nil {
		b.Env.Explain(culprit, nil)
	}
}

// spell returns t with its code. t is written in the declaration of in, at pos.
func (b *builder) spell(t types.Type, in types.Object, pos token.Pos) model.Type {
	var spelled model.Type
	if len(b.params) > 0 && !b.instance { // a key with a type parameter is not unique
		spelled = model.Type{Key: typeset.Key(t), Text: typeset.Text(t)}
	} else {
		spelled = b.Types.Add(t)
	}
	if typeset.Invalid(spelled.Key) {
		var node ast.Node
		if b.kind == model.External {
			node = b.decl.Node
		}
		if !b.Env.Explain(in, node) && !b.spoiled {
			b.Report.Errorf(pos, "the type here is not known to fitscan").Hint("if it is a C type, wrap it in a Go struct")
		}
		b.spoiled = true
		return spelled
	}
	if b.instance {
		return spelled
	}
	code, obstacle := b.site.Spell(t)
	if spelled.Code = code; obstacle != "" && !b.listed && (b.kind != model.Variable || in != b.obj) {
		b.Report.Errorf(pos, "%s involves %s, which generated code in %s cannot name", b.c.Name, obstacle, b.site.Path).
			Hint("export it or an alias of it, outside any internal folder")
	}
	return spelled
}

// touch notes that the component exists only where obj's file is built.
func (b *builder) touch(obj types.Object) {
	if x := b.Env.Constraint(obj); x != "" && !slices.Contains(b.c.Constraints, x) {
		b.c.Constraints = append(b.c.Constraints, x)
	}
}

// use returns the directives on obj, and notes that they take effect.
func (b *builder) use(obj types.Object) *marks.Decl {
	d := b.Env.Marks(obj)
	if d != nil {
		b.used[obj.Pos()] = true
		b.touch(obj)
	}
	return d
}

// methods lists the method set and what follows from it. It leaves out what may
// differ between the builds that share the generated files.
func (b *builder) methods() {
	var methods []typeset.Method
	if len(b.params) == 0 || b.instance {
		methods = b.Types.Methods(b.c.Type.Key)
	} else {
		methods = typeset.MethodsOf(b.c.typ)
	}
	for _, m := range methods {
		if m.Pkg() == b.obj.Pkg() && Significant(m.Name()) || roleOf([]typeset.Method{m}) != "" {
			b.touch(m.Func)
		}
	}
	methods = slices.DeleteFunc(slices.Clone(methods), func(m typeset.Method) bool {
		x := b.Env.Constraint(m.Func)
		return x != "" && !slices.Contains(b.c.Constraints, x) || !m.Exported() && b.Env.Standard(m.Pkg())
	})
	for _, m := range methods {
		b.c.Methods = append(b.c.Methods, m.Name())
		sig := m.Signature()
		switch {
		case m.Name() == "Equal":
			b.c.Equal = sig.Params().Len() == 1 && !sig.Variadic() && types.Identical(sig.Params().At(0).Type(), b.c.typ) &&
				strings.HasSuffix(m.Key, ") bool") && sig.Results().Len() == 1 && (b.c.Type.Code != "" || b.instance)
		case m.Name() == "Init" && sig.Params().Len() == 2:
			target := sig.Params().At(1).Type()
			key := typeset.Key(target)
			rest := "(" + typeset.ContextKey + ", " + key + ") (" + key + ", error)"
			if m.Key == "Init"+rest && slices.ContainsFunc(methods, func(o typeset.Method) bool { return o.Key == "Release"+rest }) {
				b.c.Intercepts = b.spell(target, m.Func, m.Pos())
			}
		}
	}
	if role := roleOf(methods); role != "" {
		b.mustBeSingleton(role)
	}
}

// Significant reports whether a method of that name can change its component's
// table entry although it has no directive.
func Significant(method string) bool {
	switch method {
	case "Equal", "Init", "Release", "Intercepts", "OnEvent", "OnInitialized", "OnStarted", "OnStopping":
		return true
	}
	return false
}

// roleOf names the lifecycle interface that asks for a singleton, if any.
func roleOf(methods []typeset.Method) string {
	for _, m := range methods {
		switch m.Key {
		case "Intercepts(github.com/fitscan/fit/stereotype.Metadata) bool":
			return "is a lifecycle.Interceptor"
		case "OnEvent(context.Context, github.com/fitscan/fit/lifecycle.Event)":
			return "is a lifecycle.Listener"
		case "OnInitialized(context.Context) error", "OnStarted(context.Context) error", "OnStopping(context.Context) error":
			return "is a lifecycle." + strings.TrimPrefix(m.Name(), "On") + "Observer"
		}
	}
	return ""
}
