//go:build unix

package launch

import (
	"fmt"
	"os"
	"syscall"
)

// Exec replaces this process with the program, and returns only if it cannot.
// So each signal reaches the program exactly once, its exit status is the
// command's, and not even SIGKILL can leave it behind.
func Exec(program string, args []string) (exitCode int, err error) {
	err = syscall.Exec(program, append([]string{program}, args...), os.Environ())
	return 0, fmt.Errorf("cannot run %s: %w", program, err)
}
