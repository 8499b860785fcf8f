package registry_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

func TestCauseIsTheComponentsOwnError(t *testing.T) {
	r := newRig()
	r.add("db", gen.Lazy)
	r.add("store", gen.Lazy, takes("db"))
	own := fmt.Errorf("cannot connect: %w", errBoom)
	r.fail("create db", own)
	c := r.start(t)

	_, err := registry.Named[*part](c, "store")
	assert.Same(t, own, registry.Cause(err))
	_, err = registry.Named[*part](c, "absent")
	assert.Same(t, err, registry.Cause(err), "the container's own error keeps its message")
	assert.NoError(t, registry.Cause(nil))
}
