package collect

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// An Injector is a declaration with an injector directive.
type Injector struct {
	Name              string
	Decl              *marks.Decl
	Parallel, NoHooks bool
	Signature         *types.Signature
	// Roles says what each result is for.
	Roles []model.Result
	// Params holds a component for each parameter, or nil for a context.
	Params []*Component
	// Request stands for the injector in its graph. Its one need is the result.
	Request *Component
}

const injectorHint = "write var _ func(parameters…) (T, func(), error); the last two results are optional"

// declareInjector adds the injector that d declares to p, unless it has errors.
func (c *Collector) declareInjector(p *Package, d *marks.Decl) {
	before, m := c.Report.Len(), d.Get("injector")
	in := &Injector{Name: m.Words()[0].Value, Decl: d, Parallel: m.Has("parallel"), NoHooks: m.Has("nohooks")}
	for _, other := range d.Marks {
		if !slices.Contains([]string{"injector", "use"}, other.Verb) {
			c.Report.Errorf(other.Pos, "//fit:%s does not apply to an injector", other.Verb).Hint("remove it")
		}
	}
	if spec := d.Node.(*ast.ValueSpec); len(spec.Names) > 1 || d.Name.Name != "_" || spec.Type == nil || len(spec.Values) > 0 {
		c.Report.Errorf(m.Pos, "//fit:injector needs one blank variable with a function type and no value").Hint(injectorHint)
		return
	}
	obj := c.object(p.Types, d)
	if obj == nil {
		return
	}
	b := &builder{Collector: c, subject: subject{decl: d, obj: obj, kind: model.External}, site: c.Env.Site(p.Types.Path())}
	in.Request = &Component{subject: subject{obj: obj}, Component: &model.Component{
		Name: p.Types.Name() + "." + in.Name, Package: b.site.Path, Kind: model.Injection, Flags: wiring.Invoked,
		Pos: c.Report.Position(m.Pos), Doc: d.Doc(),
	}}
	b.c = in.Request
	b.touch(obj)
	b.checkInjectorName(p, in, m.At(m.Words()[0]))
	if b.signature(in) && !d.Damaged && !c.Report.FailedSince(before) {
		p.Injectors = append(p.Injectors, in)
	}
}

func (b *builder) checkInjectorName(p *Package, in *Injector, pos token.Pos) {
	switch name := in.Name; {
	case !token.IsIdentifier(name) || name == "_" || name == "init" || name == "main" || types.Universe.Lookup(name) != nil:
		b.Report.Errorf(pos, "an injector cannot be called %s", name).Hint("give the name of the function that fitscan is to write")
	case slices.ContainsFunc(p.Injectors, func(o *Injector) bool { return o.Name == name }):
		b.Report.Errorf(pos, "package %s has two injectors called %s", p.Types.Name(), name).Hint("rename one")
	case !b.oneAtATime && b.site.Declares(name): // vet also sees the function that fitscan wrote
		b.Report.Errorf(pos, "package %s already declares %s", p.Types.Name(), name).Hint("fitscan writes that function; remove the other, or rename one")
	}
}

// signature reads the parameters and results of in, and reports whether it could.
func (b *builder) signature(in *Injector) bool {
	pos := b.obj.Pos()
	if named := typeset.Base(b.obj.Type()); named != nil {
		b.Env.Deepen(named)
	}
	if b.c.Type = b.spell(b.obj.Type(), b.obj, pos); typeset.Invalid(b.c.Type.Key) {
		return false
	}
	sig, _ := b.obj.Type().Underlying().(*types.Signature)
	if sig == nil || sig.Results().Len() == 0 || isError(sig.Results().At(0).Type()) {
		b.Report.Errorf(pos, "injector %s must be a function that returns what it builds", in.Name).Hint(injectorHint)
		return false
	}
	in.Signature, in.Roles = sig, b.resultRoles(sig, b.obj, "injector "+in.Name, "an injector", injectorHint)
	result := sig.Results().At(0)
	b.c.Needs = []model.Need{b.need("", result.Type(), b.obj, result.Pos())}
	b.c.Type = b.Types.Add(types.NewStruct(nil, nil)) // as for an invoked function
	for i := range sig.Params().Len() {
		v := sig.Params().At(i)
		if !typeset.IsContext(v.Type()) {
			in.Params = append(in.Params, b.parameter(in, v, i))
			continue
		}
		if slices.Contains(in.Params, nil) {
			b.Report.Errorf(v.Pos(), "injector %s takes a second context", in.Name).Hint("keep one, or give the other a type of its own")
		}
		in.Params = append(in.Params, nil)
	}
	return true
}

// parameter returns the component that stands for the parameter v, with index i.
func (b *builder) parameter(in *Injector, v *types.Var, i int) *Component {
	name := v.Name()
	if name == "" || name == "_" {
		name = "parameter" + strconv.Itoa(i+1)
	}
	if base := typeset.Base(v.Type()); base != nil {
		b.Env.Deepen(base)
	}
	return &Component{subject: subject{obj: v}, typ: v.Type(), Component: &model.Component{
		Name: in.Request.Name + "." + name, Package: b.site.Path, Kind: model.External, Flags: wiring.External,
		Type: b.spell(v.Type(), b.obj, v.Pos()), Pos: b.Report.Position(v.Pos()),
	}}
}

// Comment returns the lines of the injector's comment, without the directives.
func (in *Injector) Comment() []string {
	var lines []string
	for _, c := range in.Decl.Comments() {
		if !strings.HasPrefix(c.Text, annotations.Prefix) && !strings.HasPrefix(c.Text, "//go:") {
			lines = append(lines, strings.TrimRight(c.Text, " \t\r"))
		}
	}
	for len(lines) > 0 && lines[len(lines)-1] == "//" {
		lines = lines[:len(lines)-1]
	}
	return lines
}

// StandingFor returns the parameter c with the names, tags and order of an external.
func (c *Component) StandingFor(external *model.Component) *Component {
	merged, inner := *c, *c.Component
	inner.Aliases = append(slices.Clone(external.Aliases), external.Name)
	inner.Tags, inner.Order = external.Tags, external.Order
	merged.Component = &inner
	return &merged
}
