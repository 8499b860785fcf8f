package templates

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/scan/model"
)

const weavePath = genPath + "/weave"

// An aspectProxy is the types that pass the calls of an interface through its
// aspects, as around.tmpl takes them.
type aspectProxy struct {
	// Gen and Weave are the names of imports.
	Gen, Weave string
	// Name is the proxy's type, and Label the interface's name for people.
	Name, Interface, Label string
	TypeParams             []local
	// Sealed names an interface type to embed as the field To, if one is needed.
	Sealed string
	// To and Chains are the proxy's fields.
	To, Chains string
	// The rest of the strings name variables.
	Call, Value, OK, Receiver, Frame, Context, Step, Err string
	Methods                                              []*aspectMethod
	// Advised holds those of Methods that have aspects.
	Advised []*aspectMethod
}

type aspectMethod struct {
	Proxy *aspectProxy
	Name  string
	// Frame is the type of one call, and Chain its index in the proxy's chains.
	// Frame is empty for a method without aspects.
	Frame   string
	Chain   int
	Params  []aspectParam
	Results []local // without an error
	// Context is the parameter that is the context, and Error the type of the last
	// result if it is an error. Either may be empty.
	Context, Error string
	Advice         []model.Advice
}

type aspectParam struct {
	// Element is the type of each argument of a variadic parameter.
	Name, Type, Element string
	IsContext           bool
}

func (s *scope) aspectProxy(c *model.Component) *aspectProxy {
	v := &aspectProxy{
		Gen: s.gen(), Weave: s.use(weavePath, "weave"), Call: s.call,
		Name: string(c.Value), Interface: s.code(c.Type.Code), Label: c.Advised.Interface,
	}
	if c.Generic != nil {
		for _, p := range c.Generic.Params {
			v.TypeParams = append(v.TypeParams, local{Name: p.Name, Type: s.code(p.Constraint)})
		}
	}
	methods := map[string]bool{}
	for _, m := range c.Advised.Methods {
		methods[m.Name] = true
	}
	isMethod := func(name string) bool { return methods[name] }
	if v.To, v.Chains = numbered("to", isMethod), numbered("chains", isMethod); c.Advised.Sealed {
		v.Sealed = s.declare(v.Name + "Sealed")
		v.To = v.Sealed
	}
	v.Value, v.OK, v.Receiver, v.Frame = v.variable("to"), v.variable("ok"), v.variable("p"), v.variable("f")
	v.Context, v.Step, v.Err = v.variable("ctx"), v.variable("step"), v.variable("err")
	for _, m := range c.Advised.Methods {
		method := s.aspectMethod(v, m)
		if v.Methods = append(v.Methods, method); len(m.Advice) > 0 {
			method.Frame, method.Chain = s.declare(v.Name+m.Name), len(v.Advised)
			v.Advised = append(v.Advised, method)
		}
	}
	return v
}

// variable returns a name that none of the type parameters has.
func (v *aspectProxy) variable(base string) string {
	return numbered(base, func(name string) bool {
		return slices.ContainsFunc(v.TypeParams, func(p local) bool { return p.Name == name })
	})
}

// aspectMethod names variables by their position, so that renaming a parameter
// changes no generated file.
func (s *scope) aspectMethod(v *aspectProxy, m model.AdvisedMethod) *aspectMethod {
	out := &aspectMethod{Proxy: v, Name: m.Name, Advice: m.Advice}
	for i, t := range m.Params {
		p := aspectParam{Name: v.variable("a" + strconv.Itoa(i)), Type: s.code(t), IsContext: i == m.Context}
		if p.IsContext {
			p.Name, out.Context = v.Context, v.Context
		}
		if m.Variadic && i == len(m.Params)-1 {
			p.Element = strings.TrimPrefix(p.Type, "[]")
		}
		out.Params = append(out.Params, p)
	}
	for i, t := range m.Results {
		if m.Fails && i == len(m.Results)-1 {
			out.Error = s.code(t)
		} else {
			out.Results = append(out.Results, local{Name: v.variable("r" + strconv.Itoa(i)), Type: s.code(t)})
		}
	}
	return out
}
