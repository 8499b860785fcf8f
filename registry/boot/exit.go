package boot

import (
	"cmp"
	"fmt"
	"io"
)

// report prints err, followed by the stack of each panic in it, and returns the
// code to exit with.
func report(stderr io.Writer, err error) int {
	if err == nil {
		return 0
	}
	fmt.Fprintln(stderr, err)
	printStacks(stderr, err)
	code, failed := exitCode(err)
	if code == 0 && failed {
		return 1
	}
	return code
}

func printStacks(stderr io.Writer, err error) {
	if panicked, ok := err.(interface{ Stack() []byte }); ok {
		fmt.Fprintf(stderr, "\n%s", panicked.Stack())
	}
	for _, cause := range causes(err) {
		printStacks(stderr, cause)
	}
}

// exitCode returns the first code other than 0 that err or one of its causes
// asks for, and whether any cause names no code that a process can exit with.
// So an error that asks for 0 cannot hide another that it is joined with.
func exitCode(err error) (code int, failed bool) {
	if coded, ok := err.(interface{ ExitCode() int }); ok {
		if code = coded.ExitCode(); code < 0 || code > 255 { // an exec.ExitError has -1 after a signal
			return 0, true
		}
		return code, false
	}
	all := causes(err)
	for _, cause := range all {
		c, f := exitCode(cause)
		code, failed = cmp.Or(code, c), failed || f
	}
	return code, failed || len(all) == 0
}

// causes returns the errors that err wraps directly.
func causes(err error) []error {
	switch e := err.(type) {
	case interface{ Unwrap() []error }:
		return e.Unwrap()
	case interface{ Unwrap() error }:
		if cause := e.Unwrap(); cause != nil {
			return []error{cause}
		}
	}
	return nil
}
