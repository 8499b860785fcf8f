package registry

import (
	"context"
	"errors"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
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
		return fault.New(ErrFrozen, "a scope takes no registrations; pass values to Scope with registry.Supply")
	}
	if c.intake.take(registrations) {
		return nil
	}
	r := c.realm
	change := func(in plan.Inputs) (plan.Inputs, error) { return r.editions.apply(in, c.Path(), registrations) }
	switch state := r.stage.current(); {
	case state <= lastOpenState:
		return r.editions.amend(change)
	case state == lifecycle.Serving && r.options.Dynamic:
		return r.transact(context.Background(), func(tx *transaction) (err error) {
			tx.inputs[r], err = change(r.plan().Inputs)
			return err
		})
	case state >= lifecycle.Stopping:
		return fault.New(errors.Join(ErrFrozen, ErrStopped), "%s", ErrStopped)
	default:
		return fault.New(ErrFrozen, "the container is frozen, since it is %s\n"+
			"    hint: register before Start or in OnInitialized, or make it with registry.Dynamic()", state)
	}
}
