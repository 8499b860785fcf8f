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
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/setup"
)

// Main runs the module until its run methods end, or until SIGINT or SIGTERM,
// and then stops it within [registry.StopTimeout]. It returns if all went well.
// Otherwise it prints the error, with the stack of any panic, and exits with the
// result of the error's ExitCode() int method, or with 1 if it has none. A second
// signal makes it exit with 1 at once.
//
// The configuration is [config.Standard] for the working folder and the command
// line, over any sources of [registry.WithConfig]. SIGHUP reloads it, and so
// does a changed file if [Watch] is given.
//
// With --help or -h, Main lists the keys. With --check-config it checks the
// configuration and the graph, and prints the effective values. Both build nothing,
// and exit.
func Main(module *registry.Module, opts ...registry.Option) {
	stop, hangUp := make(chan os.Signal, 2), make(chan os.Signal, 1)
	signal.Notify(stop, os.Interrupt, syscall.SIGTERM)
	signal.Notify(hangUp, syscall.SIGHUP)
	defer signal.Stop(stop)
	defer signal.Stop(hangUp)
	p := program{name: filepath.Base(os.Args[0]), args: os.Args[1:], stop: stop, hangUp: hangUp, stdout: os.Stdout, stderr: os.Stderr}
	if code, answered := p.run(module, opts); code != 0 || answered {
		os.Exit(code)
	}
}

// echo is how long after a signal another of its kind counts as the same one. A
// signal arrives twice when it is sent to the process group and a parent also
// forwards it, as go tool and timeout(1) do.
const echo = 250 * time.Millisecond

// A program is what Main takes from the process.
type program struct {
	name           string
	args           []string
	stop, hangUp   <-chan os.Signal
	stdout, stderr io.Writer
}

// run returns the exit code, and whether it has only answered a flag such as --help.
func (p program) run(module *registry.Module, opts []registry.Option) (code int, answered bool) {
	line := parseCommandLine(p.args)
	if len(line.help) > 0 {
		keys, err := Keys(module, opts...)
		if err != nil {
			return report(p.stderr, err), true
		}
		if line.wantsHelp(keys) {
			printHelp(p.stdout, p.name, keys)
			return 0, true
		}
	}
	w := &watcher{options: setup.Apply(opts).ForContainer()}
	standard := config.Standard(".", nil).(conf.MainSource).ForMain(line.settings, w.options.EnvPrefix)
	asMain := func(o *setup.Options) { o.ForContainer().Main = true }
	c, err := registry.New(module, append(slices.Clip(opts), registry.WithConfig(standard, w), asMain)...)
	switch {
	case err != nil:
		return report(p.stderr, err), false
	case line.check:
		return report(p.stderr, p.check(c)), true
	}
	return p.serve(c, w), false
}

// serve runs c to its end, and returns the exit code.
func (p program) serve(c *registry.Container, w *watcher) int {
	var err error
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
				if sig == first && time.Since(began) < echo {
					continue
				}
				fmt.Fprintf(p.stderr, "a second signal (%v) forces the exit before the stop has finished\n", sig)
				return 1
			}
		}
	}
	return report(p.stderr, err)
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
	if all := causes(err); len(all) > 0 {
		return !slices.ContainsFunc(all, func(cause error) bool { return !onlyCancelled(cause) })
	}
	return errors.Is(err, context.Canceled)
}
