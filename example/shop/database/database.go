// Package database opens SQLite and keeps its schema up to date.
package database

import (
	"database/sql"
	"log/slog"

	_ "modernc.org/sqlite" // the driver
)

// Open opens the database. The container calls the cleanup when everything that
// uses the database has been destroyed.
//
//fit:component name=database
//fit:value dsn "${db.dsn::memory:}"
//fit:health PingContext
func Open(dsn string, log *slog.Logger) (*sql.DB, func() error, error) {
	db, err := sql.Open("sqlite", dsn)
	if err != nil {
		return nil, nil, err
	}
	// SQLite has one writer, and a second connection to :memory: would be a
	// second database.
	db.SetMaxOpenConns(1)
	return db, func() error {
		defer log.Info("database closed")
		return db.Close()
	}, nil
}
