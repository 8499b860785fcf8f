package registry_test

import (
	"context"
	"fmt"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// bare declares a part that has only a constructor, which calls during, and a destroy hook.
func (r *rig) bare(name string, flags gen.Flags, during func(*gen.Call), needs ...gen.Need) {
	r.add(name, flags, needs...).Initialize = nil
	c := &r.components[len(r.components)-1]
	build := c.New
	c.Flags, c.New = c.Flags&^gen.Blocks, func(call *gen.Call) {
		if build(call); during != nil {
			during(call)
		}
	}
}

func TestAFailureAmongBareConstructorsUndoesThoseBefore(t *testing.T) {
	for want, fail := range map[string]func(*gen.Call){
		"injected":       func(c *gen.Call) { c.Err = errInjected },
		"boom":           func(*gen.Call) { panic("boom") },
		"runtime.Goexit": func(*gen.Call) { runtime.Goexit() },
	} {
		r := newRig()
		r.bare("a", 0, nil)
		r.bare("b", 0, nil, takes("a"))
		r.bare("c", 0, fail, takes("b"))
		r.bare("d", 0, nil)
		assert.ErrorContains(t, create(t, r.module()).Start(t.Context()), want)
		assert.Equal(t, []string{"a#1", "b#1", "c#1"}, r.saw("create"), want)
		assert.Equal(t, []string{"b#1", "a#1"}, r.saw("destroy"), want)
		assert.Equal(t, []string{"b#1", "a#1"}, r.saw("cleanup"), want)
	}
}

func TestBareConstructorsEndWithTheStartsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(background)
	r := newRig()
	r.bare("a", 0, func(*gen.Call) { cancel() })
	r.bare("b", 0, nil)
	assert.ErrorIs(t, create(t, r.module()).Start(ctx), context.Canceled)
	assert.Equal(t, []string{"a#1"}, r.saw("create"))
}

func TestABareConstructorMayLookUpALaterOneButNotItself(t *testing.T) {
	var c *registry.Container
	r := newRig()
	r.bare("shared", 0, nil)
	r.bare("first", 0, func(*gen.Call) {
		named(t, c, "later")
		_, err := registry.Named[*part](c, "first")
		assert.ErrorIs(t, err, registry.ErrCycle)
	}, takes("shared"))
	r.bare("later", 0, nil, takes("shared"))
	r.bare("lazy", gen.Lazy, nil)
	r.bare("last", 0, nil, takes("later"), takes("lazy"))
	c = create(t, r.module())
	require.NoError(t, c.Start(background))
	require.NoError(t, c.Stop(background))
	assert.Equal(t, []string{"shared#1", "first#1", "later#1", "lazy#1", "last#1"}, r.saw("create"))
	assert.Equal(t, []string{"last#1", "lazy#1", "first#1", "later#1", "shared#1"}, r.saw("destroy"))
}

func TestABareConstructorGetsANilPointerAsNoValue(t *testing.T) {
	var got []any
	none := makes("none", 0, func([]any) *part { return nil })
	user := makes("user", 0, func(args []any) word { got = append(got, args...); return "" }, optional(needs[fmt.Stringer]()))
	require.NoError(t, create(t, moduleOf(none, user)).Start(background))
	assert.Equal(t, []any{nil}, got)
}
