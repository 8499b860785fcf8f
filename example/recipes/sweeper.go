package recipes

import (
	"context"
	"errors"
	"log/slog"
	"time"
)

// Swept is the event that a Sweeper publishes.
type Swept struct{ Entries int }

// A Sweeper is a scheduled job.
//
//fit:component name=sweeper
type Sweeper struct {
	cache *Cache        //fit:inject
	swept *Topic[Swept] //fit:inject
	every time.Duration //fit:value "${sweeper.every:1m}"
}

//fit:initialize
func (s *Sweeper) check() error {
	if s.every <= 0 {
		return errors.New("sweeper.every must be positive")
	}
	return nil
}

//fit:run
func (s *Sweeper) run(ctx context.Context) {
	ticker := time.NewTicker(s.every)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if err := s.swept.Publish(ctx, Swept{s.cache.Sweep()}); err != nil {
				slog.ErrorContext(ctx, "a sweep failed", "error", err)
			}
		}
	}
}
