// Package lobby is the caller. Nothing in it knows where the greeter runs.
package lobby

import (
	"context"

	"github.com/fitscan/fit/example/plugins/api"
)

// A Lobby welcomes visitors.
//
//fit:component
type Lobby struct{ greeter api.Greeter }

// NewLobby takes the service like any other dependency.
func NewLobby(greeter api.Greeter) *Lobby { return &Lobby{greeter} }

// Welcome greets one visitor.
func (l *Lobby) Welcome(ctx context.Context, name string) (string, error) {
	return l.greeter.Greet(ctx, api.Visitor{Name: name})
}
