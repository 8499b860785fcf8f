package process

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"sync"
	"time"

	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// reloadWait is how long the host's Reload waits for a plugin's verdict.
const reloadWait = 10 * time.Second

// configs records what a plugin has made of the configurations that it was given.
type configs struct {
	mu sync.Mutex
	// accepted is the one that it runs with, and earlier the one before that.
	accepted, earlier Config
	// refusal is why it does not run with refused. It is nil if it has refused none
	// since, or the host no longer wants that one.
	refused Config
	refusal error
	// repeated is the last one that a restarted process was given because its
	// predecessor had not answered.
	repeated Config
	// down is set while there is no process to ask.
	down bool
}

func (c *configs) accept(config Config) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.accepted.Name == "" {
		c.accepted, c.earlier = config, config
	} else if !reflect.DeepEqual(config, c.accepted) {
		c.earlier, c.accepted, c.refusal, c.repeated = c.accepted, config, nil, Config{}
	}
}

// refuse returns why, unless that is no news.
func (c *configs) refuse(config Config, why error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	known := c.refusal != nil && c.refusal.Error() == why.Error()
	if c.refused, c.refusal = config, why; known {
		return nil
	}
	return why
}

// undo takes the last accept back, and returns why. It does nothing if the plugin has
// refused that configuration outright, or has accepted another since.
func (c *configs) undo(u Undone) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !sameOnTheWire(u.Config, c.accepted) {
		return nil
	}
	c.accepted, c.refused, c.refusal = c.earlier, c.accepted, errors.New(u.Why)
	return c.refusal
}

// sameOnTheWire compares what JSON keeps of a and b, since one of them has crossed.
func sameOnTheWire(a, b Config) bool {
	var crossed [2]Config
	for i, config := range []Config{a, b} {
		text, _ := json.Marshal(config) // a Config is plain data
		_ = json.Unmarshal(text, &crossed[i])
	}
	return reflect.DeepEqual(crossed[0], crossed[1])
}

// due reports whether the plugin is to be given wanted. With again, it is even if it
// has refused that before.
func (c *configs) due(wanted Config, again bool) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if reflect.DeepEqual(wanted, c.accepted) {
		c.refusal = nil
		return false
	}
	return again || c.refusal == nil || !reflect.DeepEqual(wanted, c.refused)
}

// repeat reports whether a restarted process is to be given the refused configuration,
// since its predecessor ended without a verdict. That happens once only, as the
// configuration may have been what ended it.
func (c *configs) repeat() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !errors.Is(c.refusal, wire.ErrUnavailable) || reflect.DeepEqual(c.refused, c.repeated) {
		return false
	}
	c.repeated = c.refused
	return true
}

func (c *configs) lastAccepted() Config {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.accepted
}

func (c *configs) setDown(down bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.down = down
}

func (c *configs) state() (down bool, refusal error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.down, c.refusal
}

// configure gives the child the host's configuration, if that is due.
func (p *Process) configure(again bool) {
	config, err := p.wanted()
	if err == nil && !p.configs.due(config, again) {
		return
	}
	if err == nil {
		ctx, cancel := context.WithTimeout(p.life, p.options.StartTimeout)
		defer cancel()
		err = p.Client.Do(ctx, VerbConfigure, config, nil)
	}
	if err == nil {
		p.configs.accept(config)
	} else if p.life.Err() == nil {
		p.logRefusal(p.configs.refuse(config, err))
	}
}

func (p *Process) logRefusal(err error) {
	if err != nil {
		p.router.Logger().Error("a plugin keeps its old configuration", "plugin", p.Hello.Name, "error", err)
	}
}

func (p *Process) refusal() error {
	if _, err := p.configs.state(); err != nil {
		return fmt.Errorf("the plugin %s keeps its old configuration: %w", p.Hello.Name, err)
	}
	return nil
}

// Reloaded implements route.Reloader. It does not wait for a plugin that is down, nor
// within a call from a plugin, whose reload may in turn wait for that call.
func (p *Process) Reloaded(ctx context.Context) error {
	done := make(chan struct{})
	if down, _ := p.configs.state(); down || wire.FromPlugin(ctx) {
		select {
		case p.reloads <- done:
		default: // the supervisor is busy, and looks at the configuration next
		}
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, reloadWait)
	defer cancel()
	for reloads := p.reloads; ; {
		select {
		case reloads <- done:
			reloads = nil
		case <-done:
			return p.refusal()
		case <-p.life.Done():
			return nil
		case <-ctx.Done():
			return fmt.Errorf("the plugin %s has not finished its reload; its health will tell the result: %w", p.Hello.Name, ctx.Err())
		}
	}
}
