// Package stereotype holds plain data about components: how long their
// instances live, and the [Metadata] that describes each of them.
package stereotype

import "strconv"

// A Stereotype says how many instances a component has and who owns them.
type Stereotype uint8

const (
	// Singleton is one instance per container. It is the default.
	Singleton Stereotype = iota
	// Prototype is a new instance for each request, which the container
	// neither keeps nor destroys.
	Prototype
	// Aggregate is one instance per owner, destroyed after that owner.
	Aggregate
	// Scoped is one instance per scope, destroyed when the scope closes.
	Scoped
)

// String returns the verb of the directive that selects s.
func (s Stereotype) String() string {
	switch s {
	case Singleton:
		return "singleton"
	case Prototype:
		return "prototype"
	case Aggregate:
		return "aggregate"
	case Scoped:
		return "scoped"
	}
	return "stereotype(" + strconv.Itoa(int(s)) + ")"
}
