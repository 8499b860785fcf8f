package boot

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/internal/writing"
)

// Watch makes Main look at its configuration files at an interval, a second if
// that is not positive, and reload when their content has changed. It compares
// content, so it sees a file that is written in place, renamed over, or behind a
// swapped symbolic link.
//
// A change is applied once it has stood for a whole interval and, on Linux, once
// no process has the file open for writing. A reload that fails is logged, and
// the old graph serves on.
func Watch(interval time.Duration) registry.Option {
	return func(o *setup.Options) { o.ForContainer().Watch = cmp.Or(max(interval, 0), time.Second) }
}

// A watcher reloads a container. It is also that container's last source, which
// lets it refuse a reload whose files changed while they were being read.
type watcher struct {
	options *setup.Container
	// last is the loader of the last load, good or bad. It knows the files as they were then.
	last     atomic.Pointer[conf.Loader]
	expected atomic.Pointer[[]conf.FileState]
}

var errStillChanging = errors.New("a configuration file is being written")

// Layers implements [conf.Source].
func (w *watcher) Layers(l *conf.Loader) ([]conf.Layer, error) {
	if expected := w.expected.Load(); expected != nil && !slices.Equal(*expected, look(*expected)) {
		return nil, errStillChanging
	}
	w.last.Store(l)
	return nil, nil
}

func look(files []conf.FileState) []conf.FileState {
	now := make([]conf.FileState, len(files))
	for i, f := range files {
		now[i] = conf.StateOf(f.Path)
	}
	return now
}

func (w *watcher) watch(ctx context.Context, c *registry.Container, hangUp <-chan os.Signal) {
	for c.State() < lifecycle.Serving {
		select {
		case <-ctx.Done():
			return
		case <-time.After(10 * time.Millisecond):
		}
	}
	var seen []conf.FileState
	for {
		var tick <-chan time.Time
		if w.options.Watch > 0 {
			tick = time.After(w.options.Watch)
		}
		select {
		case <-ctx.Done():
			return
		case <-hangUp:
			w.reload(ctx, c)
		case <-tick:
			before, applied := seen, w.last.Load().Files()
			seen = look(applied)
			unfinished := func(f conf.FileState) bool { return writing.InProgress(f.Path) }
			if !slices.Equal(seen, applied) && slices.Equal(seen, before) && !slices.ContainsFunc(seen, unfinished) {
				stable := seen
				w.expected.Store(&stable)
				w.reload(ctx, c)
				w.expected.Store(nil)
			}
		}
	}
}

func (w *watcher) reload(ctx context.Context, c *registry.Container) {
	err := c.Reload(context.WithoutCancel(ctx)) // the stop cancels it
	if errors.Is(err, errStillChanging) {
		return
	}
	if err != nil && ctx.Err() == nil && w.options.Logger == nil { // a logger has had the event
		slog.ErrorContext(ctx, "the configuration was not reloaded", "error", err)
	}
}
