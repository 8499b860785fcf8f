// Under the race detector, a sync.Pool drops what it is given at random.

//go:build !race

package weave_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/lifecycle"
)

func TestACallAllocatesOnceAndNotAtAllWithoutAspects(t *testing.T) {
	refuse := func(context.Context, *lifecycle.Call, next) error { return errBusy }
	through, refusing, ctx := newStore(t, pass, pass, spell), newStore(t, refuse, pass, spell), t.Context()
	assert.Equal(t, 1.0, testing.AllocsPerRun(1000, func() { _, _ = through.One(ctx, 7) }))
	assert.Equal(t, 1.0, testing.AllocsPerRun(1000, func() { _, _ = refusing.Two(ctx, 7) }))
	assert.Equal(t, 1.0, testing.AllocsPerRun(1000, func() { through.Len() }))
	assert.Zero(t, testing.AllocsPerRun(1000, func() { _, _ = through.None(ctx, 7) }))
	assert.Equal(t, 1.0, testing.AllocsPerRun(1000, func() { _, _ = through.Two(ctx, 7) }))
}
