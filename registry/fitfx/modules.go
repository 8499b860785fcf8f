package fitfx

import (
	"context"
	"fmt"
	"sync"

	"go.uber.org/fx"

	"github.com/fitscan/fit/registry"
)

// Modules is the component that runs fx modules within a fit application.
type Modules struct {
	bridge bridge
	opts   []fx.Option
	app    *fx.App

	mu       sync.Mutex
	shutdown bool // fx.Shutdowner has been called
}

// New makes fx modules part of the fit application that c runs. Return its result
// from one component function:
//
//	//fit:component
//	func fxModules(c *registry.Container) *fitfx.Modules {
//		return fitfx.New(c, postgres.Module, fitfx.Provide[*zap.Logger]())
//	}
//
// fx.Shutdowner stops the container, and the code of fx.ExitCode becomes that of
// fitgen.Main. fx.StartTimeout and fx.StopTimeout bound each hook.
func New(c *registry.Container, opts ...fx.Option) *Modules {
	return &Modules{bridge: bridge{container: c}, opts: opts}
}

// OnInitialized implements lifecycle.InitializedObserver. It calls fx.New.
func (m *Modules) OnInitialized(context.Context) error {
	both, err := m.bridge.connect(m.opts)
	if err != nil {
		return err
	}
	m.app = fx.New(both, fx.Decorate(func(s fx.Shutdowner) fx.Shutdowner { return shutdowner{s, m} }))
	if err := m.app.Err(); err != nil {
		return err
	}
	m.bridge.hooks.startTimeout, m.bridge.hooks.stopTimeout = m.app.StartTimeout(), m.app.StopTimeout()
	return m.bridge.addStage(lastStage, nil)
}

// PreDestroy implements lifecycle.PreDestroyer. If a module has asked for an exit
// code other than zero, it returns an error whose ExitCode method gives that.
func (m *Modules) PreDestroy(ctx context.Context) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.shutdown || m.app == nil {
		return nil
	}
	// Wait repeats the last signal at once, and is the only way to read its code. It
	// also listens to the system's signals, until Stop.
	signal := <-m.app.Wait()
	if err := m.app.Stop(ctx); err != nil || signal.ExitCode == 0 {
		return err
	}
	return exitError(signal.ExitCode)
}

// A shutdowner passes a request to shut down on to the container.
type shutdowner struct {
	original fx.Shutdowner
	modules  *Modules
}

// Shutdown implements fx.Shutdowner.
func (s shutdowner) Shutdown(opts ...fx.ShutdownOption) error {
	m := s.modules
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.shutdown {
		m.shutdown = true
		go m.stopContainer()
	}
	return s.original.Shutdown(opts...)
}

// stopContainer lets the start finish first, as fx does. The errors of both reach
// the program through Container.Run.
func (m *Modules) stopContainer() {
	if c := m.bridge.container; c.Start(context.Background()) == nil {
		ctx, cancel := context.WithTimeout(context.Background(), m.app.StopTimeout())
		defer cancel()
		_ = c.Stop(ctx)
	}
}

// An exitError is the code that a module has given to fx.ExitCode.
type exitError int

func (e exitError) Error() string {
	return fmt.Sprintf("an fx module asked for the exit code %d", int(e))
}
func (e exitError) ExitCode() int { return int(e) }
