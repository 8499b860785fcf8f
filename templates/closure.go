package templates

import (
	"strconv"

	"github.com/fitscan/fit/scan/model"
)

// A closure is a gen.Func, as closure.tmpl takes it. It reads Vars, and then has
// one statement, which the one field that is set after Vars describes.
type closure struct {
	// Gen is the name of that import, and Call of the closure's parameter.
	Gen, Call string
	// Instance is the type of the component, if the statement acts on its value.
	Instance string
	Guards   *guards
	Vars     []local

	Invoke  *invocation
	Literal *literal
	Inject  *injection
	// Variable is a package variable that is the component's value.
	Variable string
	// Address is a field of the instance, whose address is the result.
	Address string
	// Equal is the variable that the instance is compared with.
	Equal string
}

// A local is a variable. In a closure, it is read from the gen.Call: from
// Values[Index] if it is a Setting, and otherwise from Args[Index].
type local struct {
	Name, Type string
	Index      int
	Setting    bool
}

// An invocation calls Func: a method of the variable Receiver if there is one,
// a method of the closure's instance if it has one, or else a function.
type invocation struct {
	Receiver, Func string
	Args           []argument
	// Results names the fields of the gen.Call that take the results.
	Results []model.Result
}

// An argument is the variable Name, or the call's context if Name is empty.
type argument struct {
	Name     string
	Variadic bool
}

// A literal is a composite literal that is the component's value.
type literal struct {
	Type    string
	Pointer bool
	Fields  []element
}

// An element sets a field of a literal to a variable. Key may be empty.
type element struct{ Key, Value string }

// An injection sets a field of the instance to Args[Index].
type injection struct {
	Field, Type string
	Index       int
}

// closure returns a closure whose variables hide nothing in the given code.
func (s *scope) closure(vars []local, code ...string) *closure {
	s.nameLocals(vars, code...)
	return &closure{Gen: s.gen(), Call: s.call, Vars: vars}
}

// closureOn is like closure, for a statement that acts on the value of c.
func (s *scope) closureOn(c *model.Component, vars ...local) *closure {
	instance := s.code(c.Type.Code)
	out := s.closure(vars, instance)
	out.Instance = instance
	return out
}

// needLocal names the variable by its place, so that renaming a parameter changes
// no generated file.
func (s *scope) needLocal(c *model.Component, i int) local {
	return local{Name: "arg" + strconv.Itoa(i), Type: s.code(c.Needs[i].Type.Code), Index: i}
}

// constructor returns the closure that makes c, or nil if the program supplies it.
func (s *scope) constructor(c *model.Component) *closure {
	switch c.Kind {
	case model.Constructed:
		if c.Func.Method {
			return s.callMethod(c, c.Func, s.needLocal(c, 0))
		}
		return s.callFunc(c, c.Func)
	case model.Contract:
		return s.literal(c, string(c.Value), make([]string, len(c.Getters)))
	case model.Zero:
		return s.literal(c, s.code(c.Value), c.Fields)
	case model.Variable:
		out := s.closure(nil)
		out.Variable = s.code(c.Value)
		return out
	}
	return nil
}

// literal returns the closure that makes a struct whose fields, with the given
// keys, are the first needs of c.
func (s *scope) literal(c *model.Component, typ string, keys []string) *closure {
	vars := make([]local, len(keys))
	for i := range keys {
		vars[i] = s.needLocal(c, i)
	}
	out := s.closure(vars, typ)
	out.Literal = &literal{Type: typ, Pointer: !c.ByValue}
	for i, key := range keys {
		out.Literal.Fields = append(out.Literal.Fields, element{key, vars[i].Name})
	}
	return out
}

// callFunc returns the closure that calls the function f.
func (s *scope) callFunc(c *model.Component, f *model.Func) *closure {
	vars, name := s.parameters(c, f), s.code(f.Name)
	out := s.closure(vars, name)
	out.Invoke = invoke(f, name, vars)
	return out
}

// callMethod returns the closure that calls the method f of a dependency.
func (s *scope) callMethod(c *model.Component, f *model.Func, receiver local) *closure {
	out := s.closure(append([]local{receiver}, s.parameters(c, f)...), string(f.Name))
	out.Invoke = invoke(f, string(f.Name), out.Vars[1:])
	out.Invoke.Receiver = out.Vars[0].Name
	return out
}

// callOwn returns the closure that calls the method f of the value of c.
func (s *scope) callOwn(c *model.Component, f *model.Func) *closure {
	out := s.closureOn(c, s.parameters(c, f)...)
	out.Invoke = invoke(f, string(f.Name), out.Vars)
	return out
}

// parameters returns a variable for each parameter of f but its context.
func (s *scope) parameters(c *model.Component, f *model.Func) []local {
	var vars []local
	for _, p := range f.Params {
		switch p.Source {
		case model.FromNeed:
			vars = append(vars, s.needLocal(c, p.Index))
		case model.FromSetting:
			setting := &c.Settings[p.Index]
			vars = append(vars, local{Name: "value" + strconv.Itoa(p.Index), Type: s.code(setting.Type.Code), Index: p.Index, Setting: true})
		}
	}
	return vars
}

// invoke pairs the parameters of f with vars, which are already named.
func invoke(f *model.Func, name string, vars []local) *invocation {
	out := &invocation{Func: name, Args: make([]argument, len(f.Params)), Results: f.Results}
	for i, p := range f.Params {
		if p.Source != model.FromContext {
			out.Args[i], vars = argument{vars[0].Name, p.Variadic}, vars[1:]
		}
	}
	return out
}
