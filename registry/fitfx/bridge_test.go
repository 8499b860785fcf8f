package fitfx_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"
	"go.uber.org/fx/fxevent"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fitfx"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/host"
	hostgen "github.com/fitscan/fit/registry/fitfx/internal/sample/host/fitgen"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/legacy"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/orders"
	"github.com/fitscan/fit/registry/fitfx/internal/sample/orders/fitgen"
	"github.com/fitscan/fit/registry/fittest"
)

// A program is the sample, whichever side is its host.
type program struct {
	container   *registry.Container
	start, stop func(context.Context) error
	// run starts the program, waits until it ends by itself, and returns the exit code.
	run func(context.Context) (int, error)
}

func hostedByFx(t *testing.T, extra fx.Option) program {
	c, err := fitgen.New()
	require.NoError(t, err)
	app := fx.New(fitfx.Join(c, legacy.Module, fitfx.Provide[legacy.Orders](), extra))
	return program{c, app.Start, app.Stop, func(ctx context.Context) (int, error) {
		require.NoError(t, app.Start(ctx))
		code := (<-app.Wait()).ExitCode
		return code, app.Stop(ctx)
	}}
}

func hostedByFit(t *testing.T, extra fx.Option) program {
	c, err := hostgen.New(registry.Supply(host.Extra{Option: extra}))
	require.NoError(t, err)
	return program{c, c.Start, c.Stop, func(ctx context.Context) (int, error) {
		err := c.Run(ctx)
		var coded interface{ ExitCode() int }
		switch {
		case errors.As(err, &coded):
			return coded.ExitCode(), nil
		case err != nil:
			return 1, err
		}
		return 0, nil
	}}
}

// bothWays runs a test with each side as the host.
func bothWays(t *testing.T, failing string, test func(*testing.T, program, *legacy.Journal), opts ...fx.Option) {
	for name, build := range map[string]func(*testing.T, fx.Option) program{"fx": hostedByFx, "fit": hostedByFit} {
		t.Run(name, func(t *testing.T) {
			j := &legacy.Journal{Failing: failing}
			p := build(t, fx.Options(fx.NopLogger, fx.Supply(j), fx.Options(opts...)))
			t.Cleanup(func() { _ = p.stop(context.Background()) })
			test(t, p, j)
		})
	}
}

var (
	building = []string{"make orders", "invoke in fx", "invoke in fit"}
	starting = []string{"start db", "start orders", "start server", "start monitor"}
	stopping = []string{"stop monitor", "stop server", "stop orders", "stop db"}
)

func TestStartAndStopKeepTheirOrderAcrossTheBridge(t *testing.T) {
	bothWays(t, "", func(t *testing.T, p program, j *legacy.Journal) {
		require.NoError(t, p.start(t.Context()))
		assert.Equal(t, "placed and audited", fittest.Get[*orders.Monitor](t, p.container).Server.Orders.Place())
		require.NoError(t, p.stop(t.Context()))
		assert.Equal(t, slices.Concat(building, starting, stopping), j.Steps())
	})
}

func TestAFailedStartUndoesWhatWasDone(t *testing.T) {
	for failing, want := range map[string][]string{
		"make orders":   {"make orders", "stop orders"},
		"invoke in fx":  {"make orders", "invoke in fx", "stop orders"},
		"invoke in fit": slices.Concat(building, []string{"stop monitor", "stop orders"}),
		"start orders":  slices.Concat(building, starting[:2], []string{"stop monitor", "stop orders", "stop db"}),
		"start server":  slices.Concat(building, starting[:3], []string{"stop monitor", "stop orders", "stop db"}),
	} {
		bothWays(t, failing, func(t *testing.T, p program, j *legacy.Journal) {
			assert.ErrorIs(t, p.start(t.Context()), legacy.ErrStep, failing)
			assert.Equal(t, want, j.Steps(), failing)
		})
	}
}

