package folder

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWithin(t *testing.T) {
	for paths, want := range map[[2]string]bool{
		{"/a", "/a"}: true, {"/a", "/a/b"}: true, {"/", "/a"}: true,
		{"/a", "/ab"}: false, {"/a/b", "/a"}: false, {"", "/a"}: false,
	} {
		assert.Equal(t, want, Within(filepath.FromSlash(paths[0]), filepath.FromSlash(paths[1])), paths)
	}
}

func TestModule(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.MkdirAll(filepath.Join(dir, "m", "odd", "go.mod"), 0o777))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "m", "go.mod"), nil, 0o666))
	for _, below := range []string{"m", "m/odd", "m/not/there"} {
		assert.Equal(t, filepath.Join(dir, "m"), Module(filepath.Join(dir, below)), below)
	}
	assert.NotEqual(t, dir, Module(dir))
}
