package fitfx

import (
	"cmp"
	"context"
	"errors"
	"log/slog"

	"go.uber.org/fx"

	"github.com/fitscan/fit/registry"
)

// Join makes the container c part of an fx application. Give it the application's
// options, and give its result to fx.New itself, not to an fx.Module:
//
//	fx.New(fitfx.Join(c, postgres.Module, api.Module, fitfx.Provide[orders.Service]())).Run()
//
// c must not have been started. The application starts it, calls its run methods,
// and stops it, all of which can happen once. When a run method fails, or all have
// returned, the application is shut down, in the first case with the exit code 1.
func Join(c *registry.Container, opts ...fx.Option) fx.Option {
	g := &guest{bridge: bridge{container: c}}
	both, err := g.connect(opts)
	if err != nil {
		return fx.Error(err)
	}
	return fx.Options(both, fx.ErrorHook(g), fx.Invoke(g.attach))
}

// A guest is a container within an fx application.
type guest struct {
	bridge
	shutdowner fx.Shutdowner
	// ran receives the result of Container.Run.
	ran chan error
}

// attach gives fx's own lifecycle its only hook. It asks for a lifecycle so that the
// decorator has run, which finds the original.
func (g *guest) attach(_ fx.Lifecycle, shutdowner fx.Shutdowner) {
	g.shutdowner = shutdowner
	g.hooks.original.Append(fx.Hook{OnStart: g.start, OnStop: g.stop})
}

func (g *guest) start(ctx context.Context) error {
	if err := g.addStage(lastStage, nil); err != nil {
		return errors.Join(err, g.container.Stop(ctx))
	}
	if err := g.container.Start(ctx); err != nil {
		return err
	}
	g.ran = make(chan error, 1)
	go func() {
		err := g.container.Run(context.WithoutCancel(ctx))
		// If stop has ended the run, nobody is waiting for the signal. It can fail only
		// because an earlier one is still to be read.
		_ = g.shutdowner.Shutdown(fx.ExitCode(exitCode(err)))
		g.ran <- err
	}()
	return nil
}

func exitCode(err error) int {
	if err != nil {
		return 1
	}
	return 0
}

func (g *guest) stop(ctx context.Context) error {
	stopErr := g.container.Stop(ctx)
	select {
	case err := <-g.ran:
		if err == nil || errors.Is(err, registry.ErrStopped) { // the latter if Stop came before Run
			return stopErr
		}
		return err // which includes the error of the stop
	case <-ctx.Done():
		return cmp.Or(stopErr, ctx.Err())
	}
}

// HandleError implements fx.ErrorHandler. When fx.New fails, it destroys the
// components that were built for fx. fx reports only its own error.
func (g *guest) HandleError(error) {
	ctx, cancel := context.WithTimeout(context.Background(), fx.DefaultTimeout)
	defer cancel()
	if err := g.container.Stop(ctx); err != nil {
		slog.ErrorContext(ctx, "the container did not stop cleanly", "error", err)
	}
}
