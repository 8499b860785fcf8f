package templates

import (
	"path"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/model"
)

// An entry is one gen.Component, as entry.tmpl takes it.
type entry struct {
	Gen, Name, Pos string
	// Constructor is a function, or else a method of the type Receiver.
	Constructor, Receiver string
	Type                  *key
	Flags                 *flags
	Needs                 []need
	New                   *closure
	More                  *more
	// Aspects is set for the proxy of an interface with aspects, in place of New.
	Aspects *aspectProxy
	// Service is set for a proxy, and takes the place of all else.
	Service *service
	// Instance is the function that gives an instance of a generic component.
	Instance string
	// Func and Params declare that function.
	Func   string
	Params []local
}

type need struct {
	Name      string
	Type, Tag *key
	Flags     *flags
}

type more struct {
	Gen, Package, Prefix, Graph string
	Aliases, Annotations        []string
	Class                       *key
	Tags, Parents               []*key
	Order                       int
	Labels                      []model.Label
	When                        []selector
	Members                     []member
	Settings                    []setting
	Hooks                       []hooks
	Equal                       *closure
}

type selector struct {
	Key, Value, Func string
	// TrueIsHidden says that the package declares the name true.
	Not, TrueIsHidden bool
}

type member struct {
	Name            string
	Needs, Settings []int
	Inject          *closure
}

type setting struct {
	Name, Key, Template, Description string
	Type                             *key
	Flags                            *flags
	Field, Set                       *closure
	Nested                           []nested
	Aliases                          []string
}

type nested struct {
	Field, Key  string
	Flags       *flags
	Aliases     string
	Description string
}

type hooks struct {
	Phase string
	Funcs []*closure
}

func (s *scope) entry(c *model.Component) *entry {
	e := &entry{Gen: s.gen(), Name: c.Name}
	if c.Service != nil {
		e.Service = s.service(c)
		return e
	}
	if c.Instance != "" {
		e.Instance = s.code(c.Instance)
		return e
	}
	flags := model.FlagNames(c.Flags)
	if c.Generic != nil {
		e.Func, flags = c.Generic.Func, append(flags, "Derived")
		for _, p := range c.Generic.Params {
			e.Params = append(e.Params, local{Name: p.Name, Type: s.code(p.Constraint)})
		}
	}
	e.Type, e.Pos, e.Flags = s.typeKey(c.Type), c.Origin, s.flags(flags...)
	if c.OriginByFunc {
		e.Pos, _ = path.Split(c.Origin)
		e.Constructor, e.Receiver = s.code(c.Func.Name), s.code(c.Func.Receiver)
	}
	if e.Type == nil { // a variable of a type that has no name here
		e.Type = &key{Gen: e.Gen, Variable: s.code(c.Value)}
	}
	for _, n := range c.Needs {
		e.Needs = append(e.Needs, need{
			Type: s.typeKey(n.Type), Name: n.Name, Tag: s.typeKey(n.Tag),
			Flags: s.flags(when(n.Optional, "Optional"), when(n.AnyTag, "AnyTag"), when(n.Field, "Field"), when(n.Setter, "Setter")),
		})
	}
	if e.New = s.constructor(c); e.New != nil {
		e.New.Guards = s.guards(c)
	}
	if e.More = s.more(c); c.Kind == model.AspectProxy {
		e.Aspects = s.aspectProxy(c)
	}
	return e
}

