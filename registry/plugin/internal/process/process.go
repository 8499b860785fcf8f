package process

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"reflect"
	"sync"
	"time"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

const (
	// helloTimeout tells a plugin from some other program.
	helloTimeout = 10 * time.Second
	// StartTimeout bounds a start that no caller waits for.
	StartTimeout = 2 * time.Minute
	// The pause before a restart doubles from firstPause to longestPause. It begins
	// anew after a process has stayed up for longestPause.
	firstPause, longestPause = 100 * time.Millisecond, 30 * time.Second
)

// A Process is an executable plugin, through all its restarts.
type Process struct {
	Hello  Hello
	Offers []wire.Offer
	Client wire.Client

	path   string
	folder Folder
	router route.Router
	server *http.Server
	hellos chan Hello

	// Once it is supervised, only the supervisor touches these.
	child  *child // nil while it is down
	config Config

	cancel     context.CancelFunc
	supervisor sync.WaitGroup
	stop       sync.Once
}

// Open runs the executable until it has introduced itself. With private, it runs
// a copy, so that the file can be replaced or deleted at any time.
func Open(ctx context.Context, host *registry.Container, router route.Router, path string, private bool) (_ *Process, err error) {
	p := &Process{router: router, hellos: make(chan Hello, 1), server: &http.Server{}, cancel: func() {}}
	if p.path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	if p.folder, err = newFolder(); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			p.release()
		}
	}()
	if private {
		if err := copyExecutable(p.path, p.folder.copy()); err != nil {
			return nil, err
		}
		p.path = p.folder.copy()
	}
	listener, err := net.Listen("unix", p.folder.HostSocket())
	if err != nil {
		return nil, err
	}
	p.server.Handler = &wire.Server{
		MaxBody: wire.MaxMessage,
		Calls:   &wire.Dispatcher{Container: host, Router: router, Trusted: true},
		Verbs:   map[string]wire.Verb{VerbHello: wire.VerbOf(p.greet)},
	}
	go p.server.Serve(listener) // ends with release
	if p.Hello, err = p.launch(ctx); err != nil {
		return nil, err
	}
	p.Client = wire.OverSocket("plugin "+p.Hello.Name, p.folder.PluginSocket())
	return p, nil
}

func (p *Process) greet(_ context.Context, hello Hello) (struct{}, error) {
	select {
	case p.hellos <- hello:
		return struct{}{}, nil
	default:
		return struct{}{}, errors.New("the host expects no hello")
	}
}

// launch starts a child, and waits for its hello.
func (p *Process) launch(ctx context.Context) (Hello, error) {
	if len(p.hellos) > 0 { // from a child that was given up
		<-p.hellos
	}
	c, err := spawn(p.path, p.folder)
	if err != nil {
		return Hello{}, err
	}
	const hint = "\n    hint: its main must call plugin.Serve"
	select {
	case hello := <-p.hellos:
		p.child = c
		return hello, nil
	case <-c.exited:
		err = fmt.Errorf("%w before it said hello"+hint, c.exit())
	case <-time.After(helloTimeout):
		err = fmt.Errorf("it has not said hello in %s"+hint, helloTimeout)
	case <-ctx.Done():
		err = ctx.Err()
	}
	c.kill()
	return Hello{}, err
}

// Start checks the plugin's services against the host's, and starts its components.
// If that fails, the process is gone, but Stop must still be called.
func (p *Process) Start(ctx context.Context) (err error) {
	p.Offers, err = p.start(ctx)
	return err
}

func (p *Process) start(ctx context.Context) (offers []wire.Offer, err error) {
	for _, s := range wire.Services(p.router) {
		if theirs, ok := p.Hello.Services[s.ID]; ok && err == nil {
			err = s.Compare(theirs)
		}
	}
	if err == nil {
		p.config, err = ConfigFor(p.router.Config(), p.Hello.Name)
	}
	if err == nil {
		err = p.Client.Do(ctx, VerbStart, p.config, &offers)
	}
	if err != nil {
		p.dismiss(context.WithoutCancel(ctx))
	}
	return offers, err
}

// dismiss ends the child, if there is one, by closing its lifeline.
func (p *Process) dismiss(ctx context.Context) {
	if p.child != nil {
		ctx, cancel := context.WithTimeout(ctx, 2*OrphanTimeout)
		defer cancel()
		p.child.dismiss(ctx)
		p.child = nil
	}
}

// Supervise restarts the plugin whenever it ends, and passes on changes of its
// configuration, until Stop. It tells report why it is down, or nil when it is up again.
func (p *Process) Supervise(report func(error)) {
	ctx, cancel := context.WithCancel(context.Background())
	p.cancel = cancel
	p.supervisor.Add(1)
	go func() {
		defer p.supervisor.Done()
		for pause := firstPause; ; {
			began := time.Now()
			err := p.follow(ctx)
			if time.Since(began) > longestPause {
				pause = firstPause
			}
			for ; err != nil && ctx.Err() == nil; pause = min(2*pause, longestPause) {
				p.router.Logger().Error("a plugin is down", "plugin", p.Hello.Name, "error", err, "restartIn", pause)
				report(err)
				select {
				case <-time.After(pause):
					err = p.restart(ctx)
				case <-ctx.Done():
				}
			}
			if ctx.Err() != nil {
				return
			}
			report(nil)
		}
	}()
}

// follow keeps the child's configuration current until it exits or ctx ends.
func (p *Process) follow(ctx context.Context) error {
	for {
		changed := p.router.Changed()
		config, err := ConfigFor(p.router.Config(), p.Hello.Name)
		if !reflect.DeepEqual(config, p.config) {
			if p.config = config; err == nil {
				err = p.Client.Do(ctx, VerbConfigure, config, nil)
			}
			if err != nil && ctx.Err() == nil {
				p.router.Logger().Error("a plugin keeps its old configuration", "plugin", p.Hello.Name, "error", err)
			}
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return nil
		case <-p.child.exited:
			err, p.child = p.child.exit(), nil
			p.Client.Close()
			return err
		}
	}
}

func (p *Process) restart(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, StartTimeout)
	defer cancel()
	hello, err := p.launch(ctx)
	if err != nil {
		return err
	}
	if !reflect.DeepEqual(hello, p.Hello) {
		p.dismiss(ctx)
		return fmt.Errorf("%s has changed since it was loaded; load it again", p.path)
	}
	_, err = p.start(ctx)
	return err
}

// Health runs the health methods in the plugin.
func (p *Process) Health(ctx context.Context) error { return p.Client.Do(ctx, VerbHealth, nil, nil) }

// Stop stops the plugin's components, and kills it if ctx ends first. It leaves no
// process, goroutine or file behind. A later call does nothing.
func (p *Process) Stop(ctx context.Context) (err error) {
	p.stop.Do(func() {
		p.cancel()
		p.supervisor.Wait()
		if p.child != nil {
			ctx, cancel := context.WithTimeout(ctx, p.router.StopTimeout())
			defer cancel()
			err = p.Client.Do(ctx, VerbStop, nil, nil)
			p.dismiss(ctx)
		}
		p.Client.Close()
		p.release()
	})
	return err
}

func (p *Process) release() {
	_ = p.server.Close() // its error would be that of a socket that is gone already
	p.folder.Remove()
}
