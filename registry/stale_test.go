package registry_test

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// Renaming a method leaves the generated code compiling.
func TestInterfaceThatLostItsImplementerSuggestsFitscan(t *testing.T) {
	r := newRig()
	r.add("holder", 0, gen.Need{Type: (*io.Reader)(nil), Method: "Read"})
	c, err := registry.New(&gen.Module{Format: 1, Packages: []*gen.Package{{Format: 1, Components: r.components}}})
	require.NoError(t, err)
	err = c.Start(background)
	assert.ErrorIs(t, err, registry.ErrNotFound)
	assert.ErrorContains(t, err, "run fitscan")
}
