// Package boot runs a container as a whole program. It is what the generated
// fitgen.Main calls.
package boot

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/setup"
)

// Main runs the module until its run methods end, or until SIGINT or SIGTERM,
// and then stops it within [registry.StopTimeout]. It returns if all went well.
// Otherwise it prints the error and exits with 1, as it does at once on a second
// signal.
//
// The configuration is [config.Standard] for the working folder and the command
// line, over any sources of [registry.WithConfig]. SIGHUP reloads it, and so
// does a changed file if [Watch] is given.
func Main(module *registry.Module, opts ...registry.Option) {
	stop, hangUp := make(chan os.Signal, 2), make(chan os.Signal, 1)
	signal.Notify(stop, os.Interrupt, syscall.SIGTERM)
	signal.Notify(hangUp, syscall.SIGHUP)
	defer signal.Stop(stop)
	defer signal.Stop(hangUp)
	p := program{args: os.Args[1:], stop: stop, hangUp: hangUp, stderr: os.Stderr}
	if !p.run(module, opts) {
		os.Exit(1)
	}
}

// echo is how long after a SIGINT another one counts as the same. One Ctrl-C
// arrives twice under a parent that forwards signals, as go tool does.
const echo = 250 * time.Millisecond

// A program is what Main takes from the process.
type program struct {
	args         []string
	stop, hangUp <-chan os.Signal
	stderr       io.Writer
}

// run reports whether the module ended cleanly.
func (p program) run(module *registry.Module, opts []registry.Option) bool {
	opts = append(slices.Clip(opts), registry.WithConfig(config.Standard(".", p.args)))
	w := newWatcher(setup.Apply(opts).ForContainer())
	c, err := registry.New(module, append(opts, registry.WithConfig(w))...)
	if err != nil {
		fmt.Fprintln(p.stderr, err)
		return false
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go w.watch(ctx, c, p.hangUp)
	result := make(chan error, 1)
	go func() { result <- runToTheEnd(ctx, c, w.options.StopWithin()) }()
	select {
	case err = <-result:
	case first := <-p.stop:
		cancel()
		for began, stopped := time.Now(), false; !stopped; {
			select {
			case err = <-result:
				stopped = true
			case sig := <-p.stop:
				if first == os.Interrupt && sig == first && time.Since(began) < echo {
					continue
				}
				fmt.Fprintf(p.stderr, "a second signal (%v) forces the exit before the stop has finished\n", sig)
				return false
			}
		}
	}
	if err != nil {
		fmt.Fprintln(p.stderr, err)
	}
	return err == nil
}

// runToTheEnd is Run, but gives a component that outlasts an interrupted start
// the stop's time to finish and be destroyed, since the process ends next.
func runToTheEnd(ctx context.Context, c *registry.Container, within time.Duration) error {
	err := c.Run(ctx)
	if ctx.Err() == nil || !onlyCancelled(err) {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), within)
	defer cancel()
	return c.Stop(ctx)
}

// onlyCancelled reports whether every cause of err is a cancellation.
func onlyCancelled(err error) bool {
	switch e := err.(type) {
	case interface{ Unwrap() []error }:
		return !slices.ContainsFunc(e.Unwrap(), func(err error) bool { return !onlyCancelled(err) })
	case interface{ Unwrap() error }:
		return onlyCancelled(e.Unwrap())
	}
	return errors.Is(err, context.Canceled)
}
