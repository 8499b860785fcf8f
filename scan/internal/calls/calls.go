// Package calls turns the graph of an injector into the steps of a plain function.
// It decides what is called, in which order and with what; package templates
// writes that down.
package calls

import (
	"go/types"
	"slices"
	"strconv"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/resolve"
	"github.com/fitscan/fit/scan/model"
)

// A Plan is the code of one injector.
type Plan struct {
	Function *model.Function
	Graph    *model.Injector
	// Accessors lists what other packages must declare for it.
	Accessors []*Accessor
}

// A planner is the state of one call of Make.
type planner struct {
	*resolve.Injection
	reacher
	f *model.Function

	instances map[instanceKey]*instance
	order     []*resolve.Node
	vars      int
	// context is the injector's own, and providing is set while the listed provider
	// of another is being built.
	context   *model.Expr
	providing bool
	// lacking holds the roles that the injector's results were found to lack.
	lacking map[model.Result]bool
	schedule
}

// An instance is a value that the function has built, or is building.
type instance struct {
	node  *resolve.Node
	value *model.Expr
	// cleanup is what its constructor returned.
	cleanup *model.Var
	unit    *unit
	// kept is false for a prototype and for all that it owns, which are never destroyed.
	kept bool
}

// An instanceKey identifies a singleton, or an aggregate within its owner.
type instanceKey struct {
	node  *resolve.Node
	owner *instance
}

// Make plans the code of an injector. It reports to list, and returns nil after an error.
func Make(j *resolve.Injection, env collect.Env, names *Names, list *report.List) *Plan {
	before := list.Len()
	p := &planner{
		Injection: j, f: &model.Function{Name: j.Name, Doc: j.Comment(), Variadic: j.Signature.Variadic(), Roles: j.Roles},
		instances: map[instanceKey]*instance{}, lacking: map[model.Result]bool{},
	}
	p.reacher = reacher{injection: j, env: env, names: names, site: env.Site(j.Request.Package), at: j.Result}
	p.signature()
	result := &instance{node: j.Result, unit: &unit{}, kept: true}
	p.f.Value = p.need(result, 0)
	for _, n := range j.Invoked {
		p.instance(n, result)
	}
	p.read(p.f.Value)
	p.finish(list)
	if list.FailedSince(before) {
		return nil
	}
	return &Plan{p.f, j.Explain(p.order), p.accessors}
}

func (p *planner) signature() {
	p.context = background()
	for i, n := range p.Inputs {
		param := p.Signature.Params().At(i)
		v := p.newVar(append([]string{param.Name()}, namesFor(param.Type())...)...)
		if v.Type = p.spell(param.Type()); n == nil {
			p.context = local(v)
		} else {
			p.instances[instanceKey{node: n}] = &instance{node: n, value: local(v)}
		}
		p.f.Params = append(p.f.Params, v)
	}
	for result := range p.Signature.Results().Variables() {
		p.f.Results = append(p.f.Results, p.spell(result.Type()))
	}
	p.f.Zero = p.zero(p.Signature.Results().At(0).Type())
	if p.Parallel = p.Parallel && slices.ContainsFunc(p.Reached, p.takesContext); p.Parallel {
		p.f.Parent, p.f.Context = p.context, p.newVar("ctx")
		p.read(p.context)
		p.context = local(p.f.Context)
	}
}

// finish puts the steps into the function.
func (p *planner) finish(list *report.List) {
	if p.f.Tasks = p.tasks; p.Parallel {
		return
	}
	if p.Decl.Get("injector").Has("parallel") {
		list.At(p.Request.Pos, "parallel has no effect on injector %s: nothing that it calls takes a context", p.Name).Warn(annotations.NoEffect).
			Hint("give the slow constructors a context.Context parameter, or remove parallel")
	}
	all := &model.Task{}
	for _, t := range p.tasks {
		all.Steps = append(all.Steps, t.Steps...)
	}
	p.f.Tasks = []*model.Task{all}
}

func (p *planner) newVar(names ...string) *model.Var {
	p.vars++
	return &model.Var{ID: p.vars, Names: names}
}

// instance returns the instance of n that owner gets, and builds it if need be.
func (p *planner) instance(n *resolve.Node, owner *instance) *instance {
	key := instanceKey{node: n}
	if !n.Flags.Shared() {
		key.owner = owner
	}
	if in := p.instances[key]; in != nil && n.Flags&wiring.Prototype == 0 {
		return in
	}
	members, shared := []*resolve.Node{n}, &unit{}
	if n.Cycle() != nil {
		members = slices.DeleteFunc(slices.Clone(*n.Cycle()), func(m *resolve.Node) bool { return m.Data.Kind == model.Bound })
	}
	group := make([]*instance, len(members))
	for i, m := range members {
		group[i] = &instance{node: m, unit: shared, kept: m.Flags.Shared() || m.Flags&wiring.Prototype == 0 && owner.kept}
		p.instances[instanceKey{m, key.owner}] = group[i]
	}
	asked := p.instances[key]
	p.build(group)
	return asked
}

