package recipes

import (
	"context"
	"fmt"
	"time"

	"github.com/fitscan/fit/lifecycle"
)

// Timeout is an aspect that ends a call's context after the directive's after=.
//
//fit:component
type Timeout struct{}

func (*Timeout) Around(ctx context.Context, call *lifecycle.Call, next func(context.Context) error) error {
	limit, err := time.ParseDuration(call.Param("after"))
	if err != nil {
		return fmt.Errorf("the timeout of %s: %w", call.Method, err)
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	return next(ctx)
}
