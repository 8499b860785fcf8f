package orders

import (
	"context"
	"database/sql"
)

// A Report sums up the orders. Few runs need one, so it is lazy.
//
//fit:component
//fit:lazy
type Report struct {
	query *sql.Stmt
}

// Sales is the number and the sum of some orders.
type Sales struct {
	Orders   int64  `json:"orders"`
	Cents    int64  `json:"cents"`
	Currency string `json:"currency"`
}

// NewReport prepares the query, with the context of the request that needs it.
func NewReport(ctx context.Context, db *sql.DB) (*Report, error) {
	query, err := db.PrepareContext(ctx, `SELECT count(*), coalesce(sum(cents), 0) FROM orders WHERE currency = ?`)
	if err != nil {
		return nil, err
	}
	return &Report{query}, nil
}

// Close makes a Report an io.Closer, which the container closes.
func (r *Report) Close() error { return r.query.Close() }

// Sales sums up the orders in one currency.
func (r *Report) Sales(ctx context.Context, currency string) (Sales, error) {
	sales := Sales{Currency: currency}
	err := r.query.QueryRowContext(ctx, currency).Scan(&sales.Orders, &sales.Cents)
	return sales, err
}
