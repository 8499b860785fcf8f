// Package orders takes orders and reports on them.
package orders

import (
	"context"
	"errors"
	"fmt"

	"github.com/fitscan/fit/example/shop/catalog"
	"github.com/fitscan/fit/example/shop/database"
	"github.com/fitscan/fit/example/shop/payment"
	"github.com/fitscan/fit/example/shop/pricing"
	"github.com/fitscan/fit/example/shop/table"
	"github.com/fitscan/fit/registry"
)

const maxQuantity = 1000

// ErrInvalid means that a request is not a possible order.
var ErrInvalid = errors.New("invalid order")

// An Order is a row of a table.Table.
type Order struct {
	ID       int64  `json:"id"`
	Customer string `json:"customer"`
	Cents    int64  `json:"cents"`
	Currency string `json:"currency"`
}

//fit:component
//fit:order 2
var schema = database.Migration{
	Name: "orders",
	SQL: `CREATE TABLE orders (
		id INTEGER PRIMARY KEY, customer TEXT NOT NULL, cents INTEGER NOT NULL, currency TEXT NOT NULL)`,
}

// A Request is what a customer wants.
type Request struct {
	Customer string `json:"customer"`
	Items    []Item `json:"items"`
}

// An Item is a number of one product.
type Item struct {
	Product  int64 `json:"product"`
	Quantity int64 `json:"quantity"`
}

// A Receipt is the bill of a stored order.
type Receipt struct {
	ID int64 `json:"id"`
	pricing.Bill
}

// A Desk takes orders, each in a transaction of its own.
type Desk interface {
	//fit:around database.Transactional
	Place(ctx context.Context, req Request) (Receipt, error)
}

// Service is the Desk.
//
//fit:component
type Service struct {
	products table.Table[catalog.Product]
	orders   table.Table[Order]
	carts    registry.Provider[*pricing.Cart]
	gateway  payment.Gateway
}

// NewService returns a service that takes a cart from carts for each order.
func NewService(
	products table.Table[catalog.Product],
	orders table.Table[Order],
	carts registry.Provider[*pricing.Cart],
	gateway payment.Gateway,
) *Service {
	return &Service{products, orders, carts, gateway}
}

// Place prices a request, stores the order and charges for it. The charge comes
// last, because a transaction can take back the order and not the payment.
func (s *Service) Place(ctx context.Context, req Request) (Receipt, error) {
	if req.Customer == "" || len(req.Items) == 0 {
		return Receipt{}, fmt.Errorf("%w: it needs a customer and an item", ErrInvalid)
	}
	cart, err := s.carts.Get(ctx)
	if err != nil {
		return Receipt{}, err
	}
	for _, item := range req.Items {
		if item.Quantity < 1 || item.Quantity > maxQuantity {
			return Receipt{}, fmt.Errorf("%w: a quantity must be from 1 to %d", ErrInvalid, maxQuantity)
		}
		product, err := s.products.Get(ctx, item.Product)
		if err != nil {
			return Receipt{}, err
		}
		cart.Add(product, item.Quantity)
	}
	bill := cart.Checkout()
	order := Order{Customer: req.Customer, Cents: bill.Cents, Currency: bill.Currency}
	if err := s.orders.Insert(ctx, &order); err != nil {
		return Receipt{}, err
	}
	if err := s.gateway.Charge(ctx, req.Customer, bill.Cents); err != nil {
		return Receipt{}, err
	}
	return Receipt{order.ID, bill}, nil
}
