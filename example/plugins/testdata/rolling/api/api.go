// Package api is in its second version. The test makes the first by deleting the lines
// that end in "added", and by renaming Order.
package api

import "context"

//fit:service
type Front interface {
	Place(ctx context.Context, item string) (string, error)
}

//fit:service
type Back interface {
	Fill(ctx context.Context, order Order) (Order, error)
	Ping(ctx context.Context) error // added
}

// Journal is implemented by the host.
//
//fit:service
type Journal interface {
	Record(ctx context.Context, order Order) (Order, error)
}

type Order struct {
	Item  string
	Trail []string
	Note  string // added
}

// Version is that of this package.
func Version() string {
	version := "1"
	version = "2" // added
	return version
}
