package collect

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/registry/wiring/setting"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// A route is the embedded fields that lead from the component to a struct.
type route []*types.Var

// members collects the fields, setters and hooks of the component.
func (b *builder) members() {
	b.hooked = map[string]bool{}
	if m := b.decl.Get("config"); m != nil {
		b.prefix(m)
	}
	// The members of a factory's result count if its own package declares them,
	// unless it was given such a value and so may only be passing it on.
	base := typeset.Base(b.c.typ)
	_, onType := b.obj.(*types.TypeName)
	if b.fields != nil {
		b.selectedFields()
	}
	if base != nil && (onType || base.Obj().Pkg() == b.obj.Pkg() && !slices.Contains(b.takes, b.c.Type.Key)) {
		b.walk(base, nil)
	}
	b.namedHooks(b.decl)
	if b.ctor != nil && b.ctor != b.obj {
		b.namedHooks(b.Env.Marks(b.ctor))
	}
	if b.c.Flags&wiring.NoClose != 0 && len(b.c.Destroy) > 0 {
		b.Report.Errorf(b.markPos("destroy"), "//fit:destroy none contradicts the destroy hook %s", b.c.Destroy[0].Name).
			Hint("remove none: a component with a destroy hook is not closed besides")
	}
	hooks := slices.Concat(b.c.Initialize, b.c.Destroy)
	if len(hooks) > 0 && !slices.ContainsFunc(hooks, func(f *model.Func) bool { return len(f.Params) == 0 }) {
		b.c.Flags |= wiring.HooksTakeContext
	}
}

// walk collects the members of t, those of embedded structs first.
func (b *builder) walk(t *types.Named, via route) {
	pkg := t.Obj().Pkg()
	if pkg == nil || b.Env.Standard(pkg) {
		return
	}
	b.Env.Deepen(t)
	if s, ok := t.Underlying().(*types.Struct); ok && b.fields == nil {
		for i := range s.NumFields() {
			f := s.Field(i)
			d := b.Env.Marks(f)
			switch inner := typeset.Base(f.Type()); {
			case d != nil:
				b.field(f, s.Tag(i), b.use(f), via)
			case f.Embedded() && inner != nil && b.owns(f, s.Tag(i), inner, via):
				b.walk(inner, append(slices.Clip(via), f))
			case b.c.Prefix != "":
				b.config(f, s.Tag(i), nil, via)
			}
		}
	}
	for m := range t.Methods() {
		if d := b.Env.Marks(m); d != nil && !DeclaresComponent(d) {
			b.method(m, b.use(m), via)
		}
	}
}

// owns reports whether the embedded field f is a part of the component, rather
// than a dependency with a life of its own or one value of its configuration.
func (b *builder) owns(f *types.Var, tag string, t *types.Named, via route) bool {
	if b.c.Prefix != "" {
		if _, isStruct := t.Underlying().(*types.Struct); !isStruct || setting.ReadTags(tag, f.Name()).Key != "" || b.scalarKind(t) != "" || typeset.IsPointer(f.Type()) {
			return false
		}
	}
	if slices.Contains(b.takes, typeset.Key(f.Type())) {
		return false
	}
	if !typeset.IsPointer(f.Type()) {
		return true
	}
	again := func(v *types.Var) bool { return v.Origin() == f.Origin() }
	return !DeclaresComponent(b.Env.Marks(t.Obj())) && t.Obj() != typeset.Base(b.c.typ).Obj() && !slices.ContainsFunc(via, again)
}

