package fitfx

import (
	"context"
	"fmt"
	"reflect"
	"runtime"
	"sync"
	"time"

	"go.uber.org/fx"
	"go.uber.org/fx/fxevent"
)

// A hookList takes the place of fx's lifecycle, and keeps the hooks for the stages.
type hookList struct {
	// original is fx's own lifecycle.
	original fx.Lifecycle
	logger   fxevent.Logger
	// startTimeout and stopTimeout bound each hook, unless they are zero.
	startTimeout, stopTimeout time.Duration

	mu      sync.Mutex
	pending []hook
}

// A hook is an fx.Hook with the name of the function that appended it.
type hook struct {
	fx.Hook
	caller string
}

// intercept is a decorator for fx.
func (l *hookList) intercept(original fx.Lifecycle) fx.Lifecycle {
	l.original = original
	return l
}

type optionalLogger struct {
	fx.In
	Logger fxevent.Logger `optional:"true"`
}

// logTo is invoked by fx. It takes the logger of fx.WithLogger, if there is one, to
// tell it of the hooks that fx no longer runs itself.
func (l *hookList) logTo(in optionalLogger) {
	if l.logger = in.Logger; l.logger == nil {
		l.logger = fxevent.NopLogger
	}
}

// Append implements fx.Lifecycle.
func (l *hookList) Append(h fx.Hook) {
	var pc [1]uintptr
	runtime.Callers(2, pc[:])
	caller, _ := runtime.CallersFrames(pc[:]).Next()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.pending = append(l.pending, hook{h, caller.Function})
}

// take returns the hooks that were appended since its last call.
func (l *hookList) take() []hook {
	l.mu.Lock()
	defer l.mu.Unlock()
	hooks := l.pending
	l.pending = nil
	return hooks
}

func (l *hookList) start(ctx context.Context, h hook) error {
	if h.OnStart == nil {
		return nil
	}
	name := funcName(h.OnStart)
	l.logger.LogEvent(&fxevent.OnStartExecuting{FunctionName: name, CallerName: h.caller})
	took, err := callWithin(ctx, l.startTimeout, h.OnStart)
	l.logger.LogEvent(&fxevent.OnStartExecuted{FunctionName: name, CallerName: h.caller, Runtime: took, Err: err})
	return h.failure("OnStart", err)
}

func (l *hookList) stop(ctx context.Context, h hook) error {
	if h.OnStop == nil {
		return nil
	}
	name := funcName(h.OnStop)
	l.logger.LogEvent(&fxevent.OnStopExecuting{FunctionName: name, CallerName: h.caller})
	took, err := callWithin(ctx, l.stopTimeout, h.OnStop)
	l.logger.LogEvent(&fxevent.OnStopExecuted{FunctionName: name, CallerName: h.caller, Runtime: took, Err: err})
	return h.failure("OnStop", err)
}

func (h hook) failure(kind string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the %s hook of %s: %w", kind, h.caller, err)
}

func callWithin(ctx context.Context, timeout time.Duration, f func(context.Context) error) (time.Duration, error) {
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	began := time.Now()
	err := f(ctx)
	return time.Since(began), err
}

// funcName spells a function as fx's own events do.
func funcName(f func(context.Context) error) string {
	return runtime.FuncForPC(reflect.ValueOf(f).Pointer()).Name() + "()"
}
