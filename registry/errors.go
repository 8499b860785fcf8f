package registry

import (
	"errors"
	"fmt"
	"path"
	"runtime"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
)

// Errors that the container's own errors match with [errors.Is].
var (
	// ErrNotFound means that no component matches a request.
	ErrNotFound = errors.New("component not found")
	// ErrAmbiguous means that several components match a request, or a name.
	ErrAmbiguous = errors.New("several components match")
	// ErrCycle means that a component is needed in order to build itself.
	ErrCycle = errors.New("dependency cycle")
	// ErrFrozen means that the container takes no more registrations.
	ErrFrozen = errors.New("the container is frozen")
	// ErrStopped means that the container or scope has been stopped.
	ErrStopped = errors.New("the container is stopped")
)

var (
	// errMoved makes a lookup that a refresh has overtaken begin again.
	errMoved  = errors.New("the graph changed during the lookup")
	errGoexit = errors.New("its goroutine exited (runtime.Goexit)")
)

// A kindError has a message of its own and matches a sentinel.
type kindError struct {
	kind error
	text string
}

func (e *kindError) Error() string { return e.text }
func (e *kindError) Unwrap() error { return e.kind }

func errorOf(kind error, format string, args ...any) error {
	return &kindError{kind, fmt.Sprintf(format, args...)}
}

func problemError(p *problem, hints ...string) error {
	var kind error
	switch p.Kind {
	case wiring.NotFound, wiring.Mismatch:
		kind = ErrNotFound
	case wiring.Ambiguous, wiring.Duplicate:
		kind = ErrAmbiguous
	case wiring.Cycle:
		kind = ErrCycle
	}
	return &kindError{kind, p.Text(hints...)}
}

// A phaseError is the failure of one component's code. However deep in the
// graph that happens, the cause stays on the first line.
type phaseError struct {
	component, pos, phase string
	cause                 error
	plan                  *plan // knows the secrets; it may be nil
	neededBy              []string
}

func failure(n *node, phase string, cause error) error {
	if cause == nil {
		return nil
	}
	return &phaseError{component: fullName(n), pos: n.Pos, phase: phase, cause: cause, plan: n.Data.plan}
}

func (e *phaseError) Unwrap() error { return e.cause }

// Cause returns the very error that a constructor or hook gave, without the
// position and the chain that the container has put around it. Of several it
// returns the first. Any other error, and nil, it returns unchanged.
func Cause(err error) error {
	var e *phaseError
	if errors.As(err, &e) {
		return e.cause
	}
	return err
}

func (e *phaseError) Error() string {
	var b strings.Builder
	if e.pos != "" {
		b.WriteString(e.pos + ": ")
	}
	fmt.Fprintf(&b, "%s failed to %s: %s", e.component, e.phase, e.plan.mask(fmt.Sprint(e.cause)))
	for _, holder := range e.neededBy {
		b.WriteString("\n    needed by " + holder)
	}
	return b.String()
}

// neededBy adds holder to the chain of a dependency's failure.
func neededBy(err error, holder *node) error {
	const longest = 8
	e, ok := err.(*phaseError)
	if !ok || len(e.neededBy) >= longest {
		return err
	}
	longer := *e
	longer.neededBy = append(slices.Clip(e.neededBy), holder.String())
	return &longer
}

// fullName names n within the whole tree of containers.
func fullName(n *node) string {
	if n.Space.Path == "" {
		return n.Name
	}
	return n.Space.Path + "/" + n.Name
}

// guard calls f, and turns a panic into an error.
func guard(f func() error) (err error) {
	defer rescue(&err)
	return f()
}

// rescue is deferred to turn a panic into an error that names where it began.
func rescue(err *error) {
	switch v := recover().(type) {
	case nil:
	case error:
		*err = fmt.Errorf("panic%s: %w", panicSite(), v)
	default:
		*err = fmt.Errorf("panic%s: %v", panicSite(), v)
	}
}

func panicSite() string {
	var pcs [16]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(3, pcs[:])])
	for {
		frame, more := frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "internal/runtime/") {
			return fmt.Sprintf(" at %s:%d", path.Join(path.Base(path.Dir(frame.File)), path.Base(frame.File)), frame.Line)
		}
		if !more {
			return ""
		}
	}
}

// join is [errors.Join], except that a single error stays itself.
func join(errs ...error) error {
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