// reach returns the selector by which generated code gets from the component to
// a member. changes says that the member is written to.
func (b *builder) reach(member types.Object, via route, pos token.Pos, changes bool) (string, bool) {
	if i := slices.IndexFunc(via, func(f *types.Var) bool { return typeset.IsPointer(f.Type()) }); i >= 0 && b.kind == model.Zero {
		b.Report.Errorf(via[i].Pos(), "%s embeds the pointer %s, which would be nil when its member %s is used", b.c.Name, typeset.Text(via[i].Type()), member.Name()).
			Hint("embed it by value, or set it in a constructor")
		return "", false
	}
	if changes && !typeset.IsPointer(b.c.typ) {
		e := b.Report.Errorf(pos, "%s is not a pointer, so %s would act on a copy", b.c.Name, member.Name())
		if b.byValue {
			e.Hint("remove byvalue, which can only inject the struct's own fields")
		} else {
			e.Hint("return *%s from %s", b.c.Type.Text, b.source().Name())
		}
		return "", false
	}
	var names []string
	visible := b.site.Sees(member)
	if found, _, _ := types.LookupFieldOrMethod(b.c.typ, true, member.Pkg(), member.Name()); found == nil || found.Pos() != member.Pos() {
		for _, f := range via {
			names, visible = append(names, f.Name()), visible && b.site.Sees(f)
		}
	}
	if !visible {
		at := pos
		if len(via) > 0 {
			at = via[0].Pos()
		}
		e := b.Report.Errorf(at, "%s has the member %s, which generated code in %s cannot reach", b.c.Name, typeset.Qualify(member), b.site.Path).
			Hint("give it an exported name")
		if declared := b.Report.Position(member.Pos()); at != pos {
			e.Note(declared, "declared at %s", declared)
		}
	}
	return strings.Join(append(names, member.Name()), "."), visible
}

func (b *builder) field(f *types.Var, tag string, d *marks.Decl, via route) {
	if len(d.Marks) == 0 {
		return
	}
	m := d.Marks[0]
	if len(d.Marks) > 1 {
		b.Report.Errorf(d.Marks[1].Pos, "field %s already has a //fit:%s", f.Name(), m.Verb).Hint("keep one")
	}
	if m.Verb == "config" {
		b.config(f, tag, d, via)
		return
	}
	inLiteral := b.byValue && len(via) == 0 && m.Verb == "inject"
	selector, ok := b.reach(f, via, m.Pos, !inLiteral)
	switch {
	case !ok:
	case m.Verb == "value":
		b.value(m, f, f, selector)
	case typeset.IsContext(f.Type()) && !b.listed:
		b.Report.Errorf(m.Pos, "a context.Context cannot be injected into a field: it ends with the start or lookup").
			Hint("take it as a parameter of the constructor or of a hook")
	default:
		need := b.need(f.Name(), f.Type(), f, f.Pos())
		b.qualify(&need, d, f, m)
		if need.Field = !inLiteral; inLiteral {
			b.c.Fields = append(b.c.Fields, selector)
		} else {
			b.c.Members = append(b.c.Members, model.Member{Name: selector, Need: len(b.c.Needs)})
		}
		b.c.Needs = append(b.c.Needs, need)
	}
}

// method collects a marked method: a setter, or one or more hooks.
func (b *builder) method(fn *types.Func, d *marks.Decl, via route) {
	m := d.Get(memberVerbs...)
	if m == nil {
		return
	}
	setter, hook := d.Get("inject", "value"), d.Get(hookVerbs...)
	if setter != nil && hook != nil {
		b.Report.Errorf(hook.Pos, "%s cannot be both a setter and a hook", fn.Name()).Hint("split it in two")
		return
	}
	selector, ok := b.reach(fn, via, m.Pos, setter != nil || typeset.IsPointer(fn.Signature().Recv().Type()) &&
		!slices.ContainsFunc(via, func(f *types.Var) bool { return typeset.IsPointer(f.Type()) }))
	if !ok {
		return
	}
	if setter != nil {
		b.setter(fn, d, selector)
	}
	for _, m := range d.All(hookVerbs...) {
		if len(m.Args) > 0 {
			b.Report.Errorf(m.At(m.Args[0]), "//fit:%s on a method takes no argument", m.Verb).
				Hint("only on a type or a factory does it name a method")
		} else {
			b.hook(m.Verb, fn, selector, fn.Pos())
		}
	}
}

