package example

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// race reports whether this test was built with the race detector.
var race bool

// TestModules runs the tests of the nested modules, which ./... leaves out.
func TestModules(t *testing.T) {
	t.Parallel()
	var modules []string
	for _, file := range checkoutFiles(t) {
		if dir, ok := strings.CutPrefix(filepath.ToSlash(filepath.Dir(file)), "../"); ok && isModule(file) {
			modules = append(modules, dir)
		}
	}
	require.Contains(t, modules, "example/shop")
	for _, dir := range modules {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			t.Parallel()
			// Their own cache would miss what the programs that they build read.
			args := []string{"test", "-count=1", fmt.Sprint("-race=", race), fmt.Sprint("-short=", testing.Short())}
			if deadline, ok := t.Deadline(); ok { // so that a test that hangs is the one to print its stacks
				args = append(args, fmt.Sprint("-timeout=", time.Until(deadline)*3/4))
			}
			cmd := exec.CommandContext(t.Context(), "go", append(args, "./...")...)
			cmd.Dir = filepath.Join("..", dir)
			cmd.Env = append(cmd.Environ(), "GOWORK=off")
			out, err := cmd.CombinedOutput()
			require.NoError(t, err, "in %s, %s:\n%s", dir, cmd, out)
			t.Logf("%s:\n%s", cmd, out)
		})
	}
}

// checkoutFiles lists the files that a build can depend on. The test cache does
// not see what a subprocess reads, but does note each file that is looked at
// here, so an edit to any of them runs the test again.
func checkoutFiles(t *testing.T) []string {
	t.Helper()
	var files []string
	err := filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || path == "..":
			return err
		case !entry.IsDir():
			files = append(files, path)
			_, err = os.Lstat(path)
		case entry.Name() == "testdata" && !strings.HasPrefix(filepath.ToSlash(path), "../example/"), entry.Name()[0] == '.':
			err = filepath.SkipDir
		}
		return err
	})
	require.NoError(t, err)
	return files
}

func isModule(file string) bool {
	return filepath.Base(file) == "go.mod" && !strings.Contains(filepath.ToSlash(file), "/testdata/")
}
