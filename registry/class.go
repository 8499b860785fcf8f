package registry

import (
	"errors"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// Class registers one more component like the scanned one of type T: with the same
// constructor, marked fields and methods, and lifetime. Its settings come from the
// block called name. An empty name stands for the name of the type.
//
//	c.Register(registry.Class[*Pool]("replica")) // reads replica.size, and so on
//
// It does not take over the scanned component's aliases, tags, order, precedence,
// selectors or parents. Mark that one //fit:inactive if it is only a pattern. If the
// container's module has several components of type T, exactly one must be inactive.
func Class[T any](name string) Registration {
	def := plan.ManualComponent(name, typekey.Of[T]())
	return Registration{plan.Edit{Name: def.Name, Def: def, Class: true}}
}

// Link shows an ancestor's component to a child container as one of the child's
// own, called name. target is its name or alias in the nearest ancestor that has one.
// It need not be exported, but must not be private or local.
//
//	c.Load(ctx, "reports", reports.Module, registry.WithRegistrations(registry.Link("db", "replica")))
//
// A request that the link wins gets the ancestor's instance, and follows it through
// a refresh. The ancestor remains its owner, so no hook runs a second time.
func Link(name, target string) Registration {
	edit := plan.Edit{Name: name, Target: target, Def: &gen.Component{Name: name, Flags: wiring.Named | wiring.Ready}}
	if name == "" || target == "" {
		edit.Err = errors.New("a link needs a name and a target")
	}
	return Registration{edit}
}

// WithRegistrations makes a container begin with the registrations, as if they had
// been passed to [Container.Register]. It is for Main, [Container.Load] and
// fittest.Start, which start the container that they make.
func WithRegistrations(registrations ...Registration) Option {
	return containerOption(func(o *setup.Container) {
		for _, r := range registrations {
			o.Registrations = append(o.Registrations, r.edit)
		}
	})
}
