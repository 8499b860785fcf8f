package fitnet_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fitnet"
	"github.com/fitscan/fit/registry/gen"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var background = context.Background()

// A server is a plain net/http server that answers with its serial number.
type server struct {
	listener net.Listener
	http     http.Server
}

// run runs a container with a server, whose constructor asks address where to listen.
func run(t *testing.T, network string, address func() string) (c *registry.Container, stop func()) {
	serial := 0
	component := gen.Component{Name: "server", Type: (**server)(nil), Flags: gen.Blocks,
		New: func(c *gen.Call) {
			serial++
			s, text := &server{}, fmt.Sprint(serial)
			s.http.Handler = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, text) })
			s.listener, c.Err = fitnet.Listen(c.Ctx, network, address())
			c.Value = s
		},
		More: &gen.More{
			Serve:   []gen.Func{func(c *gen.Call) { s := c.Value.(*server); c.Err = s.http.Serve(s.listener) }},
			Destroy: []gen.Func{func(c *gen.Call) { c.Err = c.Value.(*server).http.Shutdown(c.Ctx) }},
		}}
	c, err := registry.New(&gen.Module{Format: 1, Packages: []*gen.Package{{Format: 1, Path: "test", Components: []gen.Component{component}}}})
	require.NoError(t, err)
	require.NoError(t, c.Start(background))
	ctx, cancel := context.WithCancel(background)
	ran := make(chan error)
	go func() { ran <- c.Run(ctx) }()
	stop = sync.OnceFunc(func() { cancel(); assert.NoError(t, <-ran) })
	t.Cleanup(stop)
	return c, stop
}

func addressOf(t *testing.T, c *registry.Container) net.Addr {
	s, err := registry.Get[*server](c)
	require.NoError(t, err)
	return s.listener.Addr()
}

// ask makes one request on a connection of its own, and never repeats it.
func ask(addr net.Addr) (string, error) {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true, DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, addr.Network(), addr.String())
	}}}
	response, err := client.Post("http://server/", "", nil)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return string(body), err
}

func answers(t *testing.T, addr net.Addr, want int) {
	t.Helper()
	got, err := ask(addr)
	require.NoError(t, err)
	require.Equal(t, fmt.Sprint(want), got)
}

func TestNoRequestFailsWhileAServerIsRebuilt(t *testing.T) {
	for network, address := range map[string]string{"tcp": "127.0.0.1:0", "unix": filepath.Join(t.TempDir(), "s")} {
		t.Run(network, func(t *testing.T) {
			c, stop := run(t, network, func() string { return address })
			addr := addressOf(t, c)
			answers(t, addr, 1)
			var over atomic.Bool
			var clients sync.WaitGroup
			for range 3 {
				clients.Add(1)
				go func() {
					defer clients.Done()
					for ok := true; ok && !over.Load(); {
						_, err := ask(addr)
						ok = assert.NoError(t, err)
					}
				}()
			}
			for serial := 2; serial <= 100; serial++ {
				require.NoError(t, registry.Refresh[*server](background, c))
				answers(t, addr, serial)
			}
			over.Store(true)
			clients.Wait()
			stop()
			again, err := net.Listen(network, addr.String())
			require.NoError(t, err, "the socket closes with its last holder")
			require.NoError(t, again.Close())
		})
	}
}

func TestTheNewServerAcceptsWhileAScopeKeepsTheOld(t *testing.T) {
	c, _ := run(t, "tcp", func() string { return "127.0.0.1:0" })
	addr := addressOf(t, c)
	answers(t, addr, 1)
	_, err := c.Scope(background)
	require.NoError(t, err)
	require.NoError(t, registry.Refresh[*server](background, c))
	answers(t, addr, 2)
}

func TestAConnectionThatWasAcceptedIsHeard(t *testing.T) {
	c, _ := run(t, "tcp", func() string { return "127.0.0.1:0" })
	addr := addressOf(t, c)
	conn, err := net.Dial("tcp", addr.String())
	require.NoError(t, err)
	defer conn.Close()
	answers(t, addr, 1) // so the first has been accepted too
	refreshed := make(chan error)
	go func() { refreshed <- registry.Refresh[*server](background, c) }()
	for got := "1"; got == "1"; {
		got, err = ask(addr)
		require.NoError(t, err)
	}
	fmt.Fprint(conn, "GET / HTTP/1.0\r\n\r\n")
	answer, err := io.ReadAll(conn)
	require.NoError(t, err)
	assert.Regexp(t, "(?s)^HTTP/1.0 200.*1$", string(answer))
	require.NoError(t, <-refreshed)
}

func TestAnotherAddressMovesTheServerUnlessItIsTaken(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	address := "127.0.0.1:0"
	c, _ := run(t, "tcp", func() string { return address })
	first := addressOf(t, c)
	answers(t, first, 1)

	address = taken.Addr().String()
	require.ErrorContains(t, registry.Refresh[*server](background, c), "listen tcp "+address)
	answers(t, first, 1)

	require.NoError(t, taken.Close())
	require.NoError(t, registry.Refresh[*server](background, c))
	answers(t, taken.Addr(), 3)
}

func TestOneInstanceGetsASocketForEachCall(t *testing.T) {
	var ports [][2]string
	c, err := registry.New(&gen.Module{Format: 1})
	require.NoError(t, err)
	require.NoError(t, c.Register(registry.Factory("", func(ctx context.Context, _ struct{}) (*server, error) {
		var pair [2]string
		for k := range pair {
			l, err := fitnet.Listen(ctx, "tcp", "127.0.0.1:0")
			if err != nil {
				return nil, err
			}
			pair[k] = l.Addr().String()
		}
		ports = append(ports, pair)
		return &server{}, nil
	})))
	require.NoError(t, c.Start(background))
	require.NoError(t, registry.Refresh[*server](background, c))
	require.NoError(t, c.Stop(background))
	assert.NotEqual(t, ports[0][0], ports[0][1])
	assert.Equal(t, ports[0], ports[1])
}

func TestWithoutAContainerItIsAPlainListener(t *testing.T) {
	l, err := fitnet.Listen(background, "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	assert.IsType(t, &net.TCPListener{}, l)
	require.NoError(t, l.Close())
}
