package process

import (
	"context"
	"errors"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// helloTimeout tells a plugin from some other program.
const helloTimeout = 10 * time.Second

// ErrNoPlugin matches the error for a program that has ended without saying hello.
var ErrNoPlugin = errors.New("the program is no plugin")

// ErrSilent matches the error for a program that runs on without saying hello.
var ErrSilent = errors.New("the program does not say hello")

// Options say how an executable is run.
type Options struct {
	// Private runs a copy, so that the file can be overwritten at any time.
	Private bool
	// StartTimeout bounds a restart or a reload.
	StartTimeout time.Duration
	// FreezeTimeout is how long the process may answer nothing, if it is positive.
	FreezeTimeout time.Duration
}

// A Process is an executable plugin, through all its restarts.
type Process struct {
	Hello  Hello
	Offers []wire.Offer
	Client wire.Client

	options Options
	router  route.Router
	calls   *wire.Dispatcher
	// socket is where the latest child listens.
	socket  atomic.Pointer[string]
	configs configs

	// Once it is supervised, only the supervisor touches these.
	program program
	child   *child // nil while it is down

	// reloads asks the supervisor to pass the configuration on, and to close the
	// channel then. undone tells it that the plugin has taken a reload back.
	reloads chan chan struct{}
	undone  chan Undone

	// life ends when Stop begins.
	life       context.Context
	cancel     context.CancelFunc
	goroutines sync.WaitGroup
	stop       sync.Once
}

// Open runs the executable until it has introduced itself.
func Open(ctx context.Context, host *registry.Container, router route.Router, path string, options Options) (_ *Process, err error) {
	if path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	p := &Process{
		options: options, router: router, program: program{path: path, private: options.Private},
		calls:   &wire.Dispatcher{Container: host, Router: router, Trusted: true},
		reloads: make(chan chan struct{}), undone: make(chan Undone, 1),
	}
	if p.Hello, err = p.launch(ctx); err != nil {
		p.program.close()
		return nil, err
	}
	p.life, p.cancel = context.WithCancel(context.Background())
	p.Client = wire.OverSocket("plugin "+p.Hello.Name, func() string { return *p.socket.Load() })
	p.guard()
	return p, nil
}

// launch starts a child, and waits for its hello.
func (p *Process) launch(ctx context.Context) (Hello, error) {
	hellos := make(chan Hello, 1)
	c, err := spawn(&p.program, &wire.Server{
		MaxBody: wire.MaxMessage, Calls: p.calls,
		Verbs: map[string]wire.Verb{VerbHello: sendTo(hellos), VerbUndone: sendTo(p.undone)},
	})
	if err != nil {
		return Hello{}, err
	}
	const hint = "\n    hint: its main must call plugin.Serve"
	select {
	case hello := <-hellos:
		socket := c.folder.PluginSocket()
		p.socket.Store(&socket)
		p.child = c
		return hello, nil
	case <-c.exited:
		err = wire.Errorf(ErrNoPlugin, "%w before it said hello"+hint, c.exit())
	case <-time.After(helloTimeout):
		err = wire.Errorf(ErrSilent, "it has not said hello in %s"+hint, helloTimeout)
	case <-ctx.Done():
		err = ctx.Err()
	}
	c.kill()
	c.release()
	return Hello{}, err
}

// sendTo returns the verb that puts its argument into a buffered channel.
func sendTo[T any](messages chan<- T) wire.Verb {
	return wire.VerbOf(func(_ context.Context, message T) (struct{}, error) {
		select {
		case messages <- message:
			return struct{}{}, nil
		default:
			return struct{}{}, errors.New("the host does not expect this message")
		}
	})
}

// Start starts the plugin's components, and warns of the methods that cannot be called
// between it and the host. If it fails, the process is gone, but Stop must still be called.
func (p *Process) Start(ctx context.Context) error {
	for _, s := range wire.Services(p.router) {
		if signatures, ok := p.Hello.Services[s.ID]; ok {
			if differences := s.Differences(signatures, p.Hello.Shapes[s.ID]); differences != "" {
				p.router.Logger().WarnContext(ctx, "a plugin has another version of a service, and some calls would fail",
					"plugin", p.Hello.Name, "service", s.Name, "differences", differences)
			}
		}
	}
	config, err := p.wanted()
	if err == nil {
		p.Offers, err = p.start(ctx, config)
	}
	return err
}

// wanted returns what the host's configuration holds for the plugin now.
func (p *Process) wanted() (Config, error) { return ConfigFor(p.router.Config(), p.Hello.Name) }

func (p *Process) start(ctx context.Context, config Config) (offers []wire.Offer, err error) {
	if err = p.Client.Do(ctx, VerbStart, config, &offers); err == nil {
		p.configs.accept(config)
		return offers, nil
	}
	if verdict := p.child.verdict.Load(); verdict != nil {
		err = wire.Errorf(wire.ErrUnavailable, "%w", *verdict)
	}
	p.dismiss(context.WithoutCancel(ctx))
	return nil, err
}

// dismiss ends the child, if there is one, and clears up after it.
func (p *Process) dismiss(ctx context.Context) {
	if p.child != nil {
		p.child.dismiss(ctx)
		p.child.release()
		p.child = nil
		p.Client.Close()
	}
}

// Health runs the health methods in the plugin. It also fails while the plugin has
// another configuration than the host has for it.
func (p *Process) Health(ctx context.Context) error {
	return errors.Join(p.Client.Do(ctx, VerbHealth, nil, nil), p.refusal())
}

// Stop stops the plugin's components, and kills it if ctx ends first. It leaves no
// process, goroutine or file behind. A later call does nothing.
func (p *Process) Stop(ctx context.Context) (err error) {
	p.stop.Do(func() {
		p.cancel()
		p.goroutines.Wait()
		if p.child != nil {
			ctx, cancel := context.WithTimeout(ctx, p.router.StopTimeout())
			defer cancel()
			err = p.Client.Do(ctx, VerbStop, nil, nil)
			p.dismiss(ctx)
		}
		p.calls.Close()
		p.program.close()
	})
	return err
}

// background runs f on a goroutine that Stop waits for.
func (p *Process) background(f func()) {
	p.goroutines.Add(1)
	go func() {
		defer p.goroutines.Done()
		f()
	}()
}
