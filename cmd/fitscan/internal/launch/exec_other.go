//go:build !unix

package launch

import (
	"errors"
	"os"
	"os/exec"
	"os/signal"
)

// Exec runs the program and returns its exit code. The console sends Ctrl-C to
// the program too, so this process only has to outlive it.
func Exec(program string, args []string) (exitCode int, err error) {
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	cmd := exec.Command(program, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	err = cmd.Run()
	var exit *exec.ExitError
	if errors.As(err, &exit) {
		return exit.ExitCode(), nil
	}
	return 0, err
}