// build builds one instance, or the members of a cycle: first all that they need
// from outside, so that it is cleaned up after them.
func (p *planner) build(group []*instance) {
	defer func(outer *resolve.Node) { p.at = outer }(p.at)
	args := make([][]*model.Expr, len(group))
	for i, in := range group {
		args[i] = p.needs(in)
	}
	injected := make([][]model.Member, len(group))
	for i, in := range group {
		p.at = in.node
		p.fillCycle(in, args[i], false)
		injected[i] = p.create(in, args[i])
		p.order = append(p.order, in.node)
	}
	for i, in := range group {
		p.at = in.node
		p.fillCycle(in, args[i], true)
		p.inject(in, injected[i], args[i])
	}
	for i, in := range group {
		p.at = in.node
		p.hooks(in, args[i])
	}
}

// needs builds what in needs from outside its cycle, in the order of the parameters.
// An entry is nil for a need that is absent, or within the cycle.
func (p *planner) needs(in *instance) []*model.Expr {
	n, args := in.node, make([]*model.Expr, len(in.node.Needs))
	done := make([]bool, len(args))
	fill := func(i int) {
		if !done[i] && !withinCycle(n, i) {
			p.at = n
			args[i], done[i] = p.need(in, i), true
		}
	}
	if f := n.Data.Func; f != nil {
		if f.Method {
			fill(0)
		}
		for _, param := range f.Params {
			if param.Source == model.FromContext {
				p.contextFor(in)
			} else {
				fill(param.Index)
			}
		}
	}
	for i := range args {
		fill(i)
	}
	// What is in a collection beside a member of the cycle comes before the cycle too.
	for _, e := range n.Edges {
		if n.Cycle() != nil && e.To.Cycle() != n.Cycle() && e.Need >= 0 && !done[e.Need] && e.To.Flags.Shared() && e.To.Data.Kind != model.Bound {
			p.instance(e.To, in)
		}
	}
	return args
}

func withinCycle(n *resolve.Node, need int) bool {
	for _, e := range n.Edges {
		if n.Cycle() != nil && int(e.Need) == need && e.To.Cycle() == n.Cycle() {
			return true
		}
	}
	return false
}

// fillCycle fills in the needs of in within its cycle: those of the constructor, or
// those of the fields and setters.
func (p *planner) fillCycle(in *instance, args []*model.Expr, members bool) {
	for i, need := range in.node.Data.Needs {
		if (need.Field || need.Setter) == members && withinCycle(in.node, i) {
			args[i] = p.need(in, i)
		}
	}
}

// need returns the value for need i of in, or nil if it is optional and absent.
func (p *planner) need(in *instance, i int) *model.Expr {
	need, l := in.node.Needs[i], pastBindings(in.node.Link(i))
	value := p.link(in, l)
	if need.Flags&wiring.Optional != 0 && l.Node != nil && value != nil {
		return p.absentIfNil(in, p.Type(need.Type), l.Node, value)
	}
	return value
}

func pastBindings(l resolve.Link) resolve.Link {
	for l.Node != nil && l.Node.Data.Kind == model.Bound {
		l = l.Node.Link(0)
	}
	return l
}

func (p *planner) link(in *instance, l resolve.Link) *model.Expr {
	switch l = pastBindings(l); {
	case l.Node != nil:
		target := p.instance(l.Node, in)
		if in.unit.waitFor(target.unit); target.value == nil { // the graph has no edges for a context
			p.Errorf(l.Node, l.Node.Data.Pos, "dependency cycle: %s takes the context that %s provides, and is needed for it", l.Node.Name, p.Context.Name).
				Hint("take the context as a parameter of injector %s", p.Name)
		}
		return target.value
	case l.Group == nil:
		return nil
	case l.Group.Shape == wiring.Builtin:
		return p.contextFor(in)
	}
	collection := &model.Expr{Form: model.Literal, Code: p.spell(p.Type(l.Group.Type))}
	for i, item := range l.Group.Items {
		element := model.Arg{Value: p.link(in, item)}
		if l.Group.Shape == wiring.Map {
			element.Key = strconv.Quote(l.Group.Keys[i])
		}
		collection.Args = append(collection.Args, element)
	}
	return collection
}

// contextFor returns the context to pass on behalf of in. The listed provider of a
// context, and all that it needs, get the injector's own.
func (p *planner) contextFor(in *instance) *model.Expr {
	if p.Context == nil || p.providing || in.node == p.Context {
		return p.context
	}
	p.providing = true
	defer func() { p.providing = false }()
	return p.link(in, resolve.Link{Node: p.Context})
}

func background() *model.Expr {
	return &model.Expr{Form: model.Call, Operand: global(model.Qualified("context", "context", "Background"))}
}

func local(v *model.Var) *model.Expr     { return &model.Expr{Form: model.Local, Var: v} }
func global(code model.Code) *model.Expr { return &model.Expr{Form: model.Global, Code: code} }

// zero returns the zero value of t.
func (p *planner) zero(t types.Type) *model.Expr {
	switch u := t.Underlying().(type) {
	case *types.Struct, *types.Array:
		return &model.Expr{Form: model.Literal, Code: p.spell(t)}
	case *types.Basic:
		switch info := u.Info(); {
		case info&types.IsBoolean != 0:
			return global("false")
		case info&types.IsString != 0:
			return global(`""`)
		case info&types.IsNumeric != 0:
			return global("0")
		}
	}
	return global("nil")
}
