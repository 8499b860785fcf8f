package plugin_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/plugin"
	"github.com/fitscan/fit/registry/plugin/stub"
)

// This file has a service with the tables that fitscan would generate for it.

type Greeter interface {
	Greet(ctx context.Context, name string) (string, error)
}

var errNoName = errors.New("no name")

type greeterProxy struct{ route *stub.Route[Greeter] }

func (p *greeterProxy) Greet(ctx context.Context, name string) (r0 string, err error) {
	call := p.route.Begin(ctx)
	if call.Failed() {
		return r0, call.Err
	}
	defer call.End()
	return call.To.Greet(ctx, name)
}

type greeterRemote struct{ client *stub.Client }

func (p greeterRemote) Greet(ctx context.Context, name string) (r0 string, err error) {
	err = p.client.Call(ctx, "Greet", stub.Values{&name}, stub.Values{&r0})
	return r0, err
}

// retypedGreet is Greet as another version of the interface has it.
var retypedGreet = stub.Method[Greeter]{Name: "Greet", Bind: func() (stub.Values, stub.Values, stub.Func[Greeter]) {
	return stub.Values{new(int)}, stub.Values{new(string)}, nil
}}

// greeterService returns the proxy, with more methods or another Greet.
func greeterService(more ...stub.Method[Greeter]) gen.Component {
	return stub.Proxy(stub.Service[Greeter]{
		Path: "example.com/api", Name: "api.Greeter",
		Proxy:  func(route *stub.Route[Greeter]) Greeter { return &greeterProxy{route} },
		Remote: func(client *stub.Client) Greeter { return greeterRemote{client} },
		Errors: func() stub.Errors { return stub.Errors{"errNoName": errNoName} },
		Methods: append([]stub.Method[Greeter]{{Name: "Greet", Bind: func() (stub.Values, stub.Values, stub.Func[Greeter]) {
			var name, r0 string
			return stub.Values{&name}, stub.Values{&r0}, func(ctx context.Context, to Greeter) (err error) {
				r0, err = to.Greet(ctx, name)
				return err
			}
		}}}, more...),
	})
}

var api = &gen.Package{Format: 1, Path: "example.com/api", Components: []gen.Component{greeterService()}}

// module returns a module of the given components, without the service.
func module(components ...gen.Component) *registry.Module {
	return &registry.Module{Format: 1, Packages: []*gen.Package{{Format: 1, Path: "example.com/impl", Components: components}}}
}

// withAPI is module with the service's package.
func withAPI(components ...gen.Component) *registry.Module {
	m := module(components...)
	m.Packages = append(m.Packages, api)
	return m
}

type greeterFunc func(ctx context.Context, name string) (string, error)

func (f greeterFunc) Greet(ctx context.Context, name string) (string, error) { return f(ctx, name) }

func implementer(name string, f greeterFunc) gen.Component {
	return gen.Component{Name: name, Type: (*greeterFunc)(nil), New: func(c *gen.Call) { c.Value = f }, More: &gen.More{}}
}

// saying returns an implementer that greets with word.
func saying(word string) gen.Component {
	return implementer("impl."+word, func(_ context.Context, name string) (string, error) { return word + " " + name, nil })
}

func onDestroy(c gen.Component, f func()) gen.Component {
	c.More.Destroy = []gen.Func{func(*gen.Call) { f() }}
	return c
}

// The modules of the examples.
var (
	hostModule    = withAPI()
	englishModule = withAPI(saying("hello"))
	frenchModule  = withAPI(saying("bonjour"))
)

// A rig is a started container with a host and the proxy.
type rig struct {
	*plugin.Host
	t       testing.TB
	c       *registry.Container
	greeter Greeter
	log     journal
	states  journal
}

