package fault

import (
	"errors"
	"fmt"
	"path"
	"runtime"
	"runtime/debug"
	"strings"
)

// ErrGoexit stands for the result of code that ended its goroutine instead of
// returning, as testing.T.Fatal does.
var ErrGoexit = errors.New("its goroutine exited (runtime.Goexit)")

// Guard calls f, and turns a panic into an error.
func Guard(f func() error) (err error) {
	defer Rescue(&err)
	return f()
}

// Rescue is deferred to turn a panic into an error. Its message names where the
// panic began, and its method Stack returns the whole stack.
func Rescue(err *error) {
	if v := recover(); v != nil {
		*err = &panicError{v, panicSite(), debug.Stack()}
	}
}

type panicError struct {
	value any
	site  string
	stack []byte
}

func (e *panicError) Error() string { return fmt.Sprintf("panic%s: %v", e.site, e.value) }

// Stack returns the stack of the goroutine at the panic, as [debug.Stack] has it.
func (e *panicError) Stack() []byte { return e.stack }

// Unwrap returns the value of the panic, if that is an error.
func (e *panicError) Unwrap() error {
	err, _ := e.value.(error)
	return err
}

// LogArgs returns the arguments with which to log err: the error, and the stack
// of the first panic in it.
func LogArgs(err error) []any {
	if panicked := (*panicError)(nil); errors.As(err, &panicked) {
		return []any{"error", err, "stack", string(panicked.stack)}
	}
	return []any{"error", err}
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
