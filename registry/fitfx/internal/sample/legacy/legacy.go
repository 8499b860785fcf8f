// Package legacy is the part of the sample program that is still written for fx.
package legacy

import (
	"context"
	"errors"
	"slices"
	"sync"

	"go.uber.org/fx"
)

// A Journal records what the program does, and can make a step fail.
type Journal struct {
	// Failing is the step that fails.
	Failing string

	mu    sync.Mutex
	steps []string
}

// ErrStep is the error of the failing step.
var ErrStep = errors.New("the step failed")

// Note records a step.
func (j *Journal) Note(step string) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.steps = append(j.steps, step); step == j.Failing {
		return ErrStep
	}
	return nil
}

// Steps returns what has been recorded.
func (j *Journal) Steps() []string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return slices.Clone(j.steps)
}

// Step returns a hook that records a step.
func (j *Journal) Step(step string) func(context.Context) error {
	return func(context.Context) error { return j.Note(step) }
}

// Hook returns hooks that record the start and the stop of name.
func (j *Journal) Hook(name string) fx.Hook {
	return fx.Hook{OnStart: j.Step("start " + name), OnStop: j.Step("stop " + name)}
}

// A DB is closed by its fx hook, and must not be closed by fit too.
type DB struct{ journal *Journal }

// Close implements io.Closer.
func (db *DB) Close() error { return db.journal.Note("stop db") }

// Orders is what the server needs from the package that has moved.
type Orders interface{ Place() string }

// A Server takes orders.
type Server struct{ Orders Orders }

// Module provides the database and the server.
var Module = fx.Module("legacy",
	fx.Provide(func(lc fx.Lifecycle, j *Journal) *DB {
		db := &DB{j}
		lc.Append(fx.Hook{OnStart: j.Step("start db"), OnStop: func(context.Context) error { return db.Close() }})
		return db
	}),
	fx.Provide(func(lc fx.Lifecycle, j *Journal, orders Orders) *Server {
		lc.Append(j.Hook("server"))
		return &Server{orders}
	}),
	fx.Invoke(func(j *Journal, _ *Server) error { return j.Note("invoke in fx") }),
)