func (b *builder) setter(fn *types.Func, d *marks.Decl, selector string) {
	sig := fn.Signature()
	f := &model.Func{Name: model.Code(selector), Method: true}
	var ok bool
	if f.Results, ok = errorResult(sig); !ok || sig.Params().Len() == 0 {
		b.Report.Errorf(fn.Pos(), "setter %s must take what it is given, and return nothing or an error", fn.Name()).
			Hint("write func(T) or func(T) error")
		return
	}
	b.arguments(f, fn, sig, d, true)
	b.c.Members = append(b.c.Members, model.Member{Name: selector, Setter: f})
}

// errorResult accepts a signature that returns nothing or an error.
func errorResult(sig *types.Signature) ([]model.Result, bool) {
	if sig.Results().Len() == 1 && isError(sig.Results().At(0).Type()) {
		return []model.Result{model.Err}, true
	}
	return nil, sig.Results().Len() == 0
}

// namedHooks collects the hooks that the directives on a type or factory name.
func (b *builder) namedHooks(d *marks.Decl) {
	for _, m := range d.All(hookVerbs...) {
		if len(m.Args) == 0 {
			b.Report.Errorf(m.Pos, "//fit:%s on %s must name a method of %s", m.Verb, d.Name.Name, b.c.Type.Text).
				Hint("write //fit:%s Method, or move the directive to the method", m.Verb)
		}
		for _, arg := range m.Args {
			b.namedHook(m, arg)
		}
	}
}

func (b *builder) namedHook(m *marks.Mark, arg annotations.Arg) {
	if m.Verb == "destroy" && arg.Value == "none" {
		b.c.Flags |= wiring.NoClose
		return
	}
	found, _, indirect := types.LookupFieldOrMethod(b.c.typ, false, b.obj.Pkg(), arg.Value)
	if fn, ok := found.(*types.Func); ok {
		if selector, ok := b.reach(fn, nil, m.At(arg), false); ok {
			b.hook(m.Verb, fn, selector, m.At(arg))
		}
		return
	}
	e := b.Report.Errorf(m.At(arg), "%s has no method %s", b.c.Type.Text, arg.Value)
	var names []string
	for _, method := range typeset.MethodsOf(b.c.typ) {
		names = append(names, method.Name())
	}
	if near := wiring.Nearest(arg.Value, names); found == nil && indirect {
		e.Hint("only *%s has; return a pointer", b.c.Type.Text)
	} else if near != "" {
		e.Hint("did you mean %s?", near)
	}
}

func (b *builder) hook(verb string, fn *types.Func, selector string, pos token.Pos) {
	sig := fn.Signature()
	f := &model.Func{Name: model.Code(selector), Method: true}
	params := sig.Params().Len()
	if sig.Variadic() {
		params--
	}
	var ok bool
	if f.Results, ok = errorResult(sig); !ok || params > 1 || params == 1 && !typeset.IsContext(sig.Params().At(0).Type()) {
		if !typeset.Invalid(typeset.Key(sig)) || !b.Env.Explain(fn, nil) {
			b.Report.Errorf(pos, "%s is a %s, which cannot be a hook", fn.Name(), typeset.Text(sig)).
				Hint("a method for //fit:%s takes nothing or a context.Context, and returns nothing or an error", verb)
		}
		return
	}
	if params == 1 {
		f.Params = []model.Param{{Source: model.FromContext}}
	}
	f.Signature, _ = b.site.Spell(sig)
	id := verb + " " + selector
	// The container finds the methods of the lifecycle interfaces by itself.
	known := (id == "initialize PostConstruct" || id == "destroy PreDestroy") && typeset.Key(sig) == "func(context.Context) error"
	if known || b.hooked[id] {
		return
	}
	b.hooked[id] = true
	list := map[string]*[]*model.Func{"initialize": &b.c.Initialize, "destroy": &b.c.Destroy, "run": &b.c.Run, "health": &b.c.Health}[verb]
	*list = append(*list, f)
}
