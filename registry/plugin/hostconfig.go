package plugin

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/plugin/internal/process"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// A hostConfig is the configuration of a guest. It sees to it that the host knows which
// one the plugin runs with, since a restart is given that.
type hostConfig struct {
	host wire.Client
	// current is what the host has sent and the plugin has not refused, and earlier what it replaced.
	current, earlier atomic.Pointer[process.Config]
	// undoing is set while the container takes a reload back.
	undoing atomic.Pointer[undo]
}

// An undo is the container's return to the earlier configuration.
type undo struct {
	announced time.Time
	done      chan struct{}
}

func newHostConfig(host wire.Client) *hostConfig {
	h := &hostConfig{host: host}
	h.current.Store(&process.Config{})
	return h
}

// Layers implements config.Source.
func (h *hostConfig) Layers(l *conf.Loader) ([]conf.Layer, error) { return h.current.Load().Layers(l) }

// apply reloads c with config. It waits for an undo, which would otherwise take back a
// reload that the host has been told is accepted.
func (h *hostConfig) apply(ctx context.Context, c *registry.Container, config *process.Config) error {
	if u := h.undoing.Load(); u != nil {
		select {
		case <-u.done:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	h.earlier.Store(h.current.Swap(config))
	err := c.Reload(ctx)
	if err != nil {
		h.current.Store(h.earlier.Load())
	}
	return err
}

// OnEvent implements [lifecycle.Listener]. A run method that fails just after a reload has
// that taken back. The container announces this as a failure that took no time, and then
// goes back in a refresh of its own.
func (h *hostConfig) OnEvent(ctx context.Context, event lifecycle.Event) {
	failed := event.Kind == lifecycle.RefreshFailed
	if event.Container != "" || !failed && event.Kind != lifecycle.Refreshed {
		return
	}
	if failed && event.Duration == 0 {
		h.undoing.CompareAndSwap(nil, &undo{time.Now(), make(chan struct{})})
		h.takeBack(ctx, event.Err)
	} else if u := h.undoing.Load(); u != nil && !event.RefreshBegan.Before(u.announced) && h.undoing.CompareAndSwap(u, nil) {
		close(u.done)
	}
}

// takeBack tells the host once, however many run methods have failed.
func (h *hostConfig) takeBack(ctx context.Context, why error) {
	earlier := h.earlier.Load()
	if refused := h.current.Swap(earlier); refused != earlier {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
		defer cancel()
		_ = h.host.Do(ctx, process.VerbUndone, process.Undone{Config: *refused, Why: why.Error()}, nil) // a host of the first release refuses it
	}
}
