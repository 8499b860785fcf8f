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
	added    []*gen.Component
	removed  map[string]bool
	switched map[string]bool
	// filled says that the registrar's Register callback has run.
	filled bool
}

// hides reports whether a component that was not registered must give way.
func (e edits) hides(name string) bool {
	return e.removed[name] || slices.ContainsFunc(e.added, func(def *gen.Component) bool { return def.Name == name })
}

// edit returns in with the registrations applied to the container at path.
func (r *realm) edit(in inputs, path string, registrations []Registration) (inputs, error) {
	old := in.edits[path]
	e := edits{slices.Clone(old.added), cloneOrMake(old.removed), cloneOrMake(old.switched), old.filled}
	var errs []error
	for _, reg := range registrations {
		if reg.def != nil {
			reg.name = reg.def.Name
		}
		at := slices.IndexFunc(e.added, func(def *gen.Component) bool { return def.Name == reg.name })
		given, overridable := r.provides(path, reg.name)
		exists := at >= 0 || given && !e.removed[reg.name]
		switch {
		case reg.err != nil:
			errs = append(errs, fmt.Errorf("cannot register %q: %w", reg.name, reg.err))
			continue
		case reg.def == nil && !exists:
			errs = append(errs, errorOf(ErrNotFound, "cannot remove or switch %q: no component has that name", reg.name))
			continue
		case reg.def == nil && !reg.remove:
			e.switched[reg.name] = reg.on
			continue
		case reg.def != nil && exists && !r.options.Dynamic && (at >= 0 || !overridable):
			errs = append(errs, errorOf(ErrAmbiguous, "duplicate name %q: a component already has it\n"+
				"    hint: use registry.Replace for a fake, or registry.Dynamic() to override", reg.name))
			continue
		case at >= 0:
			e.added = slices.Delete(e.added, at, at+1)
		}
		delete(e.switched, reg.name)
		delete(e.removed, reg.name)
		if reg.def != nil {
			e.added = append(e.added, reg.def)
		} else if given {
			e.removed[reg.name] = true
		}
	}
	in.edits = cloneOrMake(in.edits)
	in.edits[path] = e
	return in, join(errs...)
}

// provides reports whether the container at path has a component called name
// that no registration added, and whether that is an external one.
func (r *realm) provides(path, name string) (found, external bool) {
	for _, d := range r.declared {
		for i := range d.table.Components {
			def := &d.table.Components[i]
			if def.Name == name && (path == r.path || def.More != nil && len(def.More.Parents) > 0) {
				return true, def.Flags&wiring.External != 0
			}
		}
	}
	if p := r.plan.Load(); p != nil {
		for _, v := range p.views {
			for _, n := range v.space.Named(name) {
				if v.space.Path == path && n.Name == name && !slices.Contains(p.inputs.edits[path].added, n.Data.def) {
					return true, false
				}
			}
		}
	}
	return false, false
}

func cloneOrMake[M ~map[K]V, K comparable, V any](m M) M {
	if m == nil {
		return M{}
	}
	return maps.Clone(m)
}
