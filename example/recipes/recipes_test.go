package recipes_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/example/recipes"
	"github.com/fitscan/fit/example/recipes/fitgen"
	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/fittest"
)

var errRefused = errors.New("refused")

// A bank is a source of rates, with a clock that the test sets.
type bank struct {
	now     time.Time
	asked   []string
	bounded bool // the last call had a deadline
}

func (b *bank) Rate(ctx context.Context, currency string) (int, error) {
	b.asked = append(b.asked, currency)
	if _, b.bounded = ctx.Deadline(); currency == "XXX" {
		return 0, errRefused
	}
	return len(b.asked), nil
}

func (b *bank) start(t *testing.T, opts ...registry.Option) *registry.Container {
	clock := recipes.Clock(func() time.Time { return b.now })
	return fittest.Start(t, fitgen.Module, append(opts, registry.Supply[recipes.Rates](b), registry.Supply(clock))...)
}

func rate(t *testing.T, c *registry.Container, currency string) int {
	cents, err := fittest.Get[recipes.Rates](t, c).Rate(t.Context(), currency)
	require.NoError(t, err)
	return cents
}

// A subscriber is a function that is told of sweeps.
type subscriber func(recipes.Swept) error

func (s subscriber) Handle(_ context.Context, event recipes.Swept) error { return s(event) }

func subscribe(name string, s subscriber) registry.Option {
	return registry.WithRegistrations(registry.Instance[recipes.Subscriber[recipes.Swept]](name, s))
}

func TestTimeoutEndsTheContextOfTheCall(t *testing.T) {
	b := &bank{}
	rate(t, b.start(t), "USD")
	assert.True(t, b.bounded)

	wait := func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }
	call := &lifecycle.Call{Method: "Rate", Params: map[string]string{"after": "1ms"}}
	assert.ErrorIs(t, new(recipes.Timeout).Around(t.Context(), call, wait), context.DeadlineExceeded)
	call.Params["after"] = "soon"
	assert.ErrorContains(t, new(recipes.Timeout).Around(t.Context(), call, wait), "the timeout of Rate")
}

func TestCacheRepeatsResultsUntilTheyExpireAndNoErrors(t *testing.T) {
	b := &bank{}
	c := b.start(t)
	assert.Equal(t, []int{1, 2, 1}, []int{rate(t, c, "USD"), rate(t, c, "GBP"), rate(t, c, "USD")})
	b.now = b.now.Add(time.Minute)
	assert.Equal(t, 3, rate(t, c, "USD"))
	for range 2 {
		_, err := fittest.Get[recipes.Rates](t, c).Rate(t.Context(), "XXX")
		assert.ErrorIs(t, err, errRefused)
	}
	assert.Equal(t, []string{"USD", "GBP", "USD", "XXX", "XXX"}, b.asked)
}

func TestTheJobFollowsAReloadAndEndsWithTheProgram(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	b, settings, sweeps := &bank{}, map[string]string{"sweeper.every": "1h"}, 0
	c := b.start(t, registry.WithConfig(config.Map(settings)), subscribe("third", func(recipes.Swept) error {
		if sweeps++; sweeps == 3 {
			stop()
		}
		return nil
	}))
	statistics := fittest.Get[*recipes.Statistics](t, c)
	rate(t, c, "USD")
	b.now = b.now.Add(time.Minute)
	rate(t, c, "GBP")
	ran := make(chan error)
	go func() { ran <- c.Run(ctx) }()

	settings["sweeper.every"] = "0s"
	assert.ErrorContains(t, c.Reload(t.Context()), "must be positive")
	settings["sweeper.every"] = "1ms"
	require.NoError(t, c.Reload(t.Context()))
	require.NoError(t, <-ran)
	assert.EqualValues(t, 1, statistics.Swept.Load())
}

func TestEverySubscriberGetsAnEvent(t *testing.T) {
	refuse := func(recipes.Swept) error { return errRefused }
	c := new(bank).start(t, subscribe("a", refuse), subscribe("z", refuse))
	err := fittest.Get[*recipes.Topic[recipes.Swept]](t, c).Publish(t.Context(), recipes.Swept{Entries: 2})
	assert.EqualError(t, err, "refused\nrefused")
	assert.EqualValues(t, 2, fittest.Get[*recipes.Statistics](t, c).Swept.Load())
}
