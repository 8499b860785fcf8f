package calls

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/resolve"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// create makes the value of in. It returns the members that are still to be injected.
func (p *planner) create(in *instance, args []*model.Expr) []model.Member {
	c, t := in.node.Data, p.Type(in.node.Type)
	step, members := &model.Step{Results: []model.Result{model.Value}}, c.Members
	switch c.Kind {
	case model.Variable:
		in.value = p.variable(c.Object())
		return nil
	case model.Selected:
		step.Value = &model.Expr{Form: model.Selection, Operand: args[0], Member: c.Fields[0], Address: !c.ByValue}
	case model.Zero:
		step.Value, members = p.structure(in, args)
	default:
		step.Results = c.Func.Results
		if values := p.arguments(in, c.Func, args); c.Func.Method {
			step.Value = p.method(args[0], p.Type(c.Needs[0].Type.Key), string(c.Func.Name), values)
		} else {
			step.Value = p.call(c.Constructor(), c.TypeArgs, values)
		}
	}
	if slices.Contains(step.Results, model.Value) {
		step.Out = p.newVar(namesOf(c, t)...)
		if in.value = local(step.Out); p.Parallel {
			step.Out.Type = p.spell(t)
		}
	}
	if len(step.Results) > 1 && step.Results[1] != model.Err && in.kept {
		step.Cleanup = p.newVar(prefixed("cleanup", step.Out, t)...)
		in.cleanup = step.Cleanup
		p.require(in, model.Cleanup, "returns a cleanup", "")
	}
	if in.node.Flags&wiring.Invoked != 0 {
		in.unit.waitForAll(p.units)
	}
	p.emit(in, step, c.Func)
	return members
}

// structure returns the literal of a struct that has no constructor, and the
// members that it cannot set: setters, promoted fields, and those within a cycle.
func (p *planner) structure(in *instance, args []*model.Expr) (*model.Expr, []model.Member) {
	c, t := in.node.Data, p.Type(in.node.Type)
	if !c.ByValue {
		t = types.Unalias(t).(*types.Pointer).Elem()
	}
	var fields []model.Arg
	for i, name := range c.Fields {
		if args[i] != nil {
			fields = append(fields, model.Arg{Key: name, Value: args[i]})
		}
	}
	rest := slices.DeleteFunc(slices.Clone(c.Members), func(m model.Member) bool {
		direct := m.Setter == nil && args[m.Need] != nil && ownField(t, m.Name) != nil
		if direct {
			fields = append(fields, model.Arg{Key: m.Name, Value: args[m.Need]})
		}
		return direct
	})
	return p.literal(t, !c.ByValue, fields), rest
}

// ownField returns the field that the struct t declares itself, or nil.
func ownField(t types.Type, name string) *types.Var {
	if s, ok := t.Underlying().(*types.Struct); ok {
		for f := range s.Fields() {
			if f.Name() == name {
				return f
			}
		}
	}
	return nil
}

func (p *planner) arguments(in *instance, f *model.Func, args []*model.Expr) []model.Arg {
	var values []model.Arg
	for _, param := range f.Params {
		arg := model.Arg{Spread: param.Variadic}
		switch {
		case param.Source == model.FromContext:
			arg.Value = p.contextFor(in)
		case args[param.Index] == nil:
			arg.Value = p.zero(p.Type(in.node.Needs[param.Index].Type))
		default:
			arg.Value = args[param.Index]
		}
		values = append(values, arg)
	}
	return values
}

// inject sets the fields and calls the setters of in. An optional field that
// nothing provides keeps its value.
func (p *planner) inject(in *instance, members []model.Member, args []*model.Expr) {
	t := p.Type(in.node.Type)
	for _, m := range members {
		var step *model.Step
		switch {
		case m.Setter != nil:
			step = &model.Step{Value: p.method(in.value, t, m.Name, p.arguments(in, m.Setter, args)), Results: m.Setter.Results}
		case args[m.Need] != nil:
			step = p.assign(in.value, t, m.Name, args[m.Need])
		default:
			continue
		}
		p.emit(in, p.guarded(in, step), m.Setter)
	}
}

// absentIfNil returns what an optional need of the type t gets for the value of
// from. A nil pointer or function would not be nil as an interface, and so would
// pass its holder's check.
func (p *planner) absentIfNil(in *instance, t types.Type, from *resolve.Node, value *model.Expr) *model.Expr {
	actual := p.Type(from.Type).Underlying()
	_, isFunc := actual.(*types.Signature)
	if !types.IsInterface(t) || !isFunc && !typeset.IsPointer(actual) || from.Data.Kind == model.Zero {
		return value
	}
	v := p.newVar(namesFor(t)...)
	v.Type = p.spell(t)
	p.emit(in, &model.Step{Field: local(v), Converts: true, Value: value, Guard: value, Unless: []*model.Expr{global("nil")}}, nil)
	return local(v)
}

func isContext(param model.Param) bool { return param.Source == model.FromContext }

// guarded makes step do nothing if the constructor of in has returned nil.
func (p *planner) guarded(in *instance, step *model.Step) *model.Step {
	t := p.Type(in.node.Type)
	if in.node.Data.Kind == model.Constructed && (typeset.IsPointer(t.Underlying()) || types.IsInterface(t)) {
		step.Guard, step.Unless = in.value, []*model.Expr{global("nil")}
	}
	return step
}

// require reports that the injector lacks a result for the role, once for each role.
func (p *planner) require(in *instance, role model.Result, fact, otherwise string) {
	if p.lacking[role] || slices.Contains(p.Roles, role) || role == model.Cleanup && slices.Contains(p.Roles, model.Close) {
		return
	}
	p.lacking[role] = true
	what, how := "no error", "add error as its last result"
	if role == model.Cleanup {
		what, how = "no cleanup", "add func() as its second result"
	}
	e := p.Errorf(in.node, p.Request.Pos, "injector %s returns %s, but %s %s", p.Name, what, in.node, fact).Hint("%s", how)
	if otherwise != "" {
		e.Hint("%s", otherwise)
	}
}
