package plan_test

import (
	"bytes"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/internal/typekey"
)

func TestABindingNarrowsTheSearchAndIsStillTested(t *testing.T) {
	reader, buffer := (*io.Reader)(nil), (**bytes.Buffer)(nil)
	components := []gen.Component{
		{Name: "buffer", Type: buffer},
		{Name: "text", Type: (**strings.Reader)(nil)},
		with(component("user", 0), gen.Need{Type: reader}),
	}
	for k, test := range []struct {
		binding gen.Binding
		want    string // "" if both implementers are found
	}{
		{gen.Binding{Type: reader, Implementer: buffer}, "buffer"},
		{gen.Binding{Type: reader, Component: "text"}, "text"},
		{gen.Binding{Interface: "io.Reader", Implementer: buffer}, "buffer"},
		{gen.Binding{Interface: "io.Reader", Component: "text"}, "text"},
		{gen.Binding{Interface: "other/io.Reader", Component: "text"}, ""},
		{gen.Binding{Type: reader, Implementer: (**part)(nil)}, ""},
		{gen.Binding{Type: reader, Implementer: (**strings.Builder)(nil)}, ""},
	} {
		c := catalog(t, setup.Container{})
		require.NoError(t, c.Declare(&gen.Module{Format: 2, Bindings: []gen.Binding{test.binding}, Packages: []*gen.Package{{Format: 2, Components: components}}}))
		p := plan.New(c, plan.Inputs{}, nil, nil)
		if test.want == "" {
			assert.ErrorContains(t, p.Check(), "ambiguous", k)
		} else if assert.NoError(t, p.Check(), k) {
			assert.Equal(t, test.want, node(p, "user").Link(0).Node.Name, k)
		}
	}
}

// The index of types is sized for the declared components, and must grow for the others.
func TestManySuppliedTypes(t *testing.T) {
	var supplies []setup.Value
	user := component("user", 0)
	for k := range 100 {
		key := typekey.For(reflect.ArrayOf(k, reflect.TypeFor[int]()))
		supplies, user = append(supplies, setup.Value{Type: key, Name: fmt.Sprint(k)}), with(user, gen.Need{Type: key})
	}
	c := catalog(t, setup.Container{})
	c.Supplies = supplies
	require.NoError(t, c.Declare(&gen.Module{Format: 2, Packages: []*gen.Package{{Format: 2, Components: []gen.Component{user}}}}))
	p := plan.New(c, plan.Inputs{}, nil, nil)
	require.NoError(t, p.Check())
	for k, l := range node(p, "user").Links() {
		assert.Equal(t, fmt.Sprint(k), l.Node.Name)
	}
}
