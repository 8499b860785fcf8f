package collect

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// aroundKey is the key of the method of lifecycle.Aspect.
const aroundKey = "Around(context.Context, *github.com/fitscan/fit/lifecycle.Call, func(context.Context) error) error"

// declareProxies adds to p a proxy for each interface that has an around
// directive, on itself or on a method. A proxy is a generated decorator.
func (c *Collector) declareProxies(p *Package) {
	done := map[string]bool{}
	for _, d := range p.decls {
		name := d.Owner
		if d.Place == annotations.Interface {
			name = d.Name.Name
		}
		m := d.Get("around")
		if m == nil || done[name] {
			continue
		}
		done[name] = true
		before := c.Report.Len()
		obj, _ := p.Types.Scope().Lookup(name).(*types.TypeName)
		if obj == nil {
			c.Report.Errorf(m.Pos, "generated code cannot refer to %s", name).Hint("give it a name that is unique in its package")
			continue
		}
		named, _ := obj.Type().(*types.Named)
		if iface, ok := obj.Type().Underlying().(*types.Interface); named == nil || !ok || !iface.IsMethodSet() {
			c.Report.Errorf(m.Pos, "//fit:around needs a plain interface, and %s is an alias or a constraint", name).
				Hint("write type %s interface { … }, with methods only", name)
			continue
		}
		// The interface may be a service or a component too, so its own directives
		// are not the proxy's.
		own := &marks.Decl{Place: annotations.Interface, File: d.File, Name: &ast.Ident{NamePos: obj.Pos(), Name: name}, Marks: []*marks.Mark{m}, Damaged: d.Damaged}
		c.add(p, subject{
			decl: own, obj: obj, kind: model.AspectProxy, role: wiring.Decorator | wiring.Around,
			params: slices.Collect(named.TypeParams().TypeParams()),
		}, before)
	}
}

// proxy describes the proxy of an interface. Its first need is the value that it
// calls, and the others are its aspects.
func (b *builder) proxy(args []types.Type) bool {
	first := b.decl.Marks[0]
	b.c.Advised = &model.Advised{Interface: b.c.Name}
	b.c.Name, b.c.Pos = b.c.Name+".around", b.Report.Position(first.Pos)
	if b.c.typ = b.obj.Type(); len(args) > 0 {
		b.c.typ, _ = types.Instantiate(nil, b.c.typ, args, false) // fails only if it validates
	}
	if b.c.Type = b.spell(b.c.typ, b.obj, b.obj.Pos()); typeset.Invalid(b.c.Type.Key) {
		return false
	}
	b.checkType()
	b.c.Needs = []model.Need{b.need("", b.c.typ, b.obj, first.Pos)}
	aspects := map[*marks.Mark]int{}
	advised := false
	for m := range b.c.typ.Underlying().(*types.Interface).Methods() {
		if !b.site.Sees(m) {
			b.c.Advised.Sealed = true
			continue
		}
		method := b.advisedMethod(m)
		for _, a := range b.adviceOf(b.c.typ, m, nil) {
			if _, known := aspects[a.Mark]; !known {
				aspects[a.Mark] = b.aspect(a)
			}
			method.Advice, advised = append(method.Advice, model.Advice{Need: aspects[a.Mark], Params: paramsOf(a.Mark)}), true
		}
		b.c.Advised.Methods = append(b.c.Advised.Methods, method)
	}
	if !advised {
		b.Report.Errorf(first.Pos, "//fit:around has no effect: no method of %s gets an aspect", b.obj.Name()).
			Hint("name the aspect, as in //fit:around Trace, on an interface that has methods")
	}
	return true
}

func (b *builder) advisedMethod(m *types.Func) model.AdvisedMethod {
	sig, pos := m.Signature(), m.Pos()
	if m.Pkg() != b.obj.Pkg() { // embedded from elsewhere
		pos = b.obj.Pos()
	}
	method := model.AdvisedMethod{Name: m.Name(), Variadic: sig.Variadic(), Context: -1}
	for v := range sig.Params().Variables() {
		if method.Context < 0 && typeset.IsContext(v.Type()) {
			method.Context = len(method.Params)
		}
		method.Params = append(method.Params, b.spell(v.Type(), m.Origin(), pos).Code)
	}
	for v := range sig.Results().Variables() {
		method.Results, method.Fails = append(method.Results, b.spell(v.Type(), m.Origin(), pos).Code), isError(v.Type())
	}
	return method
}

// An advice is an around directive, with the declaration that it stands on.
type advice struct {
	*marks.Mark
	decl *marks.Decl
	on   types.Object
}

// adviceOf appends the directives that apply to the method m of the interface t,
// outermost first: t's own, those of the embedded interfaces that have m, and m's.
func (b *builder) adviceOf(t types.Type, m *types.Func, found []advice) []advice {
	take := func(obj types.Object) {
		d := b.Env.Marks(obj)
		for _, mark := range d.All("around") {
			switch {
			case len(mark.Words()) == 0 && (len(mark.Args) > 0 || d.Place == annotations.Getter):
				b.Report.Errorf(mark.Pos, "//fit:around needs the type of an aspect").Hint("usage: //fit:around Type [key=value…]")
			case len(mark.Words()) > 0 && !slices.ContainsFunc(found, func(a advice) bool { return a.Mark == mark }):
				b.touch(obj)
				found = append(found, advice{mark, d, obj})
			}
		}
	}
	iface, ok := t.Underlying().(*types.Interface)
	same := func(o *types.Func) bool { return o.Id() == m.Id() }
	if !ok || !slices.ContainsFunc(slices.Collect(iface.Methods()), same) {
		return found
	}
	if named := typeset.Base(t); named != nil && named.Obj().Pkg() != nil {
		take(named.Obj())
	}
	for embedded := range iface.EmbeddedTypes() {
		found = b.adviceOf(embedded, m, found)
	}
	for own := range iface.ExplicitMethods() {
		if same(own) && own.Pkg() != nil {
			take(own.Origin())
		}
	}
	return found
}

// aspect adds the need for the aspect that a names, unless there is one, and
// returns its index.
func (b *builder) aspect(a advice) int {
	word := a.Words()[0]
	t := b.evalArg(a.decl, a.on, a.Mark, word)
	if t == nil {
		return 0
	}
	if named := typeset.Base(t); named != nil {
		b.Env.Deepen(named)
	}
	if !types.IsInterface(t) && !typeset.IsPointer(t) {
		t = types.NewPointer(t) // which stands for the type itself too
	}
	if !slices.ContainsFunc(typeset.MethodsOf(t), func(m typeset.Method) bool { return m.Key == aroundKey }) {
		b.Report.Errorf(a.At(word), "%s is not a lifecycle.Aspect", word.Value).
			Hint("give it the method Around(ctx context.Context, call *lifecycle.Call, next func(context.Context) error) error")
		return 0
	}
	need := b.need("", t, a.on, a.At(word))
	if i := slices.IndexFunc(b.c.Needs[1:], func(n model.Need) bool { return n.Type.Key == need.Type.Key }); i >= 0 {
		return i + 1
	}
	b.c.Needs = append(b.c.Needs, need)
	return len(b.c.Needs) - 1
}

func paramsOf(m *marks.Mark) map[string]string {
	params := map[string]string{}
	for _, a := range m.Args {
		if a.Key != "" {
			params[a.Key] = a.Value
		}
	}
	return params
}
