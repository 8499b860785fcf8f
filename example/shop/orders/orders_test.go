package orders_test

import (
	"context"
	"errors"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/example/shop/fitgen"
	"github.com/fitscan/fit/example/shop/orders"
	"github.com/fitscan/fit/example/shop/payment"
	"github.com/fitscan/fit/example/shop/pricing"
	"github.com/fitscan/fit/example/shop/table"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/fittest"
)

var twoCups = orders.Request{Customer: "ann", Items: []orders.Item{{Product: 2, Quantity: 2}}}

type fakeGateway struct {
	charged []int64
	err     error
}

func (f *fakeGateway) Charge(_ context.Context, _ string, cents int64) error {
	f.charged = append(f.charged, cents)
	return f.err
}

func TestPlaceChargesTheTotal(t *testing.T) {
	t.Parallel()
	gateway := &fakeGateway{}
	c := fittest.Start(t, fitgen.Module,
		fittest.Only[*orders.Service](),
		registry.Replace[payment.Gateway](gateway),
		registry.Supply(slog.New(slog.DiscardHandler)),
		registry.WithConfig(config.Map(map[string]int{"sale.percent": 50, "tax.percent": 10})))
	service := fittest.Get[*orders.Service](t, c)

	receipt, err := service.Place(t.Context(), twoCups)
	require.NoError(t, err)
	assert.Equal(t, []int64{660}, gateway.charged)
	assert.Equal(t, []pricing.Line{
		{Text: "2 x Cup", Cents: 1200},
		{Text: "sale 50%", Cents: -600},
		{Text: "tax 10%", Cents: 60},
	}, receipt.Lines)

	stored, err := fittest.Get[table.Table[orders.Order]](t, c).All(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []orders.Order{{ID: receipt.ID, Customer: "ann", Cents: 660, Currency: "EUR"}}, stored)
}

// gatewayFunc is a gateway whose answer can change from call to call.
type gatewayFunc func() error

func (f gatewayFunc) Charge(context.Context, string, int64) error { return f() }

func TestAnOrderIsKeptOnlyIfItIsPaid(t *testing.T) {
	t.Parallel()
	unavailable := payment.ErrUnavailable
	for name, answers := range map[string][]error{
		"declined, and not asked again": {payment.ErrDeclined},
		"paid at the third attempt":     {unavailable, unavailable, nil},
		"unavailable three times":       {unavailable, unavailable, unavailable},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, hangUp := context.WithCancel(t.Context())
			defer hangUp()
			calls, last := 0, answers[len(answers)-1]
			c := fittest.Start(t, fitgen.Module,
				fittest.Only[orders.Desk](),
				registry.Replace[payment.Gateway](gatewayFunc(func() error {
					if calls++; calls == len(answers) {
						hangUp() // which must not undo a paid order
					}
					return answers[calls-1]
				})),
				registry.Supply(slog.New(slog.DiscardHandler)))

			_, err := fittest.Get[orders.Desk](t, c).Place(ctx, twoCups)
			require.ErrorIs(t, err, last)
			assert.Equal(t, len(answers), calls)

			sales, err := fittest.Get[*orders.Report](t, c).Sales(t.Context(), "EUR")
			require.NoError(t, err)
			assert.Equal(t, last == nil, sales.Orders == 1)
		})
	}
}

func TestNothingIsChargedWithoutACart(t *testing.T) {
	t.Parallel()
	gateway, broken := &fakeGateway{}, errors.New("no cart")
	carts := registry.ProviderOf(func(context.Context) (*pricing.Cart, error) { return nil, broken })
	service := orders.NewService(nil, nil, carts, gateway)

	_, err := service.Place(t.Context(), twoCups)
	require.ErrorIs(t, err, broken)
	assert.Empty(t, gateway.charged)
}