func TestAStopCarriesOnPastAFailedHook(t *testing.T) {
	bothWays(t, "stop server", func(t *testing.T, p program, j *legacy.Journal) {
		require.NoError(t, p.start(t.Context()))
		err := p.stop(t.Context())
		assert.ErrorIs(t, err, legacy.ErrStep)
		assert.ErrorContains(t, err, "the OnStop hook of github.com/fitscan/fit/registry/fitfx/internal/sample/legacy.")
		assert.Equal(t, slices.Concat(building, starting, stopping), j.Steps())
	})
}

func TestAFailedRunMethodEndsBothSides(t *testing.T) {
	bothWays(t, "watch", func(t *testing.T, p program, j *legacy.Journal) {
		code, err := p.run(t.Context())
		assert.Equal(t, 1, code)
		assert.ErrorIs(t, err, legacy.ErrStep)
		assert.Equal(t, slices.Concat(building, starting, stopping), j.Steps())
	})
}

func TestAShutdownerEndsBothSidesWithItsCode(t *testing.T) {
	for _, want := range []int{0, 3} {
		bothWays(t, "", func(t *testing.T, p program, j *legacy.Journal) {
			code, err := p.run(t.Context())
			assert.NoError(t, err)
			assert.Equal(t, want, code)
			assert.Equal(t, slices.Concat(building, starting, stopping), j.Steps())
		}, fx.Invoke(func(lc fx.Lifecycle, s fx.Shutdowner) {
			lc.Append(fx.StartHook(func() error { return s.Shutdown(fx.ExitCode(want)) }))
		}))
	}
}

func TestWhatFxHoldsIsNotRefreshed(t *testing.T) {
	bothWays(t, "", func(t *testing.T, p program, j *legacy.Journal) {
		require.NoError(t, p.start(t.Context()))
		assert.ErrorContains(t, registry.Refresh[*orders.Service](t.Context(), p.container), "fx holds the old value")
		assert.NoError(t, registry.Refresh[*orders.Monitor](t.Context(), p.container))
		assert.NotContains(t, j.Steps(), "stop server")
	})
}

func TestTheStartTimeoutOfFxBoundsAHook(t *testing.T) {
	p := hostedByFit(t, fx.Options(fx.NopLogger, fx.Supply(&legacy.Journal{}), fx.StartTimeout(time.Millisecond), fx.Invoke(func(lc fx.Lifecycle) {
		lc.Append(fx.StartHook(func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }))
	})))
	assert.ErrorIs(t, p.start(t.Context()), context.DeadlineExceeded)
}

// A hookLog keeps the callers of the stop hooks that fx's logger is told of.
type hookLog struct{ callers []string }

func (l *hookLog) LogEvent(e fxevent.Event) {
	if e, ok := e.(*fxevent.OnStopExecuted); ok {
		l.callers = append(l.callers, e.CallerName)
	}
}

func TestTheLoggerOfFxIsToldOfItsHooks(t *testing.T) {
	log := &hookLog{}
	p := hostedByFit(t, fx.Options(fx.Supply(&legacy.Journal{}), fx.WithLogger(func() fxevent.Logger { return log })))
	require.NoError(t, p.start(t.Context()))
	require.NoError(t, p.stop(t.Context()))
	require.Len(t, log.callers, 2)
	assert.Contains(t, log.callers[0], "sample/legacy.")
}

func TestARefLetsFxFollowARefresh(t *testing.T) {
	c, err := fitgen.New()
	require.NoError(t, err)
	var ref registry.Ref[*orders.Monitor]
	app := fx.New(fitfx.Join(c, legacy.Module, fx.Supply(&legacy.Journal{}), fx.NopLogger,
		fitfx.Provide[legacy.Orders](), fitfx.Provide[registry.Ref[*orders.Monitor]](), fx.Populate(&ref)))
	require.NoError(t, app.Start(t.Context()))
	before := ref.Get()
	require.NoError(t, registry.Refresh[*orders.Monitor](t.Context(), c))
	assert.NotSame(t, before, ref.Get())
	require.NoError(t, app.Stop(t.Context()))
}
