package registry

import (
	"context"
	"sync/atomic"

	"github.com/fitscan/fit/lifecycle"
)

// stage is how far a realm has come in its life.
type stage struct {
	state atomic.Uint32 // a lifecycle.State; written under tree.mu
	// startCtx has the values of the context that Start was given.
	startCtx atomic.Pointer[context.Context]

	// Guarded by tree.mu:
	start, stop *attempt // nil until each begins
	cancelStart context.CancelCauseFunc
	// pin keeps alive what the ancestors' refreshes replace while the realm stops, since
	// they pass over it. It is held from the failure of the start, or the stop's beginning.
	pin pin
}

// An attempt is a start or a stop, for which a second caller can wait.
type attempt struct {
	done chan struct{}
	err  error // valid once done is closed
}

func (a *attempt) end(err error) {
	a.err = err
	close(a.done)
}

func (s *stage) current() lifecycle.State { return lifecycle.State(s.state.Load()) }

func (s *stage) enterLocked(state lifecycle.State) { s.state.Store(uint32(state)) }

// values returns a context with the values that the realm was started with.
func (s *stage) values() context.Context {
	if ctx := s.startCtx.Load(); ctx != nil {
		return *ctx
	}
	return context.Background()
}

// beginStartLocked returns the start, and a context for it if this call has begun it.
func (s *stage) beginStartLocked(ctx context.Context) (*attempt, context.Context, context.CancelCauseFunc) {
	if s.start != nil || s.stop != nil {
		return s.start, nil, nil
	}
	if carrierOf(ctx) == nil { // or else it belongs to a request or a component
		values := ctx
		s.startCtx.Store(&values)
	}
	s.start = &attempt{done: make(chan struct{})}
	ctx, s.cancelStart = context.WithCancelCause(ctx)
	return s.start, ctx, s.cancelStart
}

// beginStopLocked returns the stop, and reports whether this call has begun it. It
// cancels a start that is under way.
func (s *stage) beginStopLocked() (stop *attempt, first bool) {
	if s.stop != nil {
		return s.stop, false
	}
	s.stop = &attempt{done: make(chan struct{})}
	s.enterLocked(lifecycle.Stopping)
	if s.cancelStart != nil {
		s.cancelStart(ErrStopped)
	}
	return s.stop, true
}

func (s *stage) pinLocked(e *epochs) {
	if !s.pin.link.listed() {
		e.pinLocked(&s.pin, e.current())
	}
}

func (s *stage) unpin(ctx context.Context, e *epochs) { e.unpin(ctx, &s.pin) }

// stopLocked returns the stop, or nil if none has begun.
func (s *stage) stopLocked() *attempt { return s.stop }

// stopping reports whether a stop has begun, and perhaps ended.
func (s *stage) stopping() bool { return s.current() >= lifecycle.Stopping }
