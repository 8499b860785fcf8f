package templates

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fitscan/fit/scan/model"
)

const stubPath = registryPath + "/plugin/stub"

// A service is the table entry of a proxy and the types beside it, as service.tmpl
// takes them.
type service struct {
	Stub, Path, Name, Pos    string
	Interface, Proxy, Remote string
	// Route and Client are the parameters of the functions that make the two types.
	Route, Client string
	Methods       []serviceMethod
	Errors        []string
}

type serviceMethod struct {
	Name string
	// Receiver, Call and To name variables, and Context and Err the first parameter
	// and the last result.
	Receiver, Call, To string
	Context, Err       local
	Params, Results    []local
	// Variadic is the last of Params with its element type, if it is variadic.
	Variadic *local
}

func (s *scope) service(c *model.Component) *service {
	v := &service{Stub: s.use(stubPath, "stub"), Path: c.Package, Name: c.Name, Pos: c.Origin, Interface: s.code(c.Type.Code), Errors: c.Service.Errors}
	first, size := utf8.DecodeRuneInString(v.Interface)
	base := "fit" + string(unicode.ToUpper(first)) + v.Interface[size:]
	v.Proxy, v.Remote = s.declare(base+"Proxy"), s.declare(base+"Remote")
	names := []local{{Name: "route"}, {Name: "client"}}
	s.nameLocals(names, v.Interface)
	v.Route, v.Client = names[0].Name, names[1].Name
	for _, m := range c.Service.Methods {
		v.Methods = append(v.Methods, s.serviceMethod(m, v))
	}
	return v
}

func (s *scope) serviceMethod(m model.Method, v *service) serviceMethod {
	const fixed = 5
	last := len(m.Results) - 1
	vars := []local{{Name: "p"}, {Name: "call"}, {Name: "to"}, {Name: "ctx", Type: s.code(m.Params[0].Code)}, {Name: "err", Type: s.code(m.Results[last].Code)}}
	for i, t := range m.Params[1:] {
		vars = append(vars, local{Name: "a" + strconv.Itoa(i), Type: s.code(t.Code)})
	}
	firstResult := len(vars)
	for i, t := range m.Results[:last] {
		vars = append(vars, local{Name: "r" + strconv.Itoa(i), Type: s.code(t.Code)})
	}
	s.nameLocals(vars, v.Stub, v.Interface)
	out := serviceMethod{
		Name: m.Name, Receiver: vars[0].Name, Call: vars[1].Name, To: vars[2].Name, Context: vars[3], Err: vars[4],
		Params: vars[fixed:firstResult], Results: vars[firstResult:],
	}
	if m.Variadic {
		rest := vars[firstResult-1]
		out.Variadic = &local{Name: rest.Name, Type: strings.TrimPrefix(rest.Type, "[]")}
	}
	return out
}
