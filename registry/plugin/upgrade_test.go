package plugin_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/plugin"
)

func TestAPluginWithAnAddedMethodLoads(t *testing.T) {
	r := newRig(t, hostModule)
	require.NoError(t, r.Exec(t.Context(), script(t, "p", "p 2 newer")))
	assert.Equal(t, "p2: hi Ann", r.greet("Ann"))
	assert.Contains(t, r.log.String(), "the host lacks Wave")
}

func TestOnlyTheCallThatDisagreesFails(t *testing.T) {
	r := newRig(t, hostModule)
	require.NoError(t, r.Exec(t.Context(), script(t, "p", "p 2 retyped")))
	assert.Contains(t, r.log.String(), "in Greet, argument 1 is string in the host, and int64 in the plugin")
	err := r.fail("Ann")
	assert.ErrorIs(t, err, plugin.ErrMismatch)
	assert.ErrorContains(t, err, "the two sides disagree on api.Greeter.Greet: argument 1 is int64 in the server, and string in the caller")
}

func TestAHostPassesOnWhatItDisagreesWith(t *testing.T) {
	host := module(greeterService(retypedGreet))
	url := settings(map[string]any{"api.Greeter.url": serve(t).URL, "api.Greeter.token": "sesame"})
	for name, r := range map[string]*rig{"to a sibling": newRig(t, host), "to a URL": newRig(t, host, url)} {
		paths := []string{script(t, "c", "caller Ann caller")}
		if name == "to a sibling" {
			paths = append(paths, script(t, "p", "p 1 plain"))
		}
		assert.ErrorContains(t, r.Exec(t.Context(), paths...), `heard "p1: hi Ann"`, name)
	}
}
