package templates

import (
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/model"
)

// A fileView is a file with all its code spelled out, as file.tmpl takes it.
type fileView struct {
	*model.File
	ImportGroups [][]model.Import
	// Gen, Registry and Boot are the names of imports.
	Gen, Registry, Boot string
	// List and BindingList name the variables that hold the entries and the bindings.
	// They are not exported, which keeps them out of the package's documentation.
	List, BindingList string

	Entries   []*entry
	Generics  []*entry
	Contracts []*contract

	Modules, Tables, LinkTo []string
	Defaults                *flags
	Bindings                []model.Bindings
	Bridged                 []model.Forward

	Functions, Helpers []*function
	// Context and Sync are the names of the imports that Group needs.
	Context, Sync string
}

func viewOf(f *model.File) *fileView {
	s, v := newScope(f), &fileView{File: f}
	if f.Table != nil || f.Module != nil {
		v.Gen = s.gen()
	}
	if m := f.Module; m != nil {
		if m.Application {
			v.Registry, v.Boot = s.use(registryPath, "registry"), s.use(bootPath, "boot")
		}
		if m.Bindings != nil {
			v.BindingList = s.declare("fitBindings")
		}
		for _, code := range slices.Concat(m.Modules, m.Tables) {
			s.importByPath(code, m.Path)
		}
		v.Bindings = s.bindings(m)
		v.Modules, v.Tables, v.Defaults = s.codes(m.Modules), s.codes(m.Tables), s.flags(model.FlagNames(m.Defaults)...)
	}
	if f.Table != nil {
		v.List = s.declare("fit" + strings.TrimPrefix(f.Table.Name, "Fit"))
		for _, c := range f.Table.Components {
			v.add(s, c)
		}
	}
	v.LinkTo = s.codes(f.Links)
	for _, forward := range f.Forwards {
		v.Bridged = append(v.Bridged, model.Forward{Name: forward.Name, Value: model.Code(s.code(forward.Value))})
	}
	for _, in := range f.Injectors {
		v.Functions = append(v.Functions, s.injector(in))
	}
	for _, a := range f.Accessors {
		v.Helpers = append(v.Helpers, s.accessor(a))
	}
	if f.Group != "" {
		v.Context, v.Sync = s.use("context", "context"), s.use("sync", "sync")
	}
	imports := s.importList()
	for _, path := range f.Imports {
		if s.imports[path] == "" {
			imports = append(imports, model.Import{Name: "_", Path: path})
		}
	}
	if f.Extension != nil {
		imports = append(imports, f.Extension.Imports...)
	}
	v.ImportGroups = importGroups(imports)
	return v
}

func (v *fileView) add(s *scope, c *model.Component) {
	e := s.entry(c)
	if c.Generic != nil {
		v.Generics = append(v.Generics, e)
		return
	}
	v.Entries = append(v.Entries, e)
	if c.Kind == model.Contract {
		v.Contracts = append(v.Contracts, s.contract(c))
	}
}

// bindings returns those of m, with their types spelled out.
func (s *scope) bindings(m *model.Module) (groups []model.Bindings) {
	for _, group := range m.Bindings {
		group.List = slices.Clone(group.List)
		for i := range group.List {
			b := &group.List[i]
			s.importByPath(b.Type+b.Implementer, m.Path)
			b.Type, b.Implementer = model.Code(s.code(b.Type)), model.Code(s.code(b.Implementer))
		}
		groups = append(groups, group)
	}
	return groups
}

func (s *scope) codes(list []model.Code) []string {
	var texts []string
	for _, c := range list {
		texts = append(texts, s.code(c))
	}
	return texts
}

// A contract is the generated implementation of an interface of getters.
type contract struct {
	Name, Interface, Receiver string
	Getters                   []getter
}

type getter struct {
	Name, Field, Holder    string
	Context, Result, Error string
	// Background is the name of the import context, if the holder's Get takes a
	// context and the getter has none.
	Background string
}

func (s *scope) contract(c *model.Component) *contract {
	v := &contract{Name: string(c.Value), Interface: s.code(c.Type.Code), Receiver: s.call}
	for i, g := range c.Getters {
		out := getter{
			Name: g.Name, Field: holderName(c, i), Holder: s.code(c.Needs[i].Type.Code),
			Context: s.code(g.Context), Result: s.code(g.Result), Error: s.code(g.Error),
		}
		if g.Context == "" && g.Error != "" {
			out.Background = s.use("context", "context")
		}
		v.Getters = append(v.Getters, out)
	}
	return v
}

// holderName names the field behind a getter, unlike any method of the contract.
func holderName(c *model.Component, i int) string {
	return numbered("for"+c.Getters[i].Name, func(name string) bool { return slices.Contains(c.Methods, name) })
}
