package plan

import (
	"sync"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/setup"
)

// A Catalog is the part of a container's description that never changes: its
// module and its options. Fill in the exported fields, and then call Declare.
type Catalog struct {
	// Name is the container's own name, and Path the names that lead to it. Both
	// are empty for a root container.
	Name, Path string
	// Supplies are the values of the Supply options.
	Supplies []setup.Value
	Options  *setup.Container
	Types    RegistryTypes
	// NewSlots is told how many components of a plan are new. It returns a
	// function that gives a distinct slot at each of that many calls.
	NewSlots func(count int) (next func() Slot)

	declared []declaration
	bindings bindings
	// declaredByName indexes declared when the first registration needs it.
	declaredByName func() map[string]*gen.Component
	// ready holds the definition of each supplied value and fake. A component
	// keeps its slot from plan to plan only if its definition is the same.
	ready map[*setup.Value]*gen.Component
}

// Declare reads the tables of module. It fails if one is missing from the
// program, or has a format that this version does not know.
func (c *Catalog) Declare(module *gen.Module) (err error) {
	c.declaredByName = sync.OnceValue(c.indexDeclared)
	c.ready = map[*setup.Value]*gen.Component{}
	for _, values := range [][]setup.Value{c.Supplies, c.Options.Replacements} {
		for i := range values {
			v := &values[i]
			c.ready[v] = ReadyComponent(v.Name, v.Type, v.Value)
		}
	}
	if c.declared, err = declarations(module); err == nil && module.Bindings != nil {
		c.bindings = indexBindings(module.Bindings)
	}
	return err
}

// Inputs are what differs between the plans of one container.
type Inputs struct {
	// Config is nil if the container has no sources.
	Config *conf.Tree
	// edits holds the registrations, by the path of the container that took them.
	edits map[string]edits
}
