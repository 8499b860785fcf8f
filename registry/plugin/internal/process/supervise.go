package process

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"time"
)

// The pause before a restart doubles from firstPause to longestPause. It begins anew
// after a process has stayed up for longestPause.
const firstPause, longestPause = 100 * time.Millisecond, 30 * time.Second

// Supervise restarts the plugin whenever it ends, and passes on changes of its
// configuration, until Stop. It tells report why it is down, or nil when it is up again.
func (p *Process) Supervise(report func(error)) {
	p.background(func() {
		for pause := firstPause; ; {
			began := time.Now()
			err := p.follow()
			if time.Since(began) > longestPause {
				pause = firstPause
			}
			p.configs.setDown(true)
			for tries := 0; err != nil && p.life.Err() == nil; tries++ {
				p.router.Logger().Error("a plugin is down", "plugin", p.Hello.Name, "error", err, "restartIn", pause)
				report(err)
				if p.rest(pause) {
					err = p.restart(tries)
				}
				pause = min(2*pause, longestPause)
			}
			if p.life.Err() != nil {
				return
			}
			p.configs.setDown(false)
			report(nil)
		}
	})
}

// follow keeps the child's configuration current until it exits or Stop begins.
func (p *Process) follow() error {
	for again := p.configs.repeat(); ; again = false {
		changed := p.router.Changed()
		p.configure(again)
		select {
		case <-changed:
		case done := <-p.reloads:
			p.configure(true)
			close(done)
		case undone := <-p.undone:
			p.logRefusal(p.configs.undo(undone))
		case <-p.life.Done():
			return nil
		case <-p.child.exited:
			err := p.child.exit()
			p.dismiss(p.life)
			return err
		}
	}
}

// rest waits before a restart, and reports false if Stop begins.
func (p *Process) rest(pause time.Duration) bool {
	select {
	case <-time.After(pause):
	case done := <-p.reloads: // it may bring what the plugin lacks
		close(done)
	case <-p.life.Done():
		return false
	}
	return true
}

// restart starts the plugin with the last configuration that it accepted. That may no
// longer work, as when a database has moved, so every other try takes the newest.
func (p *Process) restart(tries int) error {
	ctx, cancel := context.WithTimeout(p.life, p.options.StartTimeout)
	defer cancel()
	if len(p.undone) > 0 { // the last words of the child that is gone
		p.logRefusal(p.configs.undo(<-p.undone))
	}
	hello, err := p.launch(ctx)
	if err != nil {
		return err
	}
	if !reflect.DeepEqual(hello, p.Hello) { // as when a script runs a program that was replaced
		p.dismiss(ctx)
		return fmt.Errorf("%s has changed since it was loaded; load it again", p.program.path)
	}
	p.guard()
	config := p.configs.lastAccepted()
	if wanted, err := p.wanted(); err == nil && tries%2 == 1 {
		config = wanted
	}
	_, err = p.start(ctx, config)
	return err
}

// A process is frozen when this many looks in a row have found no new answer to a ping.
// To count them, and not the time, spares a plugin whose host was suspended along with it.
const missesAllowed = 5

// guard ends the current child if it freezes, or loses its sockets.
func (p *Process) guard() {
	c, limit := p.child, max(p.options.FreezeTimeout, 0)
	interval := max(cmp.Or(limit/missesAllowed, 2*time.Second), time.Millisecond)
	p.background(func() {
		ctx, cancel := context.WithCancel(p.life)
		defer cancel()
		answers := make(chan bool, 1)
		ping := func() { p.background(func() { answers <- p.Client.Answers(ctx, VerbPing) }) }
		answers <- true // it has just said hello
		tick := time.NewTicker(interval)
		defer tick.Stop()
		for misses := 0; ; {
			select {
			case <-tick.C:
			case <-c.exited:
				return
			case <-p.life.Done():
				return
			}
			if err := c.folder.touch(); err != nil {
				err = fmt.Errorf("its socket was removed: %w", err)
				c.verdict.Store(&err)
				c.dismiss(p.life)
				return
			}
			if limit == 0 {
				continue
			}
			answered := false
			select {
			case answered = <-answers:
				ping()
			default: // the last ping stays open, since a slow answer is an answer too
			}
			if answered {
				misses = 0
			} else if misses++; misses == missesAllowed {
				err := fmt.Errorf("its process was killed, as it had answered nothing for %s", limit)
				c.verdict.Store(&err)
				c.kill()
				return
			}
		}
	})
}
