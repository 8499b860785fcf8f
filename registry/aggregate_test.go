package registry_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

func TestAParentsAggregateInAChildFollowsARefresh(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("cursor", gen.Aggregate, takes("db"))
	c := r.start(t)
	child, err := c.Load(background, "child", moduleOf())
	require.NoError(t, err)
	named(t, child, "cursor")
	require.NoError(t, refresh(background, c, "db"))
	assert.Equal(t, []string{"cursor#1", "db#1"}, r.saw("destroy"))
	assert.Equal(t, "db#2", named(t, child, "cursor").dep(0).String())
}

func TestAChildsAggregateGoesWithTheChild(t *testing.T) {
	r := newRig()
	r.add("cursor", gen.Aggregate)
	c := newRig().start(t)
	_, err := c.Load(background, "child", r.module())
	require.NoError(t, err)
	_, err = registry.Lookup[*part](c)
	require.NoError(t, err)
	require.NoError(t, c.Unload(background, "child"))
	assert.Equal(t, []string{"cursor#1"}, r.saw("destroy"))
}

func TestAnAggregateMadeDuringARefreshDoesNotOutliveIt(t *testing.T) {
	for _, owner := range []string{"lookup", "owner"} {
		r := newRig()
		r.add("db", 0)
		r.add("watcher", 0, setter(takes("db")))
		r.add("cursor", gen.Aggregate, takes("db"))
		r.add("owner", 0, provider("cursor"))
		c := r.start(t)
		cursor := func() *part {
			if owner == "lookup" {
				return named(t, c, "cursor")
			}
			p, err := provide(background, named(t, c, "owner"), 0)
			require.NoError(t, err)
			return p
		}
		reached, open := r.gate("set watcher")
		refreshed := async(func() error { return refresh(background, c, "db") })
		<-reached
		assert.Equal(t, "db#1", cursor().dep(0).String())
		open()
		require.NoError(t, <-refreshed)
		assert.Equal(t, []string{"cursor#1", "db#1"}, r.saw("destroy"), owner)
		assert.Equal(t, "db#2", cursor().dep(0).String(), owner)
	}
}

func TestARollbackDestroysTheAggregatesThatWereMadeFromItsInstances(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("cursor", gen.Aggregate, takes("db"))
	r.add("owner", 0, provider("cursor"))
	r.add("user", 0, takes("db"), takes("owner"))
	c := r.start(t)
	r.on("create user", func(ctx context.Context, p *part) error {
		_, err := provide(ctx, p.dep(1), 0)
		return errors.Join(err, errBoom)
	})
	require.ErrorIs(t, refresh(background, c, "db"), errBoom)
	assert.Equal(t, []string{"cursor#1", "db#2"}, r.saw("destroy"))
	cursor, err := provide(background, named(t, c, "owner"), 0)
	require.NoError(t, err)
	assert.Equal(t, "db#1", cursor.dep(0).String())
}

func TestAnOldScopeMakesNoOutdatedAggregateForASingleton(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("cursor", gen.Aggregate, takes("db"))
	r.add("owner", 0, provider("cursor"))
	c := r.start(t)
	scope, err := c.Scope(background)
	require.NoError(t, err)
	require.NoError(t, refresh(background, c, "db"))
	cursor, err := provide(registry.WithScope(background, scope), named(t, c, "owner"), 0)
	require.NoError(t, err)
	assert.Equal(t, "db#2", cursor.dep(0).String())
}

func TestAnAggregateThatARefreshOvertakesIsMadeAgain(t *testing.T) {
	r := newRig()
	r.add("db", 0)
	r.add("cursor", gen.Aggregate, takes("db"))
	c := r.start(t)
	reached, open := r.gate("init cursor")
	got := async(func() error { _, err := registry.Named[*part](c, "cursor"); return err })
	<-reached
	require.NoError(t, refresh(background, c, "db"))
	open()
	require.NoError(t, <-got)
	assert.Equal(t, "db#2", named(t, c, "cursor").dep(0).String())
	assert.Contains(t, r.saw("destroy"), "cursor#1")
}
