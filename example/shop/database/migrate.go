package database

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"
)

// A Migration changes the database once. Any package can add one as a component,
// placed by its order directive.
type Migration struct {
	Name, SQL string
}

// Migrator is a lifecycle.GraphInterceptor of *sql.DB, so no component ever sees
// the database before it has been migrated.
//
//fit:component
type Migrator struct {
	migrations []Migration  //fit:inject
	log        *slog.Logger //fit:inject
}

// Init applies the migrations that db has not had.
func (m *Migrator) Init(ctx context.Context, db *sql.DB) (*sql.DB, error) {
	if _, err := db.ExecContext(ctx, `CREATE TABLE IF NOT EXISTS migrations (name TEXT PRIMARY KEY)`); err != nil {
		return nil, err
	}
	for _, migration := range m.migrations {
		if err := m.apply(ctx, db, migration); err != nil {
			return nil, fmt.Errorf("migration %q: %w", migration.Name, err)
		}
	}
	return db, nil
}

// Release runs when the last user of db has gone, just before it is closed.
func (m *Migrator) Release(ctx context.Context, db *sql.DB) (*sql.DB, error) {
	_, err := db.ExecContext(ctx, `PRAGMA optimize`)
	return db, err
}

func (m *Migrator) apply(ctx context.Context, db *sql.DB, migration Migration) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	result, err := tx.ExecContext(ctx, `INSERT OR IGNORE INTO migrations VALUES (?)`, migration.Name)
	if err != nil {
		return err
	}
	if added, err := result.RowsAffected(); err != nil || added == 0 {
		return err
	}
	m.log.InfoContext(ctx, "migrating", "name", migration.Name)
	if _, err := tx.ExecContext(ctx, migration.SQL); err != nil {
		return err
	}
	return tx.Commit()
}
