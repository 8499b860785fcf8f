package registry

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/wiring"
)

// lastOpenState is the last state in which every container takes registrations.
const lastOpenState = lifecycle.Initialized

// Register adds components by hand, all of them or none. It fails with
// [ErrFrozen] from the start on, unless the container is [Dynamic].
//
// In a Dynamic container a registration overrides a component of the same name,
// and while it serves each call is one transaction, as [Refresh] is.
func (c *Container) Register(registrations ...Registration) error {
	if c.scope != nil {
		return errorOf(ErrFrozen, "a scope takes no registrations; pass values to Scope with registry.Supply")
	}
	if c.intake.take(registrations) {
		return nil
	}
	r := c.realm
	change := func(in inputs) (inputs, error) { return r.edit(in, c.Path(), registrations) }
	switch state := r.stage(); {
	case state <= lastOpenState:
		return r.amend(change)
	case state == lifecycle.Serving && r.options.Dynamic:
		return r.transact(context.Background(), func(tx *transaction) (err error) {
			tx.inputs[r], err = change(r.plan.Load().inputs)
			return err
		})
	case state >= lifecycle.Stopping:
		return &kindError{errors.Join(ErrFrozen, ErrStopped), ErrStopped.Error()}
	default:
		return errorOf(ErrFrozen, "the container is frozen, since it is %s\n"+
			"    hint: register before Start or in OnInitialized, or make it with registry.Dynamic()", state)
	}
}

// edits are the registrations of one container.
type edits struct {
	added []*gen.Component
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

// edit returns in with the registrations applied to the container at path. What
// a plan was made from is copied, not changed.
func (r *realm) edit(in inputs, path string, registrations []Registration) (inputs, error) {
	e := in.edits[path]
	if err := r.checkRegistrations(e, path, registrations); err != nil {
		return in, err
	}
	if r.plan.Load() != nil || e.byName == nil {
		e = edits{slices.Clone(e.added), cloneOrMake(e.byName), cloneOrMake(e.switched), e.filled}
		in.edits = cloneOrMake(in.edits)
	}
	for _, reg := range registrations {
		if reg.def == nil && !reg.remove {
			e.switched[reg.name] = reg.on
			continue
		}
		if old := e.byName[reg.name]; old != nil {
			e.added = slices.DeleteFunc(e.added, func(def *gen.Component) bool { return def == old })
		}
		delete(e.switched, reg.name)
		e.byName[reg.name] = reg.def
		if reg.def != nil {
			e.added = append(e.added, reg.def)
		} else if given, _ := r.provides(path, reg.name); !given {
			delete(e.byName, reg.name)
		}
	}
	in.edits[path] = e
	return in, nil
}

func (r *realm) checkRegistrations(e edits, path string, registrations []Registration) error {
	var errs []error
	batch := map[string]*gen.Component{}
	for _, reg := range registrations {
		def, edited := batch[reg.name]
		if !edited {
			def, edited = e.byName[reg.name]
		}
		exists, external := def != nil, false
		if !edited {
			exists, external = r.provides(path, reg.name)
		}
		switch {
		case reg.err != nil:
			errs = append(errs, fmt.Errorf("cannot register %q: %w", reg.name, reg.err))
		case reg.def == nil && !exists:
			errs = append(errs, errorOf(ErrNotFound, "cannot remove or switch %q: no component has that name", reg.name))
		case reg.def != nil && exists && !external && !r.options.Dynamic:
			errs = append(errs, errorOf(ErrAmbiguous, "duplicate name %q: a component already has it\n"+
				"    hint: use registry.Replace for a fake, or registry.Dynamic() to override", reg.name))
		case reg.def != nil || reg.remove:
			batch[reg.name] = reg.def
		}
	}
	return join(errs...)
}

// provides reports whether the container at path has a component called name
// that no registration added, and whether that is an external one.
func (r *realm) provides(path, name string) (found, external bool) {
	if def := r.declaredByName()[name]; def != nil && (path == r.path || def.More != nil && len(def.More.Parents) > 0) {
		return true, def.Flags&wiring.External != 0
	}
	if p := r.plan.Load(); p != nil && p.inputs.edits[path].byName[name] == nil {
		for _, v := range p.views {
			if v.space.Path == path {
				return slices.ContainsFunc(v.space.Named(name), func(n *node) bool { return n.Name == name }), false
			}
		}
	}
	return false, false
}

func (r *realm) indexDeclared() map[string]*gen.Component {
	byName := map[string]*gen.Component{}
	for _, d := range r.declared {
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
