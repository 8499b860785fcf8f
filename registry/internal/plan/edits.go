package plan

import (
	"fmt"
	"maps"
	"slices"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/wiring"
)

// An Edit is one registration.
type Edit = setup.Edit

// edits are the registrations of one container.
type edits struct {
	added []Edit
	// byName has each of added, and nil for each other component that is removed.
	byName   map[string]*gen.Component
	switched map[string]bool
	// filled says that the registrar's Register callback has run.
	filled bool
}

// hides reports whether a component that was not registered must give way.
func (e edits) hides(name string) bool {
	_, hidden := e.byName[name]
	return hidden
}

// Apply returns in with the registrations applied to the container at path.
// current is the plan in use, if there is one yet; its inputs are not changed.
func (c *Catalog) Apply(in Inputs, current *Plan, path string, registrations []Edit) (Inputs, error) {
	registrations = slices.Clone(registrations)
	for k, reg := range registrations {
		registrations[k] = c.complete(reg, path)
	}
	e := in.edits[path]
	if err := c.checkRegistrations(current, e, path, registrations); err != nil {
		return in, err
	}
	if current != nil || e.byName == nil {
		e = edits{slices.Clone(e.added), cloneOrMake(e.byName), cloneOrMake(e.switched), e.filled}
		in.edits = cloneOrMake(in.edits)
	}
	for _, reg := range registrations {
		if reg.Def == nil && !reg.Remove {
			e.switched[reg.Name] = reg.On
			continue
		}
		if old := e.byName[reg.Name]; old != nil {
			e.added = slices.DeleteFunc(e.added, func(o Edit) bool { return o.Def == old })
		}
		delete(e.switched, reg.Name)
		e.byName[reg.Name] = reg.Def
		if reg.Def != nil {
			e.added = append(e.added, reg)
		} else if given, _ := c.provides(current, path, reg.Name); !given {
			delete(e.byName, reg.Name)
		}
	}
	in.edits[path] = e
	return in, nil
}

func (c *Catalog) checkRegistrations(current *Plan, e edits, path string, registrations []Edit) error {
	var errs []error
	batch := map[string]*gen.Component{}
	for _, reg := range registrations {
		def, edited := batch[reg.Name]
		if !edited {
			def, edited = e.byName[reg.Name]
		}
		exists, external := def != nil, false
		if !edited {
			exists, external = c.provides(current, path, reg.Name)
		}
		switch {
		case reg.Err != nil:
			errs = append(errs, fmt.Errorf("cannot register %q: %w", reg.Name, reg.Err))
		case reg.Def == nil && !exists:
			errs = append(errs, fault.New(fault.ErrNotFound, "cannot remove or switch %q: no component has that name", reg.Name))
		case reg.Def != nil && exists && !external && !c.Options.Dynamic:
			errs = append(errs, fault.New(fault.ErrAmbiguous, "duplicate name %q: a component already has it\n"+
				"    hint: use registry.Replace for a fake, or registry.Dynamic() to override", reg.Name))
		case reg.Def != nil || reg.Remove:
			batch[reg.Name] = reg.Def
		}
	}
	return fault.Join(errs...)
}

// provides reports whether the container at path has a component called name
// that no registration added, and whether that is an external one.
func (c *Catalog) provides(p *Plan, path, name string) (found, external bool) {
	if def := c.declaredByName()[name]; def != nil && (path == c.Path || def.More != nil && len(def.More.Parents) > 0) {
		return true, def.Flags&wiring.External != 0
	}
	if p != nil && p.Inputs.edits[path].byName[name] == nil {
		for _, v := range p.Views {
			if v.Space.Path == path {
				return slices.ContainsFunc(v.Space.Named(name), func(n *Node) bool { return n.Name == name }), false
			}
		}
	}
	return false, false
}

func (c *Catalog) indexDeclared() map[string]*gen.Component {
	byName := map[string]*gen.Component{}
	for _, d := range c.declared {
		for i := range d.table.Components {
			byName[d.table.Components[i].Name] = &d.table.Components[i]
		}
	}
	return byName
}

func cloneOrMake[M ~map[K]V, K comparable, V any](m M) M {
	if m == nil {
		return M{}
	}
	return maps.Clone(m)
}

// Filled returns in with the note that the registrar of the container at path
// has had its Register called. in must be a result of [Catalog.Apply] for path.
func (in Inputs) Filled(path string) Inputs {
	e := in.edits[path]
	e.filled = true
	in.edits[path] = e
	return in
}

// Unfilled reports whether n is a registrar whose Register is still to be called.
func (p *Plan) Unfilled(n *Node) bool {
	return n.Data.Roles&FillsChild != 0 && !p.Inputs.edits[n.Inner().Path].filled
}

// forgetLostBranches drops the registrations of child containers whose registrar
// is no longer active.
func (p *Plan) forgetLostBranches() {
	if len(p.Inputs.edits) == 0 {
		return
	}
	p.Inputs.edits = maps.Clone(p.Inputs.edits)
	maps.DeleteFunc(p.Inputs.edits, func(path string, _ edits) bool { return path != p.catalog.Path && p.ViewAt(path) == nil })
}
