// Package clock is a service that the host offers to its plugins.
package clock

import (
	"context"
	"time"
)

// System implements api.Clock. A test can replace it.
//
//fit:component
type System struct{}

// Now returns the host's time.
func (*System) Now(context.Context) (time.Time, error) { return time.Now(), nil }
