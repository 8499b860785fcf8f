package fault

import (
	"errors"
	"fmt"
	"path"
	"runtime"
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

// Rescue is deferred to turn a panic into an error that names where it began.
func Rescue(err *error) {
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