func newRig(t testing.TB, m *registry.Module, opts ...registry.Option) *rig {
	r := &rig{t: t}
	var err error
	r.c, err = registry.New(m, append(opts, registry.WithLogger(slog.New(slog.NewTextHandler(&r.log, &slog.HandlerOptions{Level: slog.LevelWarn}))))...)
	require.NoError(t, err)
	require.NoError(t, r.c.Start(t.Context()))
	t.Cleanup(func() { require.NoError(t, r.c.Stop(context.Background())) })
	r.Host = plugin.NewHost(r.c)
	r.Observe(func(s plugin.Status) { fmt.Fprint(&r.states, s.Name, s.Version, " ", s.State) })
	r.greeter, _ = registry.Get[Greeter](r.c) // some rigs do not know the service
	return r
}

func settings(values map[string]any) registry.Option { return registry.WithConfig(config.Map(values)) }

func (r *rig) load(name string, m *registry.Module) *registry.Container {
	child, err := r.c.Load(r.t.Context(), name, m)
	require.NoError(r.t, err)
	return child
}

func (r *rig) greet(name string) string {
	r.t.Helper()
	text, err := r.greeter.Greet(r.t.Context(), name)
	require.NoError(r.t, err)
	return text
}

func (r *rig) fail(name string) error {
	_, err := r.greeter.Greet(r.t.Context(), name)
	return err
}

// await waits until a greeting gives want.
func (r *rig) await(name, want string) {
	r.t.Helper()
	eventually(r.t, func() bool { text, _ := r.greeter.Greet(r.t.Context(), name); return text == want })
}

func eventually(t testing.TB, cond func() bool) {
	t.Helper()
	require.Eventually(t, cond, 30*time.Second, 5*time.Millisecond)
}

// A journal keeps each write as an entry.
type journal struct {
	mu      sync.Mutex
	entries []string
}

func (j *journal) Write(p []byte) (int, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.entries = append(j.entries, string(p))
	return len(p), nil
}

func (j *journal) String() string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return strings.Join(j.entries, ", ")
}

func (j *journal) note(text string) func() { return func() { _, _ = io.WriteString(j, text) } }

// roleVariable makes the test binary a plugin: "name version kind".
const roleVariable = "FIT_TEST_PLUGIN"

func TestMain(m *testing.M) {
	if role := strings.Fields(os.Getenv(roleVariable)); len(role) > 0 {
		play(role[0], role[1], role[2])
		return
	}
	goleak.VerifyTestMain(m)
}

func play(name, version, kind string) {
	switch kind {
	case "deaf":
		signal.Notify(make(chan os.Signal, 1))
		fmt.Println(os.Getpid())
		time.Sleep(10 * time.Minute)
	case "host": // of the executable whose path is its version
		c, err := registry.New(hostModule)
		if err == nil {
			err = errors.Join(c.Start(context.Background()), plugin.NewHost(c).Exec(context.Background(), version))
		}
		fmt.Fprintln(os.Stderr, err)
	default:
		plugin.Serve(executable(name, version, kind))
	}
}

// script writes an executable that runs the test binary in a role.
func script(t testing.TB, path, role string) string {
	self, err := os.Executable()
	require.NoError(t, err)
	return shell(t, path, fmt.Sprintf(`GORACE=atexit_sleep_ms=0 %s=%q exec %q "$@"`, roleVariable, role, self))
}

// shell writes a shell script. A relative path is taken to be in a new folder.
func shell(t testing.TB, path, commands string) string {
	if runtime.GOOS == "windows" {
		t.Skip("needs a shell")
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(t.TempDir(), path)
	}
	require.NoError(t, os.WriteFile(path, []byte("#!/bin/sh\n"+commands+"\n"), 0o755))
	return path
}

type puppetConfig struct {
	Word    string
	Hosts   []string
	Limits  map[string]int
	Timeout struct{ Read string }
}

