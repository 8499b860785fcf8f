// Package api is all that the host and its plugins know of each other.
package api

import (
	"context"
	"errors"
	"time"
)

// ErrNoName is the answer to a visitor without a name.
var ErrNoName = errors.New("the visitor has no name")

// Greeter is implemented by a plugin, and called by the host.
//
//fit:service
type Greeter interface {
	Greet(ctx context.Context, visitor Visitor) (string, error)
}

// Clock is implemented by the host, and called by plugins.
//
//fit:service
type Clock interface {
	Now(ctx context.Context) (time.Time, error)
}

// A Visitor is someone to greet.
type Visitor struct {
	Name string
}
