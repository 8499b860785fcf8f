package registry_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// A conn logs the calls of its hooks.
type conn struct {
	calls []string
	err   error
}

func (c *conn) note(call string) error              { c.calls = append(c.calls, call); return nil }
func (c *conn) Close() error                        { _ = c.note("close"); return c.err }
func (c *conn) PostConstruct(context.Context) error { return c.note("construct") }
func (c *conn) OnStarted(context.Context) error     { return c.note("started") }

// makes declares a component of type T.
func makes[T any](name string, flags gen.Flags, build func(args []any) T, needs ...gen.Need) gen.Component {
	return gen.Component{Name: name, Type: (*T)(nil), Flags: flags, Needs: needs, New: func(c *gen.Call) { c.Value = build(c.Args) }}
}

func needs[T any]() gen.Need { return gen.Need{Type: (*T)(nil)} }

// live starts the components, looks up a T in a scope twice, and stops them.
func live[T any](t *testing.T, during func(*registry.Container), components ...gen.Component) {
	t.Helper()
	c := create(t, moduleOf(components...))
	require.NoError(t, c.Start(background))
	for range 2 {
		scope, err := c.Scope(background)
		require.NoError(t, err)
		get[T](t, scope)
		require.NoError(t, scope.Stop(background))
	}
	during(c)
	require.NoError(t, c.Stop(background))
}

func TestAnEmbeddedDependencyKeepsItsOwner(t *testing.T) {
	type session struct{ *conn }
	for _, flags := range []gen.Flags{0, gen.Scoped, gen.Aggregate, gen.Prototype} {
		pool := &conn{}
		live[*session](t, func(*registry.Container) { assert.Equal(t, []string{"construct", "started"}, pool.calls) },
			makes("pool", 0, func([]any) *conn { return pool }),
			makes("session", flags, func(args []any) *session { return &session{args[0].(*conn)} }, needs[*conn]()))
		assert.Equal(t, []string{"construct", "started", "close"}, pool.calls)
	}
}

func TestAnEmbeddedPrototypeIsClosedByItsHolder(t *testing.T) {
	type session struct{ io.Closer }
	own := &conn{}
	live[*session](t, func(*registry.Container) {},
		makes("conn", gen.Prototype, func([]any) io.Closer { return own }),
		makes("session", 0, func(args []any) *session { return &session{args[0].(io.Closer)} }, needs[io.Closer]()))
	assert.Equal(t, []string{"construct", "close"}, own.calls)
}

func TestALentObjectIsClosedAfterItsOwner(t *testing.T) {
	type cluster struct{ admin *conn }
	for _, flags := range []gen.Flags{0, gen.Scoped} {
		for _, hasHook := range []bool{true, false} {
			admin := &conn{}
			owner := makes("cluster", 0, func([]any) *cluster { return &cluster{admin} })
			if hasHook {
				owner.More = &gen.More{Destroy: []gen.Func{func(*gen.Call) { assert.NotContains(t, admin.calls, "close") }}}
			}
			live[io.Closer](t, func(*registry.Container) { assert.NotContains(t, admin.calls, "close") }, owner,
				makes("admin", flags, func(args []any) io.Closer { return args[0].(*cluster).admin }, needs[*cluster]()))
			admin.calls = admin.calls[max(0, len(admin.calls)-2):]
			assert.Equal(t, "close", admin.calls[1])
			assert.NotEqual(t, "close", admin.calls[0])
			if flags == gen.Scoped {
				assert.Equal(t, "construct", admin.calls[0])
			}
		}
	}
}

func TestAnObjectOfferedTwiceCountsOnce(t *testing.T) {
	for _, dependsOnIt := range []bool{true, false} {
		object := &conn{}
		alias := makes("alias", 0, func([]any) io.Closer { return object })
		if dependsOnIt {
			alias.Needs = []gen.Need{needs[*conn]()}
		}
		explicit := makes("explicit", gen.Named, func([]any) io.Closer { return object })
		live[*conn](t, func(c *registry.Container) {
			assert.Equal(t, []io.Closer{object}, get[[]io.Closer](t, c))
			assert.Equal(t, map[string]io.Closer{"explicit": object}, get[map[string]io.Closer](t, c))
		}, makes("conn", 0, func([]any) *conn { return object }), alias, explicit)
		assert.Equal(t, []string{"construct", "started", "close"}, object.calls)
	}
}

func TestAHoldersOwnTeardownSparesASharedObject(t *testing.T) {
	for _, first := range []bool{true, false} {
		object := &conn{}
		both := []gen.Component{makes("a", 0, func([]any) *conn { return object }), makes("b", 0, func([]any) io.Closer { return object })}
		both[map[bool]int{true: 0, false: 1}[first]].More = &gen.More{Destroy: []gen.Func{func(*gen.Call) {}}}
		live[*conn](t, func(*registry.Container) {}, both...)
		assert.NotContains(t, object.calls, "close")
	}
}

func TestClosingWhatIsClosedIsNoError(t *testing.T) {
	for _, closed := range []error{net.ErrClosed, os.ErrClosed} {
		object := &conn{err: fmt.Errorf("close: %w", closed)}
		live[*conn](t, func(*registry.Container) {}, makes("conn", 0, func([]any) *conn { return object }))
		assert.Contains(t, object.calls, "close")
	}
}

func TestANilPointerReachesAnOptionalInterfaceAsNil(t *testing.T) {
	type app struct{ direct, provided io.Closer }
	live[*app](t, func(c *registry.Container) { assert.True(t, *get[*app](t, c) == app{}) },
		makes("off", 0, func([]any) *conn { return nil }),
		makes("app", 0, func(args []any) *app {
			direct, _ := args[0].(io.Closer)
			provided, _ := args[1].(registry.Provider[io.Closer]).Get(background)
			return &app{direct, provided}
		}, optional(needs[io.Closer]()), optional(needs[registry.Provider[io.Closer]]())))
}
