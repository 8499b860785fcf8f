// Package launch builds a main package and hands control to it.
package launch

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/fitscan/fit/cmd/fitscan/internal/cache"
)

// ErrBuild means that go build failed, and has said why.
var ErrBuild = errors.New("the build failed")

// Build compiles the main package in dir, and returns the path of the program.
// It lives in the cache folder, as nothing is left to remove it after Exec.
func Build(ctx context.Context, dir string, tags []string, stderr io.Writer) (string, error) {
	var flags []string
	if len(tags) > 0 {
		flags = []string{"-tags=" + strings.Join(tags, ",")}
	}
	home, err := cache.Dir("run", append(flags, dir)...)
	if err != nil || os.MkdirAll(home, 0o700) != nil {
		if home, err = os.MkdirTemp("", "fitscan-run-"); err != nil {
			return "", err
		}
	} else {
		defer cache.Trim(home)
	}
	program := filepath.Join(home, filepath.Base(dir))
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	// Each run builds under a name of its own. Starting that as a link to the
	// last program lets go build skip the linker if nothing has changed.
	temp := filepath.Join(home, rand.Text())
	_ = os.Link(program, temp)
	defer os.Remove(temp)

	// With -buildmode=exe, a package that is not main is an error.
	args := append([]string{"build", "-buildmode=exe", "-o", temp}, flags...)
	cmd := exec.CommandContext(ctx, "go", append(args, ".")...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, stderr, stderr
	cmd.WaitDelay = 5 * time.Second
	if err := cmd.Run(); err != nil {
		if errors.As(err, new(*exec.ExitError)) {
			return "", ErrBuild
		}
		return "", fmt.Errorf("go build: %w", err)
	}
	return program, os.Rename(temp, program)
}
