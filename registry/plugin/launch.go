package plugin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fitscan/fit/registry/plugin/internal/process"
)

// triesAfterHang is how often Load and Exec start a plugin that keeps hanging.
const triesAfterHang = 3

// A launch is the loading of one plugin.
type launch struct {
	ctx  context.Context
	host *Host
	// open finds out who the plugin is. Each try calls it once.
	open func() (*candidate, error)
	// watched is set for a file in a watched folder, and may turn it away by its name.
	watched func(name string) error

	// opened is closed when first is set, or has failed to be. It is not changed later.
	opened chan struct{}
	first  *candidate
	// done is closed when the launch has ended, with err or else as entry.
	done  chan struct{}
	entry *entry
	err   error
	hung  bool // the last try ran into StartTimeout
}

// A candidate is a plugin that has said who it is.
type candidate struct {
	Status
	// start puts it into service as e, or else leaves nothing of it. It must be called once.
	start func(ctx context.Context, e *entry) error
}

func (h *Host) newLaunch(ctx context.Context) *launch {
	return &launch{ctx: ctx, host: h, opened: make(chan struct{}), done: make(chan struct{})}
}

func (h *Host) startTimeout() time.Duration { return cmp.Or(max(h.StartTimeout, 0), 2*time.Minute) }

// run starts the plugin while the overtaken ones are still starting.
func (l *launch) run(overtaken []*launch) {
	defer close(l.done)
	if <-l.opened; l.first != nil {
		for _, before := range overtaken {
			if before.first.Name == l.first.Name { // the later one is to replace it
				<-before.done
			}
		}
		l.start(l.first)
	}
	if l.watched != nil { // Watch has its own retries
		return
	}
	if l.err != nil && anyComesUp(overtaken) && l.ctx.Err() == nil { // it may have failed for want of that one
		l.try()
	}
	for tries := 1; tries < triesAfterHang && l.mayRecover(); tries++ {
		l.host.logger().ErrorContext(l.ctx, "a plugin hangs at its start, and is tried again", "error", l.err)
		l.try()
	}
}

// anyComesUp waits for the launches, and reports whether one has succeeded.
func anyComesUp(launches []*launch) (up bool) {
	for _, l := range launches {
		<-l.done
		up = up || l.err == nil
	}
	return up
}

// mayRecover reports whether the last try hung, and the program has asked for a limit on that.
func (l *launch) mayRecover() bool {
	return l.ctx.Err() == nil && l.host.StartTimeout > 0 && (l.hung || errors.Is(l.err, process.ErrSilent))
}

// try opens the plugin and starts it.
func (l *launch) try() {
	c, err := l.open()
	if l.err, l.hung = err, false; err == nil {
		l.start(c)
	}
}

func (l *launch) start(c *candidate) {
	ctx := l.ctx
	if l.watched != nil || l.host.StartTimeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, l.host.startTimeout())
		defer cancel()
	}
	l.entry = l.host.begin(c.Status)
	err := c.start(ctx, l.entry)
	if l.hung = err != nil && expired(ctx) && !expired(l.ctx); l.hung {
		err = fmt.Errorf("the plugin %q has not started in %s: %w", c.Name, l.host.startTimeout(), err)
	}
	l.err = l.entry.settle(err)
}

// expired reports whether the deadline of ctx has passed. A child process may notice
// that a moment before ctx does.
func expired(ctx context.Context) bool {
	deadline, ok := ctx.Deadline()
	return ok && !time.Now().Before(deadline)
}
