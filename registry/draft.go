package registry

import (
	"fmt"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/typekey"
)

// firstPlan makes sure that r has a plan.
func (r *realm) firstPlan() error {
	r.planning.Lock()
	defer r.planning.Unlock()
	if r.plan() != nil {
		return nil
	}
	return r.redraft(r.inputs)
}

// amend changes the inputs of a realm that has not begun to start.
func (r *realm) amend(change func(plan.Inputs) (plan.Inputs, error)) error {
	r.planning.Lock()
	defer r.planning.Unlock()
	if r.stage() > lastOpenState {
		return ErrFrozen
	}
	in, err := change(r.inputs)
	switch {
	case err != nil:
		return err
	case r.plan() == nil:
		r.tree.mu.Lock()
		r.inputs = in
		r.tree.mu.Unlock()
		return nil
	}
	return r.redraft(in)
}

// redraft installs a plan without a transaction, as it can before the start. It
// refuses one that would wire an existing instance differently.
func (r *realm) redraft(in plan.Inputs) error {
	var parent *plan.Plan
	if r.parent != nil {
		v, _, err := r.parent.view()
		if err != nil {
			return err
		}
		parent = v.Plan
	}
	old := r.plan()
	p := r.newPlan(in, parent, old)

	t := r.tree
	t.mu.Lock()
	defer t.mu.Unlock()
	if old != nil {
		if err := r.checkBuilt(old, p); err != nil {
			return err
		}
	}
	r.install(p, 0)
	r.edition.Load().older.Store(nil)
	return nil
}

func (r *realm) checkBuilt(old, p *plan.Plan) error {
	for _, was := range old.Graph.Nodes {
		s := slotOf(was)
		built := s.head.Load() != nil || s.claim != nil
		if !built && r.parked[s] == nil {
			continue
		}
		n := p.NodeOf(s)
		if n == nil {
			return fault.New(ErrFrozen, "%s is already built, and cannot be taken away before the start", was)
		}
		for k := range n.Needs {
			if (built || takenByConstructor(&n.Needs[k])) && !sameLink(was.Links[k], n.Links[k]) {
				return fault.New(ErrFrozen, "the registration comes too late for %s, which is already built with another %s\n"+
					"    hint: register before the first lookup, or let it take a registry.Provider", was, needText(&n.Needs[k]))
			}
		}
	}
	return nil
}

func needText(d *need) string {
	if d.Type == nil {
		return fmt.Sprintf("%q", d.Name)
	}
	return typekey.Describe(d.Type)
}
