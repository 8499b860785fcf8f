//go:build !race

package registry_test

import (
	"reflect"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// Each count includes the one object that a constructor allocates.

type (
	job     struct{ w word }
	request struct{ w word }
)

func TestAllocationsOfLookups(t *testing.T) {
	needsGreeter := []gen.Need{{Type: (*greeter)(nil), Method: "Greet"}}
	c := create(t, moduleOf(says("hi", 0, nil),
		gen.Component{Name: "rig.job", Type: (**job)(nil), Flags: gen.Prototype, Needs: needsGreeter,
			More: &gen.More{Annotations: gen.Names{"prototype"}}, New: func(c *gen.Call) { c.Value = &job{c.Args[0].(word)} }},
		gen.Component{Name: "rig.request", Type: (**request)(nil), Flags: gen.Scoped, Needs: needsGreeter,
			More: &gen.More{Annotations: gen.Names{"scoped"}}, New: func(c *gen.Call) { c.Value = &request{c.Args[0].(word)} }}))
	require.NoError(t, c.Start(background))
	ref, jobs := get[registry.Ref[greeter]](t, c), get[registry.Provider[*job]](t, c)
	var err error
	for name, test := range map[string]struct {
		most float64
		work func()
	}{
		"Get":              {0, func() { _, err = registry.Get[greeter](c) }},
		"Ref.Get":          {0, func() { ref.Get() }},
		"prototype":        {1, func() { _, err = registry.Get[*job](c) }},
		"provided":         {1, func() { _, err = jobs.Get(background) }},
		"scope and lookup": {2, func() { s, _ := c.Scope(background); _, _ = registry.Get[*request](s); err = s.Stop(background) }},
	} {
		assert.LessOrEqual(t, testing.AllocsPerRun(100, test.work), test.most, name)
		require.NoError(t, err)
	}
}

func TestAllocationsOfALife(t *testing.T) {
	const size = 1000
	key := func(k int) any {
		t := reflect.StructOf([]reflect.StructField{{Name: "F" + strconv.Itoa(k), Type: reflect.TypeFor[int]()}})
		return reflect.Zero(reflect.PointerTo(reflect.PointerTo(t))).Interface()
	}
	components := []gen.Component{says("hi", 0, nil)}
	components[0].Name, components[0].Flags = "rig.word", 0
	for k := range size {
		c := gen.Component{Name: "rig.C" + strconv.Itoa(k), Type: key(k), Pos: "rig.go:1:1",
			Needs: []gen.Need{{Type: (*greeter)(nil), Method: "Greet"}}, New: func(c *gen.Call) { c.Value = &job{} }}
		if k > 0 {
			c.Needs = append(c.Needs, gen.Need{Type: key(k - 1)}, gen.Need{Type: key(k / 2)})
		}
		if k%20 == 0 {
			c.More = &gen.More{Destroy: []gen.Func{func(*gen.Call) {}}}
		}
		components = append(components, c)
	}
	m := moduleOf(components...)
	perLife := testing.AllocsPerRun(10, func() {
		c, err := registry.New(m)
		require.NoError(t, err)
		require.NoError(t, c.Start(background))
		require.NoError(t, c.Stop(background))
	})
	assert.LessOrEqual(t, perLife/size, 2.5)
}
