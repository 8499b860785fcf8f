package database

import (
	"context"
	"database/sql"

	"github.com/fitscan/fit/lifecycle"
)

// A Querier is a database, or a transaction in one.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

type transactionKey struct{}

// Within returns the transaction that ctx is part of, or else db.
func Within(ctx context.Context, db *sql.DB) Querier {
	if tx, ok := ctx.Value(transactionKey{}).(*sql.Tx); ok {
		return tx
	}
	return db
}

// Transactional is an aspect that makes a call all or nothing. A call that is
// already in a transaction joins it.
//
//fit:component
type Transactional struct {
	db *sql.DB //fit:inject
}

// Around implements lifecycle.Aspect.
func (t *Transactional) Around(ctx context.Context, _ *lifecycle.Call, next func(context.Context) error) error {
	if ctx.Value(transactionKey{}) != nil {
		return next(ctx)
	}
	conn, err := t.db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	// A call that has succeeded is committed even if its caller has hung up.
	tx, err := conn.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if err := next(context.WithValue(ctx, transactionKey{}, tx)); err != nil {
		return err
	}
	return tx.Commit()
}
