package collect

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// This file collects decorators and invoked functions. They are listed with the
// components, since they have needs too, but nothing can ask for them.

const decoratorHint = "a decorator is func(T, dependencies…) T, and may also return a cleanup and an error"

// functionVerbs are the directives that a decorator or an invoked function can have.
var functionVerbs = []string{"decorate", "invoke", "order", "when", "inactive", "parent", "depends", "inject", "value", "allow", "label"}

// declareFunction adds the decorator or invoked function that d declares to p.
func (c *Collector) declareFunction(p *Package, d *marks.Decl) {
	before := c.Report.Len()
	c.used[d.Name.Pos()] = true
	f, ok := c.object(p.Types, d).(*types.Func)
	if !ok {
		return
	}
	s := subject{decl: d, obj: f, ctor: f, kind: model.Constructed, role: wiring.Invoked}
	own := d.Get("decorate", "invoke")
	if own.Verb == "decorate" {
		s.role = wiring.Decorator
	}
	for _, m := range d.Marks {
		if !slices.Contains(functionVerbs, m.Verb) && (m.Verb != "private" || s.role != wiring.Decorator) {
			c.Report.Errorf(m.Pos, "//fit:%s does not apply to %s: a function with //fit:%s is no component", m.Verb, f.Name(), own.Verb).Hint("remove it")
		}
	}
	s.params = slices.Collect(f.Signature().TypeParams().TypeParams())
	c.add(p, s, before)
}

// auxiliary fills in a decorator, an invoked function or the proxy of an
// interface with aspects. It returns nil if not even the type is known.
func (b *builder) auxiliary(args []types.Type) *Component {
	var ok bool
	switch b.c.Flags = b.role; {
	case b.role&wiring.Around != 0:
		ok = b.proxy(args)
	case b.role&wiring.Decorator != 0:
		ok = b.decorator(args)
	default:
		ok = b.invoked()
	}
	if !ok {
		return nil
	}
	if len(args) > 0 && !b.instance {
		b.generic()
	}
	slices.Sort(b.c.Constraints)
	return b.c
}

func (b *builder) decorator(args []types.Type) bool {
	name, pos, declared := b.ctor.Name(), b.ctor.Pos(), b.ctor.Signature()
	if declared.Params().Len() == 0 || declared.Results().Len() == 0 || isError(declared.Results().At(0).Type()) {
		b.Report.Errorf(pos, "%s must take the value to wrap, and return it wrapped", name).Hint("%s", decoratorHint)
		return false
	}
	sig := b.setType(args)
	if b.c.Type = b.spell(b.c.typ, b.ctor, pos); typeset.Invalid(b.c.Type.Key) {
		return false
	}
	if _, anything := b.c.typ.(*types.TypeParam); anything && !b.instance {
		b.Report.Errorf(pos, "%s would wrap every component, since its type is only a type parameter", name).
			Hint("name a type, such as Repository[%s], or write a lifecycle.Interceptor", b.c.Type.Text)
		return false
	}
	b.checkType()
	b.construct(sig, args)
	// The value comes first among the needs. Only a context may stand before it.
	if len(b.c.Needs) == 0 || b.c.Needs[0].Type.Key != b.c.Type.Key {
		if len(b.c.Needs) == 0 || !typeset.Invalid(b.c.Needs[0].Type.Key) {
			b.Report.Errorf(pos, "%s returns %s, so its first parameter must be the %[2]s to wrap", name, b.c.Type.Text).Hint("%s", decoratorHint)
		}
		return false
	}
	wrapped := &b.c.Needs[0]
	if wrapped.Name != "" || wrapped.Tag.Key != "" || wrapped.AnyTag || wrapped.Optional {
		b.Report.At(wrapped.Pos, "%s is the value that %s wraps, and is not injected", wrapped.Label, name).
			Hint("to wrap one component only, write //fit:decorate name=…")
	}
	wrapped.Name = b.decl.Get("decorate").Get("name").Value
	b.traits()
	return true
}

func (b *builder) invoked() bool {
	sig, name := b.ctor.Signature(), b.ctor.Name()
	if len(b.params) > 0 {
		b.Report.Errorf(b.ctor.Pos(), "%s has type parameters, which nothing would determine", name).
			Hint("call each instance from a function without type parameters")
		return false
	}
	if name == "main" && b.ctor.Pkg().Name() == "main" {
		b.Report.Errorf(b.ctor.Pos(), "main starts the container, so the container cannot invoke it").Hint("move the work to a function of its own")
		return false
	}
	b.c.typ = types.NewStruct(nil, nil) // it has no value, but every node has a type
	b.c.Type = b.spell(b.c.typ, b.ctor, b.ctor.Pos())
	b.c.Func, b.c.OriginByFunc = &model.Func{Name: typeset.Name(b.ctor)}, true
	if results := sig.Results(); results.Len() == 1 && isError(results.At(0).Type()) {
		b.c.Func.Results = []model.Result{model.Err}
	} else if results.Len() > 0 {
		b.Report.Errorf(results.At(0).Pos(), "%s is invoked, so it can return only an error", name).
			Hint("to offer its result, mark it //fit:component instead; to clean up, take a lifecycle.Teardown")
	}
	b.arguments(b.c.Func, b.ctor, sig, b.use(b.ctor), false)
	b.traits()
	return true
}
