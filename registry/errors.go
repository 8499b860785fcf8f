package registry

import (
	"errors"

	"github.com/fitscan/fit/registry/internal/fault"
)

// Errors that the container's own errors match with [errors.Is].
var (
	// ErrNotFound means that no component matches a request.
	ErrNotFound = fault.ErrNotFound
	// ErrAmbiguous means that several components match a request, or a name.
	ErrAmbiguous = fault.ErrAmbiguous
	// ErrCycle means that a component is needed in order to build itself.
	ErrCycle = fault.ErrCycle
	// ErrFrozen means that the container takes no more registrations.
	ErrFrozen = fault.ErrFrozen
	// ErrStopped means that the container or scope has been stopped.
	ErrStopped = fault.ErrStopped
)

// errMoved makes a lookup that a refresh has overtaken begin again.
var errMoved = errors.New("the graph changed during the lookup")

// Cause returns the very error that a constructor or hook gave, without the
// position and the chain that the container has put around it. Of several it
// returns the first. Any other error, and nil, it returns unchanged.
//
// If the code panicked, the result has a method Stack() []byte, which returns the
// whole stack of the panic. [errors.As] finds that method too.
func Cause(err error) error {
	var phase *fault.Phase
	if errors.As(err, &phase) {
		return phase.Cause
	}
	return err
}
