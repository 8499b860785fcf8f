//go:build go1.25

package registry_test

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

func TestAChildOutlastsItsInstancesInItsParentsScope(t *testing.T) {
	for _, how := range []string{"unload", "stop"} {
		t.Run(how, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig()
				r.add("db", 0)
				r.add("tx", gen.Scoped, takes("db"))
				r.add("handler", 0, provider("tx"))
				c := newRig().start(t)
				child, err := c.Load(background, "plugin", r.module())
				require.NoError(t, err)
				request := open(t, c)
				_, err = provide(registry.WithScope(background, request), named(t, child, "handler"), 0)
				require.NoError(t, err)
				if how == "unload" {
					require.NoError(t, c.Unload(background, "plugin"))
				}
				require.NoError(t, c.Stop(background))
				assert.Equal(t, "db#1", r.saw("destroy")[2], r.saw("destroy"))
			})
		})
	}
}

func TestAnUnloadWaitsForALookupFromAnotherContainer(t *testing.T) {
	for _, flags := range []gen.Flags{gen.Prototype, gen.Aggregate} {
		t.Run(fmt.Sprint(flags.Stereotype()), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig()
				r.add("db", gen.Private)
				r.add("slow", flags, takes("db"))
				r.on("create slow", func(context.Context, *part) error {
					time.Sleep(time.Second)
					assert.Empty(t, r.saw("destroy"))
					return nil
				})
				c := newRig().start(t)
				_, err := c.Load(background, "plugin", r.module())
				require.NoError(t, err)
				got := async(func() error { _, err := registry.Lookup[*part](c); return err })
				synctest.Wait()
				require.NoError(t, c.Unload(background, "plugin"))
				<-got
			})
		})
	}
}

func TestARequestEndsAChildsInstancesBeforeItsOwn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("user", gen.Scoped)
		r.add("tx", gen.Scoped, takes("user"))
		r.add("handler", 0, provider("tx"))
		c := create(t, moduleOf(r.components[0]))
		require.NoError(t, c.Start(background))
		child, err := c.Load(background, "plugin", moduleOf(r.components[1:]...))
		require.NoError(t, err)
		request := open(t, c)
		ctx, handler := registry.WithScope(background, request), named(t, child, "handler")
		first, err := provide(ctx, handler, 0)
		require.NoError(t, err)
		second, err := provide(ctx, handler, 0)
		require.NoError(t, err)
		assert.Same(t, first, second)
		assert.Same(t, named(t, request, "user"), first.dep(0))

		require.NoError(t, request.Stop(background))
		assert.Equal(t, []string{"tx#1", "user#1"}, r.saw("destroy"))
		_, err = provide(ctx, handler, 0)
		assert.ErrorIs(t, err, registry.ErrStopped)
	})
}

func TestAnUnloadWaitsForAConstructorInItsParentsScope(t *testing.T) {
	for _, flags := range []gen.Flags{gen.Prototype, gen.Scoped} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig()
			r.add("db", 0)
			r.add("slow", flags, takes("db"))
			r.add("handler", 0, provider("slow"))
			r.on("create slow", func(context.Context, *part) error {
				time.Sleep(time.Second)
				assert.NotContains(t, r.saw("destroy"), "db#1", flags.Stereotype())
				return nil
			})
			c := newRig().start(t)
			child, err := c.Load(background, "plugin", r.module())
			require.NoError(t, err)
			ctx, handler := registry.WithScope(background, open(t, c)), named(t, child, "handler")
			got := async(func() error { _, err := provide(ctx, handler, 0); return err })
			synctest.Wait()
			require.NoError(t, c.Unload(background, "plugin"))
			<-got
		})
	}
}
