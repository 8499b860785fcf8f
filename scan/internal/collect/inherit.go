package collect

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// An heir is a component with an inherit directive. Each factory method that Go
// promotes to it from an embedded struct declares a component in the heir's package.
type heir struct {
	*Component
	// methods lists the factory methods of the embedded structs, the overridden ones too.
	methods []promoted
}

// A promoted is a factory method of an embedded struct.
type promoted struct {
	fn   *types.Func
	decl *marks.Decl
	via  route
}

// inherit adds to p the components that its heirs inherit, and returns the heirs.
func (c *Collector) inherit(p *Package) []*heir {
	var heirs []*heir
	for _, comp := range slices.Clone(p.Components) {
		m := comp.subject.decl.Get("inherit")
		if m == nil || typeset.Base(comp.typ) == nil {
			continue
		}
		if comp.Generic != nil {
			c.Report.Errorf(m.Pos, "%s is generic, and cannot inherit", comp.Name).Hint("embed one instance of it in a struct without type parameters, and let that inherit")
			continue
		}
		h := &heir{Component: comp}
		b := &builder{Collector: c, subject: comp.subject, c: comp, site: c.Env.Site(p.Types.Path())}
		for _, need := range comp.Needs {
			if !need.Field && !need.Setter {
				b.takes = append(b.takes, need.Type.Key)
			}
		}
		if h.methods = b.promotedFactories(typeset.Base(comp.typ), nil); len(h.methods) == 0 && !c.oneAtATime {
			c.Report.Errorf(m.Pos, "%s has nothing to inherit: it embeds no struct with a //fit:component method", comp.Name).
				Hint("embed one by value; a pointer to a component is a dependency, and keeps its methods to itself")
		}
		for _, method := range h.methods {
			c.used[method.fn.Pos()] = true
			before := c.Report.Len()
			if b.inherits(method) {
				c.add(p, subject{decl: method.decl, obj: method.fn, ctor: method.fn, kind: model.Constructed,
					receivers: []*Component{comp}, via: method.via, defaults: p.defaults}, before)
			}
		}
		heirs = append(heirs, h)
	}
	return heirs
}

// promotedFactories lists the factory methods of the structs within t that are parts
// of the component. via leads to t.
func (b *builder) promotedFactories(t *types.Named, via route) []promoted {
	if pkg := t.Obj().Pkg(); pkg == nil || b.Env.Standard(pkg) {
		return nil
	}
	b.Env.Deepen(t)
	var found []promoted
	if s, ok := t.Underlying().(*types.Struct); ok {
		for i := range s.NumFields() {
			f := s.Field(i)
			if inner := typeset.Base(f.Type()); f.Embedded() && inner != nil && b.Env.Marks(f) == nil && b.owns(f, s.Tag(i), inner, via) {
				found = append(found, b.promotedFactories(inner, append(slices.Clip(via), f))...)
			}
		}
	}
	for fn := range t.Methods() {
		if d := b.Env.Marks(fn); len(via) > 0 && DeclaresComponent(d) {
			found = append(found, promoted{fn, d, via})
		}
	}
	return found
}

// inherits reports whether the component gets the method as it is: nothing overrides
// it, and generated code can call it.
func (b *builder) inherits(method promoted) bool {
	name, at := method.fn.Name(), method.via[0].Pos()
	selected, index, _ := types.LookupFieldOrMethod(b.c.typ, true, method.fn.Pkg(), name)
	switch {
	case selected == nil && index != nil:
		b.Report.Errorf(b.markPos("inherit"), "%s embeds more than one %s, so it inherits none", b.c.Name, name).
			Hint("override them: give %s a method %s with //fit:component", b.obj.Name(), name)
	case selected == nil:
	case selected.Pos() == method.fn.Pos():
		byPointer := slices.ContainsFunc(method.via, func(f *types.Var) bool { return typeset.IsPointer(f.Type()) })
		_, ok := b.reach(method.fn, method.via, at, typeset.IsPointer(method.fn.Signature().Recv().Type()) && !byPointer)
		return ok
	case !DeclaresComponent(b.Env.Marks(selected)):
		b.Report.Errorf(selected.Pos(), "%s hides the factory method %s.%[1]s that %[3]s would inherit, and is no component itself", name, method.decl.Owner, b.c.Name).
			Hint("to override it, write a method with //fit:component; to do without it, mark that //fit:inactive too")
	}
	return false
}

// placeInherited makes the component one of its heir's package. Its position is
// that of the embedded field, since the method's own is the same for every heir.
func (b *builder) placeInherited() {
	h := b.receivers[0]
	b.c.Package, b.c.Origin, b.c.Pos = h.Package, b.Env.Origin(h.subject.obj), b.Report.Position(b.via[0].Pos())
	b.touch(h.subject.obj)
}

// nameInherited keeps the component's names apart from those that other heirs give it.
func (b *builder) nameInherited() {
	h := b.receivers[0]
	if b.c.Flags&wiring.Named != 0 {
		b.c.Name = h.Name + "." + b.c.Name
	} else {
		b.c.Name = typeset.Qualify(h.subject.obj) + "." + b.ctor.Name()
	}
	for i, alias := range b.c.Aliases {
		b.c.Aliases[i] = h.Name + "." + alias
	}
}

// redirectNames makes each of the heir's factory methods that asks for another by
// the name in its declaration get the heir's own, inherited or overriding.
func (h *heir) redirectNames(p *Package) {
	own := map[string]*Component{} // by method
	for _, c := range p.Components {
		if slices.Contains(c.subject.receivers, h.Component) {
			own[c.subject.ctor.Name()] = c
		}
	}
	renamed := map[string]string{}
	for _, method := range h.methods {
		if c := own[method.fn.Name()]; c != nil {
			for _, name := range method.declaredNames() {
				renamed[name] = c.uniqueName()
			}
		}
	}
	for _, c := range own {
		for i := 1; i < len(c.Needs); i++ { // the first is the receiver
			if name := renamed[c.Needs[i].Name]; name != "" && name != c.uniqueName() {
				c.Needs[i].Name = name
			}
		}
	}
}

// declaredNames lists the names that the method's component has where it is not inherited.
func (m promoted) declaredNames() []string {
	selector := "." + m.decl.Owner + "." + m.fn.Name()
	names := []string{m.fn.Pkg().Name() + selector, m.fn.Pkg().Path() + selector}
	if name := m.decl.Get("component").Get("name").Value; name != "" {
		names = []string{name}
	}
	for _, alias := range m.decl.All("alias") {
		for _, arg := range alias.Args {
			names = append(names, arg.Value)
		}
	}
	return names
}
