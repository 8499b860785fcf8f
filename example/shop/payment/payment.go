// Package payment takes the customer's money.
package payment

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
)

// ErrDeclined means that the customer cannot pay.
var ErrDeclined = errors.New("payment declined")

// A Gateway charges a customer.
type Gateway interface {
	//fit:around Retry attempts=3
	Charge(ctx context.Context, customer string, cents int64) error
}

// Settings is the block payment of the configuration.
//
//fit:config prefix=payment
type Settings struct {
	//fit:config desc="the largest order on account, in cents"
	Limit int64
}

// NewSettings returns the defaults.
func NewSettings() *Settings { return &Settings{Limit: 100_000} }

// OnAccount lets customers pay later. It steps aside for any other Gateway.
//
//fit:component
//fit:default
type OnAccount struct {
	settings *Settings    //fit:inject
	log      *slog.Logger //fit:inject
}

// Charge implements Gateway.
func (a *OnAccount) Charge(ctx context.Context, customer string, cents int64) error {
	if cents > a.settings.Limit {
		return fmt.Errorf("%w: the limit is %d cents", ErrDeclined, a.settings.Limit)
	}
	a.log.InfoContext(ctx, "invoice due", "customer", customer, "cents", cents)
	return nil
}
