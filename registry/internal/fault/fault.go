// Package fault holds the container's error types, and turns panics in
// components' code into errors.
package fault

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// The kinds of error. Package registry exports and documents them.
var (
	ErrNotFound  = errors.New("component not found")
	ErrAmbiguous = errors.New("several components match")
	ErrCycle     = errors.New("dependency cycle")
	ErrFrozen    = errors.New("the container is frozen")
	ErrStopped   = errors.New("the container is stopped")
)

// A kindError has a message of its own and matches one of the kinds.
type kindError struct {
	kind error
	text string
}

func (e *kindError) Error() string { return e.text }
func (e *kindError) Unwrap() error { return e.kind }

// New returns an error with the given message that [errors.Is] matches with
// kind, which may be nil.
func New(kind error, format string, args ...any) error {
	return &kindError{kind, fmt.Sprintf(format, args...)}
}

// A Phase is the failure of one component's code. However deep in the graph
// that happens, the cause stays on the first line of the message.
type Phase struct {
	// Component is the component's name, and Pos where it is declared, if known.
	Component, Pos string
	// Verb completes the sentence "X failed to".
	Verb  string
	Cause error
	// Secrets are hidden in the text of Cause.
	Secrets Secrets

	neededBy []string // the components that were waiting for it, nearest first
}

func (e *Phase) Unwrap() error { return e.Cause }

func (e *Phase) Error() string {
	var b strings.Builder
	if e.Pos != "" {
		b.WriteString(e.Pos + ": ")
	}
	fmt.Fprintf(&b, "%s failed to %s: %s", e.Component, e.Verb, e.Secrets.Mask(fmt.Sprint(e.Cause)))
	for _, holder := range e.neededBy {
		b.WriteString("\n    needed by " + holder)
	}
	return b.String()
}

// NeededBy adds holder to the chain of a dependency's failure. It returns any
// error other than a [Phase] unchanged.
func NeededBy(err error, holder fmt.Stringer) error {
	const longestChain = 8
	e, ok := err.(*Phase)
	if !ok || len(e.neededBy) >= longestChain {
		return err
	}
	longer := *e
	longer.neededBy = append(slices.Clip(e.neededBy), holder.String())
	return &longer
}

// Join is [errors.Join], except that a single error stays itself.
func Join(errs ...error) error {
	var found error
	for _, err := range errs {
		if err != nil && found != nil {
			return errors.Join(errs...)
		} else if err != nil {
			found = err
		}
	}
	return found
}
