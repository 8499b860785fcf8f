package templates

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/scan/model"
)

// A closure is a gen.Func: it reads Vars, and assigns Value to Targets.
type closure struct {
	Gen, Call string
	Vars      []local
	Targets   []string
	Value     string
}

// Short reports whether the closure goes on one line, where gofmt would leave it.
func (c *closure) Short() bool {
	return len(c.Vars) == 0 && len(c.Gen)+len(c.Call)+len(strings.Join(c.Targets, ", "))+len(c.Value) < 76
}

// A local is a variable that is read from an element of the gen.Call.
type local struct{ Name, From, Type string }

// closure returns a closure whose variables hide nothing in the given code.
func (s *scope) closure(vars []local, code ...string) *closure {
	s.nameLocals(vars, code...)
	return &closure{Gen: s.gen(), Call: s.call, Vars: vars}
}

// instance returns the component's value within a closure.
func (s *scope) instance(c *model.Component) string {
	return s.call + ".Value.(" + s.code(c.Type.Code) + ")"
}

func (s *scope) needLocal(c *model.Component, i int) local {
	return local{c.Needs[i].Label, "Args[" + strconv.Itoa(i) + "]", s.code(c.Needs[i].Type.Code)}
}

func (s *scope) constructor(c *model.Component) *closure {
	var out *closure
	switch c.Kind {
	case model.External:
		return nil
	case model.Constructed:
		if c.Func.Method {
			return s.invoke(c, c.Func, "."+string(c.Func.Name), s.needLocal(c, 0))
		}
		return s.invoke(c, c.Func, s.code(c.Func.Name))
	case model.Contract:
		var vars []local
		for i := range c.Getters {
			vars = append(vars, s.needLocal(c, i))
			vars[i].Name = holderName(c, i)
		}
		out = s.closure(vars, string(c.Value))
		names := make([]string, len(vars))
		for i, v := range vars {
			names[i] = v.Name
		}
		out.Value = "&" + string(c.Value) + "{" + strings.Join(names, ", ") + "}"
	case model.Zero:
		var vars []local
		for i := range c.Fields {
			vars = append(vars, s.needLocal(c, i))
		}
		out = s.closure(vars, s.code(c.Value))
		fields := make([]string, len(vars))
		for i, v := range vars {
			fields[i] = c.Fields[i] + ": " + v.Name
		}
		out.Value = when(!c.ByValue, "&") + s.code(c.Value) + "{" + strings.Join(fields, ", ") + "}"
	case model.Variable:
		out = s.closure(nil)
		out.Value = s.code(c.Value)
	}
	out.Targets = []string{s.call + ".Value"}
	return out
}

// invoke returns the closure that calls f as callee, or, given a receiver, as
// that variable followed by callee.
func (s *scope) invoke(c *model.Component, f *model.Func, callee string, receiver ...local) *closure {
	vars := slices.Clone(receiver)
	for _, p := range f.Params {
		switch p.Source {
		case model.FromNeed:
			vars = append(vars, s.needLocal(c, p.Index))
		case model.FromSetting:
			vars = append(vars, local{c.Settings[p.Index].Name, "Values[" + strconv.Itoa(p.Index) + "]", s.code(c.Settings[p.Index].Type.Code)})
		}
	}
	out := s.closure(vars, callee)
	if len(receiver) > 0 {
		callee, vars = vars[0].Name+callee, vars[1:]
	}
	args := make([]string, len(f.Params))
	for i, p := range f.Params {
		if p.Source == model.FromContext {
			args[i] = s.call + ".Ctx"
		} else {
			args[i], vars = vars[0].Name+when(p.Variadic, "..."), vars[1:]
		}
	}
	for _, r := range f.Results {
		out.Targets = append(out.Targets, s.call+"."+string(r))
	}
	out.Value = callee + "(" + strings.Join(args, ", ") + ")"
	return out
}

// guards are declarations that stop compiling when the source changes in a way
// that the closures alone would let through.
type guards struct {
	Free []guard
	// Bound holds those that need a value of some type, called Receiver.
	Bound    []boundGuards
	Receiver string
}

type guard struct{ Type, Value string }

type boundGuards struct {
	Type   string
	Guards []guard
}

func (s *scope) guards(c *model.Component) *guards {
	g := &guards{Receiver: s.receiver}
	var own []guard
	method := func(list *[]guard, f *model.Func) {
		if f != nil && f.Signature != "" {
			*list = append(*list, guard{s.code(f.Signature), s.receiver + "." + string(f.Name)})
		}
	}
	field := func(t model.Type, name string) {
		own = append(own, guard{"*" + s.code(t.Code), "&" + s.receiver + "." + name})
	}
	switch {
	case c.Kind == model.Variable && c.Type.Code != "":
		g.Free = []guard{{"*" + s.code(c.Type.Code), "&" + s.code(c.Value)}}
	case c.Kind == model.Contract:
		g.Free = []guard{{s.code(c.Type.Code), "&" + string(c.Value) + "{}"}}
	case c.Func == nil || c.Func.Signature == "":
	case c.Func.Method:
		g.Bound = []boundGuards{{Type: s.code(c.Needs[0].Type.Code)}}
		method(&g.Bound[0].Guards, c.Func)
	default:
		g.Free = []guard{{s.code(c.Func.Signature), s.code(c.Func.Name)}}
	}
	for i, name := range c.Fields {
		field(c.Needs[i].Type, name)
	}
	for _, m := range c.Members {
		if method(&own, m.Setter); m.Setter == nil {
			field(c.Needs[m.Need].Type, m.Name)
		}
	}
	for _, setting := range c.Settings {
		if method(&own, setting.Set); setting.Field != "" {
			field(setting.Type, setting.Field)
		}
	}
	for _, f := range slices.Concat(c.Initialize, c.Destroy, c.Run, c.Health) {
		method(&own, f)
	}
	if len(own) > 0 {
		g.Bound = append(g.Bound, boundGuards{s.code(c.Type.Code), own})
	}
	if len(g.Free)+len(g.Bound) == 0 {
		return nil
	}
	return g
}
