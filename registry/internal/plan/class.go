package plan

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// copyOfClass completes the definition of a registry.Class. own has its name, its
// type and its qualifiers, and the rest comes from the scanned component of that type.
// As with a class in the configuration, that one keeps what requests know it by,
// and what decides whether it is active.
func (c *Catalog) copyOfClass(own *gen.Component) (*gen.Component, error) {
	class, err := c.classOf(own.Type)
	if err != nil {
		return nil, err
	}
	def, more := *class.Data.Def, *More(class)
	var qualifiers gen.More
	if own.More != nil {
		qualifiers = *own.More
	}
	more.Aliases, more.Order, more.Package = qualifiers.Aliases, qualifiers.Order, class.Package
	more.Tags, more.Parents, more.When, more.Prefix = nil, nil, nil, ""
	flags := class.Flags &^ (wiring.Preferred | wiring.Default | wiring.Inactive | wiring.Derived)
	for _, choice := range [...]wiring.Flags{
		wiring.Singleton | wiring.Prototype | wiring.Aggregate | wiring.Scoped,
		wiring.Lazy | wiring.Eager,
		wiring.Export | wiring.Private,
	} {
		if own.Flags&choice != 0 {
			flags &^= choice
		}
	}
	def.Name, def.Flags, def.More = own.Name, flags|own.Flags, &more
	if !def.Flags.Shared() && (flags&wiring.Registrar != 0 || len(more.Run)+len(more.Serve)+len(more.Health) > 0) {
		return nil, fmt.Errorf("%s is a registrar or has a run or health method, so it must be a singleton, not %s", class, def.Flags.Stereotype())
	}
	return &def, nil
}

// classOf finds the one scanned component that has the type, and code that builds it.
func (c *Catalog) classOf(key any) (*Node, error) {
	var found []*Node
	hint := "mark it //fit:component, and //fit:inactive if it is only a pattern; then run fitscan"
	flipped := (*Plan).Flip(nil, key)
	for _, n := range c.declaredNodes() {
		repeats := func(o *Node) bool { return o.Name == n.Name && o.Package == n.Package }
		switch {
		case !isClass(n):
		case n.Type == key && !slices.ContainsFunc(found, repeats):
			found = append(found, n)
		case n.Type == flipped:
			hint = fmt.Sprintf("%s is one; write registry.Class[%s]", n, typekey.Describe(flipped))
		}
	}
	if patterns := slices.DeleteFunc(slices.Clone(found), func(n *Node) bool { return n.Flags&wiring.Inactive == 0 }); len(patterns) == 1 {
		found = patterns
	}
	switch len(found) {
	case 0:
		return nil, fault.New(fault.ErrNotFound, "no component of the container's module has the type %s\n    hint: %s", typekey.Describe(key), hint)
	case 1:
		return found[0], nil
	}
	return nil, fault.New(fault.ErrAmbiguous, "%s is the type of both %s and %s\n"+
		"    hint: have exactly one component of that type that is //fit:inactive, and it is taken as the pattern", typekey.Describe(key), found[0], found[1])
}

// isClass reports whether other components can be made after the pattern of n.
func isClass(n *Node) bool {
	return n.Flags&(wiring.External|wiring.Ready|wiring.Proxy) == 0 && n.Flags.IsComponent()
}

// complete returns the registration with all that the module has to add to it, or
// with its Err set.
func (c *Catalog) complete(reg Edit, path string) Edit {
	switch {
	case reg.Err != nil:
	case reg.Class:
		reg.Def, reg.Err = c.copyOfClass(reg.Def)
	case reg.Target != "" && path == "":
		reg.Err = errors.New("a link leads to an ancestor, and the root container has none")
	case reg.Target != "" && reg.Def.Flags&wiring.Lazy != 0:
		reg.Err = errors.New("a link builds nothing, so it cannot be lazy")
	}
	return reg
}
