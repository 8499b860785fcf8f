// Package api is what the service and its plugin share.
package api

import "context"

// A Stamper marks texts.
//
//fit:service
type Stamper interface {
	Stamp(ctx context.Context, text string) (string, error)
}
