package plugin_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAnUnfinishedFileIsNotRun(t *testing.T) {
	t.Parallel()
	r := newRig(t, hostModule)
	dir := r.watch()
	text, err := os.ReadFile(script(t, "p", "p 1 plain"))
	require.NoError(t, err)
	open, err := os.OpenFile(filepath.Join(dir, "open"), os.O_WRONLY|os.O_CREATE, 0o755)
	require.NoError(t, err)
	_, err = open.Write(text)
	require.NoError(t, err)

	program, err := os.ReadFile("/proc/self/exe")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "short"), program[:4096], 0o755))
	r.logged("only the beginning of a program")
	script(t, filepath.Join(dir, "later"), "q 1 broken")
	r.logged("no database")
	assert.NotContains(t, r.states.String(), "p1")

	require.NoError(t, open.Close())
	r.await("Ann", "p1: hi Ann")
}
