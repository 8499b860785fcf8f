// Package table gives a typed repository for any struct, without reflection.
package table

import (
	"context"
	"errors"
)

// ErrNotFound means that no row has the ID.
var ErrNotFound = errors.New("not found")

// A Table stores the struct T, whose first field is ID int64. The rows of
// OrderLine are in order_lines, and its field UnitPrice in unit_price. It takes part
// in the transaction of its context, if there is one.
//
// Ask for one, and fitscan writes it from the template.
//
//fit:extension table.tmpl
type Table[T any] interface {
	// All returns the rows by ID.
	All(ctx context.Context) ([]T, error)
	// Get returns one row, or ErrNotFound.
	Get(ctx context.Context, id int64) (T, error)
	// Insert stores row and sets its ID.
	Insert(ctx context.Context, row *T) error
}
