package templates

import (
	"slices"

	"github.com/fitscan/fit/scan/model"
)

// guards are declarations that stop compiling when the source changes in a way
// that the closures alone would let through.
// They stand in the component's own constructor closure, so that adding a
// component changes a generated file in one place only.
type guards struct {
	Free []guard
	// Bound holds those that need a value of some type, called Receiver.
	Bound    []boundGuards
	Receiver string
}

// A guard asserts that Name, perhaps a member of Receiver, has a type.
type guard struct {
	Type, Receiver, Name string
	// Field is set for a field or variable, whose type must be exactly Type.
	// Literal is set if Name is a struct, a pointer to which must implement Type.
	Field, Literal bool
}

type boundGuards struct {
	Type   string
	Guards []guard
}

// guards returns nil for a component that needs none.
func (s *scope) guards(c *model.Component) *guards {
	g := &guards{Receiver: s.receiver}
	var own []guard
	method := func(list *[]guard, f *model.Func) {
		if f != nil && f.Signature != "" {
			*list = append(*list, guard{Type: s.code(f.Signature), Receiver: s.receiver, Name: string(f.Name)})
		}
	}
	field := func(t model.Type, name string) {
		own = append(own, guard{Type: s.code(t.Code), Receiver: s.receiver, Name: name, Field: true})
	}
	switch {
	case c.Kind == model.Variable && c.Type.Code != "":
		g.Free = []guard{{Type: s.code(c.Type.Code), Name: s.code(c.Value), Field: true}}
	case c.Kind == model.Contract:
		g.Free = []guard{{Type: s.code(c.Type.Code), Name: string(c.Value), Literal: true}}
	case c.Func == nil || c.Func.Signature == "":
	case c.Func.Method:
		g.Bound = []boundGuards{{Type: s.code(c.Needs[0].Type.Code)}}
		method(&g.Bound[0].Guards, c.Func)
	default:
		g.Free = []guard{{Type: s.code(c.Func.Signature), Name: s.code(c.Func.Name)}}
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
