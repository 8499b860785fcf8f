//go:build go1.25

package registry_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

func TestARollbackWaitsForTheConstructorsThatUseWhatItMade(t *testing.T) {
	for name, flags := range map[string]gen.Flags{"lazy": gen.Lazy, "prototype": gen.Prototype, "aggregate": gen.Aggregate} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig()
				r.add("db", 0)
				r.add("slow", flags, takes("db"))
				r.add("warmer", 0, takes("db"), provider("slow"))
				r.add("broken", 0, takes("warmer"))
				c := r.start(t, silent)
				r.on("init warmer", func(ctx context.Context, p *part) error {
					go func() { _, _ = provide(ctx, p, 1) }() // warms up in the background
					synctest.Wait()
					return nil
				})
				r.on("create slow", func(_ context.Context, p *part) error {
					time.Sleep(time.Second)
					assert.NotContains(t, r.saw("destroy"), p.dep(0).String())
					return nil
				})
				r.fail("create broken", errBoom)
				require.ErrorIs(t, refresh(background, c, "db"), errBoom)
				settle()
			})
		})
	}
}

func TestALookupGetsNoAggregateOfARefreshThatIsOpen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.add("db", 0)
		r.add("stmt", gen.Aggregate, takes("db"))
		r.add("owner", 0, provider("stmt"))
		r.add("user", 0, takes("db"), takes("owner"))
		c := r.start(t)
		r.on("create user", func(ctx context.Context, p *part) error {
			_, err := provide(ctx, p.dep(1), 0)
			time.Sleep(time.Second)
			return errors.Join(err, errBoom)
		})
		refreshed := async(func() error { return refresh(background, c, "db") })
		synctest.Wait()
		scope := open(t, c)
		stmt, err := provide(registry.WithScope(background, scope), named(t, scope, "owner"), 0)
		require.NoError(t, err)
		require.ErrorIs(t, <-refreshed, errBoom)
		assert.NotContains(t, r.saw("destroy"), stmt.dep(0).String(), "the scope is still open")
	})
}

func TestAnAggregateThatARefreshMakesGoesToItsOwnerAtTheCommit(t *testing.T) {
	for _, overtaken := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig()
			r.add("clock", 0)
			r.add("stmt", gen.Aggregate)
			r.add("owner", 0, provider("stmt"))
			r.add("user", 0, takes("clock"), takes("owner"))
			c := r.start(t)
			r.on("create user", func(ctx context.Context, p *part) error {
				_, err := provide(ctx, p.dep(1), 0)
				time.Sleep(time.Second)
				return err
			})
			refreshed := async(func() error { return refresh(background, c, "clock") })
			synctest.Wait()
			made := []string{"stmt#1"}
			if overtaken { // a lookup beside the refresh makes another
				_, err := provide(background, named(t, c, "owner"), 0)
				require.NoError(t, err)
				made = append(made, "stmt#2")
			}
			require.NoError(t, <-refreshed)
			stmt, err := provide(background, named(t, c, "owner"), 0)
			require.NoError(t, err)
			assert.Equal(t, "stmt#1", stmt.String())
			assert.NotContains(t, r.saw("destroy"), "stmt#1")
			require.NoError(t, c.Stop(background))
			assert.Subset(t, r.saw("destroy"), made)
		})
	}
}
