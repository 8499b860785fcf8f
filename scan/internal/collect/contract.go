package collect

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// contract gives each getter of the interface a need: a Ref, or a Provider if
// the getter can return an error.
func (b *builder) contract() {
	iface, ok := b.c.typ.Underlying().(*types.Interface)
	if !ok || !iface.IsMethodSet() || len(b.params) > 0 {
		b.Report.Errorf(b.obj.Pos(), "contract %s must be a plain interface, without type parameters or type sets", b.obj.Name())
		return
	}
	for m := range iface.Methods() {
		sig := m.Signature()
		params, results := sig.Params(), sig.Results()
		fallible := results.Len() == 2 && isError(results.At(1).Type())
		if results.Len() != 1 && !fallible || isError(results.At(0).Type()) ||
			params.Len() > 1 || params.Len() == 1 && (!fallible || !typeset.IsContext(params.At(0).Type())) {
			b.Report.Errorf(m.Pos(), "%s of contract %s is not a getter", m.Name(), b.obj.Name()).
				Hint("write %[1]s() T, %[1]s() (T, error) or %[1]s(context.Context) (T, error)", m.Name())
			continue
		}
		if !b.site.Sees(m) {
			b.Report.Errorf(b.obj.Pos(), "contract %s has the method %s, which only its own package can implement", b.obj.Name(), typeset.Qualify(m))
			continue
		}
		t, wrapper := results.At(0).Type(), "Ref"
		getter := model.Getter{Name: m.Name(), Result: b.spell(t, m, m.Pos()).Code}
		if fallible {
			wrapper, getter.Error = "Provider", b.spell(results.At(1).Type(), m, m.Pos()).Code
		}
		if params.Len() == 1 {
			getter.Context = b.spell(params.At(0).Type(), m, m.Pos()).Code
		}
		need, d := b.need(m.Name(), typeset.Wrap(wrapper, t), m, m.Pos()), b.use(m)
		b.qualify(&need, d, m, d.Get("inject"))
		b.c.Getters, b.c.Needs = append(b.c.Getters, getter), append(b.c.Needs, need)
	}
}

// contractLifetime makes a contract a singleton unless told otherwise. One that
// holds a Ref is lazy, so that it does not have a lazy target built at start.
func (b *builder) contractLifetime() {
	c := b.c
	if c.Flags&transient != 0 {
		return
	}
	c.Flags |= wiring.Singleton
	switch {
	case c.Flags&timings != 0:
	case slices.ContainsFunc(c.Getters, func(g model.Getter) bool { return g.Error == "" }):
		c.Flags |= wiring.Lazy
	default:
		c.Flags |= wiring.Eager
	}
}

// promise records a service or an extension: a type whose component is made elsewhere.
func (c *Collector) promise(p *Package, d *marks.Decl) {
	obj, ok := c.object(p.Types, d).(*types.TypeName)
	if !ok {
		return
	}
	m := d.Get("service", "extension")
	named, ok := obj.Type().(*types.Named)
	if !ok {
		c.Report.Errorf(m.Pos, "//fit:%s cannot stand on an alias", m.Verb).Hint("move it to the type itself")
		return
	}
	iface, _ := named.Underlying().(*types.Interface)
	generic := named.TypeParams().Len() > 0
	switch {
	case m.Verb == "extension" && iface == nil && !generic:
		c.Report.Errorf(m.Pos, "//fit:extension needs an interface or a generic type, and %s is neither", obj.Name()).Hint("write a constructor for it instead")
	case m.Verb == "extension":
		p.Extensions = append(p.Extensions, Extension{Type: obj, File: m.Args[0].Value, Pos: m.At(m.Args[0])})
	case iface == nil || generic || !iface.IsMethodSet():
		c.Report.Errorf(m.Pos, "service %s must be a plain interface, without type parameters or type sets", obj.Name())
	default:
		c.service(p, d, obj, iface)
	}
}
