package payment

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/fitscan/fit/lifecycle"
)

// ErrUnavailable means that the gateway has charged nothing, and may be asked again.
var ErrUnavailable = errors.New("the payment gateway is unavailable")

const firstPause = 10 * time.Millisecond

// Retry is an aspect that repeats a call while it fails with ErrUnavailable, up to
// the directive's attempts=. It doubles the pause each time.
//
//fit:component
type Retry struct{}

// Around implements lifecycle.Aspect.
func (*Retry) Around(ctx context.Context, call *lifecycle.Call, next func(context.Context) error) error {
	attempts, err := strconv.Atoi(call.Param("attempts"))
	if err != nil {
		return fmt.Errorf("the attempts of %s: %w", call.Method, err)
	}
	for pause := firstPause; ; pause *= 2 {
		err := next(ctx)
		if attempts--; attempts <= 0 || !errors.Is(err, ErrUnavailable) {
			return err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return errors.Join(err, ctx.Err())
		}
	}
}