// executable returns the plugin of a role. Its greeter obeys certain names.
func executable(name, version, kind string) plugin.Plugin {
	puppet := gen.Component{
		Name: "puppet", Flags: gen.Named, Type: (*greeterFunc)(nil), Needs: []gen.Need{{Type: (**registry.Container)(nil)}},
		More: &gen.More{Aliases: []string{name + "-alias"}, Settings: []gen.Setting{{Name: "s", Type: (*puppetConfig)(nil), Template: "${s}"}}},
		New: func(c *gen.Call) {
			c.Value = puppetOf(name+version, c.Values[0].(puppetConfig))
			switch kind {
			case "broken":
				c.Err = errors.New("no database")
			case "needy": // of the file that its word names
				_, c.Err = os.Stat(c.Values[0].(puppetConfig).Word)
			case "hung":
				fmt.Fprintln(os.Stderr, "the plugin hangs")
				<-c.Ctx.Done()
				c.Err = c.Ctx.Err()
			}
		},
	}
	says := func(c *gen.Call, word string) bool {
		text, _ := c.Value.(greeterFunc)(c.Ctx, "")
		return strings.Contains(text, word)
	}
	puppet.More.Health = []gen.Func{func(c *gen.Call) {
		if says(c, "sick") {
			c.Err = errors.New("it is sick")
		}
	}}
	if kind == "running" {
		puppet.More.Run = []gen.Func{func(c *gen.Call) {
			if says(c, "fatal") {
				c.Err = errors.New("cannot run with that word")
			} else {
				<-c.Ctx.Done()
			}
		}}
	}
	p := plugin.Plugin{Name: name, Version: version, Level: len(name), Module: withAPI(puppet, tenantPropagator),
		Defaults: config.Map(map[string]any{"s.word": "hi", "s.hosts": []string{"a", "b", "c"}})}
	switch kind {
	case "newer":
		p.Module = module(puppet, greeterService(stub.Method[Greeter]{Name: "Wave", Bind: func() (_, _ stub.Values, _ stub.Func[Greeter]) { return }}))
	case "retyped":
		p.Module = module(puppet, greeterService(retypedGreet))
	case "forgetful":
		p.Module = module(puppet)
	case "tenant": // asks for its own tenant as it starts, and fails with the answer
		p.Module = withAPI(tenantPropagator, gen.Component{Name: "impl.caller", Type: (*int)(nil), Needs: []gen.Need{{Type: (*Greeter)(nil)}}, New: func(c *gen.Call) {
			text, err := c.Args[0].(Greeter).Greet(context.WithValue(c.Ctx, tenantKey{}, version), "tenant")
			c.Err = fmt.Errorf("heard %q, %v", text, err)
		}})
	case "caller": // greets as it starts, and fails with the answer
		p.Module = withAPI(gen.Component{Name: "impl.caller", Type: (*int)(nil), Needs: []gen.Need{{Type: (*Greeter)(nil)}}, New: func(c *gen.Call) {
			text, err := c.Args[0].(Greeter).Greet(c.Ctx, version)
			c.Err = fmt.Errorf("heard %q, %t", text, errors.Is(err, errNoName))
		}})
	}
	return p
}

func puppetOf(self string, s puppetConfig) greeterFunc {
	var events journal
	return func(ctx context.Context, name string) (string, error) {
		switch name {
		case "config":
			return fmt.Sprint(s), nil
		case "pid":
			return fmt.Sprint(os.Getpid()), nil
		case "sleep":
			select {
			case <-time.After(time.Second):
			case <-ctx.Done():
			}
			return "slept", ctx.Err()
		case "tenant":
			return fmt.Sprint(ctx.Value(tenantKey{})), nil
		case "events":
			return events.String(), nil
		case "nobody":
			return "partial", fmt.Errorf("%s: %w", self, errNoName)
		case "bare":
			return "", errNoName
		case "panic":
			panic("boom")
		case "exit":
			os.Exit(3)
		case "deadline":
			deadline, _ := ctx.Deadline()
			return time.Until(deadline).Round(time.Hour).String(), nil
		case "wait":
			events.note("waiting")()
			<-ctx.Done()
			events.note("ended")()
			return "", ctx.Err()
		}
		return self + ": " + s.Word + " " + name, nil
	}
}
