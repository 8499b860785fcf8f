package registry_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

type (
	memoryStore struct{ _ int }
	remoteStore struct{ _ int }
)

func (*memoryStore) String() string { return "memory" }
func (*remoteStore) String() string { return "remote" }

func TestADefaultThatHasSteppedAsideIsNotBuilt(t *testing.T) {
	memory, remote := (**memoryStore)(nil), (**remoteStore)(nil)
	stringer := gen.Need{Type: (*fmt.Stringer)(nil), Method: "String"}
	for name, test := range map[string]struct {
		rival any // the type of the component that is no default, or nil
		flags gen.Flags
		needs []gen.Need
		built bool
	}{
		"for its own type":           {rival: memory},
		"for an interface":           {rival: remote, needs: []gen.Need{stringer}},
		"for a collection":           {rival: remote, needs: []gen.Need{{Type: (*[]fmt.Stringer)(nil)}}},
		"behind a Provider":          {rival: remote, needs: []gen.Need{{Type: (*registry.Provider[fmt.Stringer])(nil)}}},
		"unless it is alone":         {built: true},
		"unless nothing competes":    {rival: remote, built: true},
		"unless it is marked eager":  {rival: memory, flags: gen.Eager, built: true},
		"unless it is taken by name": {rival: memory, needs: []gen.Need{{Type: memory, Name: "fallback"}}, built: true},
		"unless a Provider has it":   {rival: remote, needs: []gen.Need{stringer, {Type: (*registry.Provider[*memoryStore])(nil)}}, built: true},
	} {
		t.Run(name, func(t *testing.T) {
			built := false
			components := []gen.Component{
				{Name: "fallback", Type: memory, Flags: gen.Default | gen.Named | test.flags, New: func(c *gen.Call) { c.Value, built = &memoryStore{}, true }},
				{Name: "app", Type: (*int)(nil), Needs: test.needs, New: func(c *gen.Call) { c.Value = 1 }},
			}
			if test.rival != nil {
				components = append(components, gen.Component{Name: "rival", Type: test.rival, New: func(c *gen.Call) {
					c.Value = map[bool]any{true: &memoryStore{}, false: &remoteStore{}}[test.rival == memory]
				}})
			}
			c := create(t, moduleOf(components...))
			require.NoError(t, c.Start(t.Context()))
			assert.Equal(t, test.built, built)
			_, err := registry.Named[*memoryStore](c, "fallback")
			require.NoError(t, err)
			assert.True(t, built, "when it is asked for")
		})
	}
}
