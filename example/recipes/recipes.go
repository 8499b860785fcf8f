// Package recipes holds small components to copy into a program: a timeout, a cache,
// a scheduled job and an event bus. docs/recipes.md explains them.
//
//fit:scan .
package recipes

import "context"

// Rates gives the price of a currency in euro cents.
type Rates interface {
	//fit:around Cache ttl=1m
	//fit:around Timeout after=2s
	Rate(ctx context.Context, currency string) (int, error)
}

// The program supplies the source of rates, and the clock.
var (
	//fit:external
	_ Rates

	//fit:external
	_ Clock
)
