package setup

import "github.com/fitscan/fit/registry/gen"

// An Edit is one registration: it adds, removes or switches the component
// called Name.
type Edit struct {
	Name string
	// Def is the component to add. If it is nil, Remove and On say what to do.
	Def        *gen.Component
	Remove, On bool
	// Class says that Def has only a name, a type and qualifiers, and takes the
	// rest from the scanned component of that type.
	Class bool
	// Target makes the registration a link to the ancestor's component of that
	// name. Def then has only a name and qualifiers.
	Target string
	// Err is a mistake in the registration, which is reported when it is applied.
	Err error
}
