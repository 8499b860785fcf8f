package collect

import (
	"errors"
	"fmt"
	"go/types"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// generic describes the type parameters of a generic component.
func (b *builder) generic() {
	b.c.Generic = &model.Generic{}
	for _, p := range b.params {
		name := p.Obj().Name()
		if name == "_" {
			b.Report.Errorf(p.Obj().Pos(), "generated code needs a name for this type parameter of %s", b.c.Name).Hint("write a name in place of _")
		}
		b.c.Generic.Params = append(b.c.Generic.Params, model.TypeParam{Name: name, Constraint: b.spell(p.Constraint(), b.source(), p.Obj().Pos()).Code})
	}
	if p := typeset.Undetermined(b.params, b.c.typ); p != nil && !pointsToParam(p) {
		b.Report.Errorf(p.Obj().Pos(), "no request can determine %s: it does not occur in %s, the type of %s", p.Obj().Name(), b.c.Type.Text, b.c.Name).
			Hint("use it in the result, or wrap one instance in a function without type parameters")
	}
}

// pointsToParam reports whether p is constrained to be *T, and so follows from T.
func pointsToParam(p *types.TypeParam) bool {
	if iface, ok := p.Constraint().Underlying().(*types.Interface); ok {
		for t := range iface.EmbeddedTypes() {
			if typeset.IsPointer(t) {
				return true
			}
		}
	}
	return false
}

// Infer returns the type arguments with which the generic component g provides
// want, or nil. An error says why arguments that would do are not allowed.
func (c *Collector) Infer(g *Component, want types.Type) ([]types.Type, error) {
	args, ok := typeset.Infer(g.subject.params, g.typ, want)
	if !ok {
		return nil, nil
	}
	for _, arg := range args {
		for _, named := range typeset.Mentions(arg) {
			c.Env.Deepen(named)
		}
	}
	generic := g.subject.obj.Type()
	if ctor := g.subject.ctor; ctor != nil {
		if generic = ctor.Type(); ctor.Signature().Recv() != nil {
			generic = typeset.Base(ctor.Signature().Recv().Type()).Origin()
		}
	}
	_, err := types.Instantiate(nil, generic, args, true)
	var bad *types.ArgumentError
	if errors.As(err, &bad) {
		err = fmt.Errorf("%s does not satisfy %s", typeset.Text(args[bad.Index]), typeset.Text(g.subject.params[bad.Index].Constraint()))
	}
	if err != nil {
		return nil, err
	}
	return args, nil
}

// Instantiate returns an instance of g, whose Instance is still to be spelled.
func (c *Collector) Instantiate(g *Component, args []types.Type) *Component {
	before := c.Report.Len()
	inst := c.build(g.subject, args, c.Env.Site(g.Package))
	if inst == nil {
		return nil
	}
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = typeset.Text(arg)
	}
	inst.Name += "[" + strings.Join(texts, ",") + "]"
	inst.Flags |= wiring.Derived
	inst.Pattern, inst.TypeArgs = g, args
	inst.Broken = c.Report.FailedSince(before)
	return inst
}

// InstanceCode returns the function call that gives an instance of g at site.
// It reports false if site cannot name all that this takes.
func InstanceCode(g *Component, args []types.Type, site typeset.Site) (model.Code, bool) {
	pkg := g.subject.obj.Pkg()
	codes := make([]string, len(args))
	for i, arg := range args {
		code, obstacle := site.Spell(arg)
		if obstacle != "" {
			return "", false
		}
		codes[i] = string(code)
	}
	visible := pkg.Path() == site.Path || pkg.Name() != "main" && typeset.CanImport(site.Path, pkg.Path())
	return model.Qualified(pkg.Path(), pkg.Name(), g.Generic.Func+"["+strings.Join(codes, ", ")+"]"), visible
}

// Derive returns the lazy component that an unmarked constructor builds, for a
// table at site. on is the type whose members count, or else the constructor.
// Its errors are returned rather than reported, since another site may do better.
func (c *Collector) Derive(on types.Object, ctor *types.Func, site typeset.Site) (*Component, []model.Diagnostic) {
	trial := *c
	trial.Report = c.Report.Fork()
	comp := trial.build(subject{obj: on, kind: model.Constructed, ctor: ctor}, nil, site)
	if comp != nil {
		comp.Broken = trial.Report.FailedSince(0)
		if c.Env.Constraint(on) != "" { // other builds declare it in other files
			comp.Origin, comp.OriginByFunc = on.Pkg().Path(), false
		}
		if comp.Flags |= wiring.Derived; comp.Flags&wiring.Eager == 0 {
			comp.Flags |= wiring.Lazy
		}
	}
	return comp, trial.Report.Sorted()
}