// more returns nil for a component that has none of the rarer things.
func (s *scope) more(c *model.Component) *more {
	m := &more{
		Gen: s.gen(), Class: s.typeKey(c.Class), Prefix: c.Prefix, Aliases: c.Aliases, Annotations: c.Annotations, Labels: c.Labels,
		Tags: s.typeKeys(c.Tags), Parents: s.typeKeys(c.Parents), Order: c.Order,
		Package: when(c.Package != s.file.Table.Path || c.Generic != nil, c.Package),
	}
	if c.Intercepts.Code != "" {
		m.Graph = s.code(c.Intercepts.Code)
	}
	for _, w := range c.When {
		m.When = append(m.When, selector{w.Key, w.Value, s.code(w.Func), w.Not, s.declares("true")})
	}
	for _, mem := range c.Members {
		m.Members = append(m.Members, s.member(c, mem))
	}
	for i := range c.Settings {
		m.Settings = append(m.Settings, s.setting(c, &c.Settings[i]))
	}
	// A run method without a context cannot be cancelled, so it is stopped differently.
	run := slices.DeleteFunc(slices.Clone(c.Run), func(f *model.Func) bool { return len(f.Params) == 0 })
	serve := slices.DeleteFunc(slices.Clone(c.Run), func(f *model.Func) bool { return len(f.Params) > 0 })
	for i, funcs := range [][]*model.Func{c.Initialize, c.Destroy, run, serve, c.Health} {
		h := hooks{Phase: []string{"Initialize", "Destroy", "Run", "Serve", "Health"}[i]}
		for _, f := range funcs {
			h.Funcs = append(h.Funcs, s.callOwn(c, f))
		}
		if len(funcs) > 0 {
			m.Hooks = append(m.Hooks, h)
		}
	}
	if c.Equal {
		m.Equal = s.closureOn(c, local{Name: "other", Type: s.code(c.Type.Code)})
		m.Equal.Equal = m.Equal.Vars[0].Name
	}
	// Whatever else a declaration can say leaves an annotation.
	if m.Package+m.Prefix+m.Graph == "" && m.Equal == nil && len(m.Annotations)+len(m.When)+len(m.Parents)+len(m.Members)+len(m.Settings)+len(m.Hooks) == 0 {
		return nil
	}
	return m
}

func (s *scope) member(c *model.Component, m model.Member) member {
	out := member{Name: m.Name}
	if m.Setter == nil {
		out.Needs, out.Inject = []int{m.Need}, s.closureOn(c)
		out.Inject.Inject = &injection{Field: m.Name, Type: s.code(c.Needs[m.Need].Type.Code), Index: m.Need}
		return out
	}
	for _, p := range m.Setter.Params {
		switch p.Source {
		case model.FromNeed:
			out.Needs = append(out.Needs, p.Index)
		case model.FromSetting:
			out.Settings = append(out.Settings, p.Index)
		}
	}
	out.Inject = s.callOwn(c, m.Setter)
	return out
}

func (s *scope) setting(c *model.Component, in *model.Setting) setting {
	out := setting{
		Name: in.Name, Type: s.typeKey(in.Type), Key: in.Key, Template: in.Template, Description: in.Description,
		Flags: s.flags(when(in.Required, "Required"), when(in.Secret, "Secret"), when(in.Setter, "SetFirst")), Aliases: in.Aliases, Nested: s.nested(in.Shape, nil),
	}
	if in.Field != "" {
		out.Field = s.closureOn(c)
		out.Field.Address = in.Field
	}
	if in.Set != nil {
		out.Set = s.callOwn(c, in.Set)
		out.Set.Vars[0].Setting, out.Set.Vars[0].Index = false, 0 // the value is passed in Args[0]
	}
	return out
}

// nested lists the marked fields within shape, which is at path.
func (s *scope) nested(shape *model.Shape, path []string) []nested {
	if shape == nil {
		return nil
	}
	found := s.nested(shape.Elem, path)
	for _, f := range shape.Fields {
		path := append(slices.Clip(path), f.Name)
		if f.Marked {
			found = append(found, nested{strings.Join(path, "."), when(!f.Inline, f.Key), s.flags(when(f.Required, "Required"), when(f.Secret, "Secret")), strings.Join(f.Aliases, ","), f.Description})
		}
		found = append(found, s.nested(f.Shape, path)...)
	}
	return found
}
