package registry_test

import (
	"context"
	"io"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

type lentFile struct {
	path   string
	closed bool
}

func (f *lentFile) Close() error { f.closed = true; return nil }

func TestABorrowedFactoryOfAnUnsuppliedExternal(t *testing.T) {
	external := gen.Component{Name: "file", Type: (*io.Closer)(nil), Flags: gen.External}
	c, err := registry.New(&gen.Module{Format: 2, Packages: []*gen.Package{{Format: 2, Components: []gen.Component{external}}}}, registry.Supply("a.txt"))
	require.NoError(t, err)
	before, err := c.Snapshot()
	require.NoError(t, err)
	require.Len(t, before.Unsupplied, 1)

	wanted := before.Unsupplied[0]
	open := func(_ context.Context, in reflect.Value) (any, error) {
		return &lentFile{path: in.Field(0).String()}, nil
	}
	require.NoError(t, c.Register(registry.FactoryOf(wanted.Name, wanted.Type, reflect.TypeFor[struct{ Path string }](), open).Borrowed()))
	require.NoError(t, c.Start(background))
	after, err := c.Snapshot()
	require.NoError(t, err)
	assert.Empty(t, after.Unsupplied)
	file, err := registry.Get[io.Closer](c)
	require.NoError(t, err)
	require.NoError(t, c.Stop(background))
	assert.Equal(t, &lentFile{path: "a.txt"}, file)
}

func TestFactoryOfChecksItsTypes(t *testing.T) {
	c, err := registry.New(&gen.Module{Format: 2})
	require.NoError(t, err)
	closer, one := reflect.TypeFor[io.Closer](), func(context.Context, reflect.Value) (any, error) { return 1, nil }
	assert.ErrorContains(t, c.Register(registry.FactoryOf("file", closer, closer, one)), "takes a type, a struct type and a function")
	require.NoError(t, c.Register(registry.FactoryOf("file", closer, reflect.TypeFor[struct{}](), one)))
	assert.ErrorContains(t, c.Start(background), "the function returned int, not io.Closer")
}
