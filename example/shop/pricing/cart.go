package pricing

import (
	"fmt"

	"github.com/fitscan/fit/example/shop/catalog"
)

// A Bill is the lines of an order and their sum.
type Bill struct {
	Lines    []Line `json:"lines"`
	Cents    int64  `json:"cents"`
	Currency string `json:"currency"`
}

func (b *Bill) add(line Line) {
	b.Lines = append(b.Lines, line)
	b.Cents += line.Cents
}

// A Cart gathers one order. It has state, so whoever asks gets a new one.
//
//fit:component
//fit:prototype
type Cart struct {
	rules []Rule
	bill  Bill
}

// NewCart returns an empty cart.
//
//fit:value currency "${pricing.currency:EUR}"
func NewCart(rules []Rule, currency string) *Cart {
	return &Cart{rules: rules, bill: Bill{Currency: currency}}
}

// Add puts a product in the cart.
func (c *Cart) Add(p catalog.Product, quantity int64) {
	c.bill.add(Line{fmt.Sprintf("%d x %s", quantity, p.Name), quantity * p.Cents})
}

// Checkout applies the rules. It is the last call on a cart.
func (c *Cart) Checkout() Bill {
	for _, rule := range c.rules {
		c.bill.add(rule.Apply(c.bill.Cents))
	}
	return c.bill
}
