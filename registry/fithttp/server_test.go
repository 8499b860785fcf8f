package fithttp_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fithttp"
	"github.com/fitscan/fit/registry/gen"
)

func TestAKeptAliveConnectionGetsTheNewHandlerAndThenEnds(t *testing.T) {
	serial := 0
	c, err := registry.New(&gen.Module{Format: 1, Packages: []*gen.Package{{Format: 1, Path: "test", Components: []gen.Component{{
		Name: "server", Type: (**fithttp.Server)(nil), Flags: gen.Blocks,
		New: func(c *gen.Call) {
			serial++
			text := fmt.Sprint(serial)
			answer := func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, text) }
			c.Value, c.Err = fithttp.Listen(c.Ctx, &http.Server{Addr: "127.0.0.1:0", Handler: http.HandlerFunc(answer)})
		},
		More: &gen.More{
			Serve:   []gen.Func{func(c *gen.Call) { c.Err = c.Value.(*fithttp.Server).Serve() }},
			Destroy: []gen.Func{func(c *gen.Call) { c.Err = c.Value.(*fithttp.Server).Shutdown(c.Ctx) }},
		}}}}}})
	require.NoError(t, err)
	require.NoError(t, c.Start(t.Context()))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	ran := make(chan error, 1)
	go func() { ran <- c.Run(ctx) }()
	server, err := registry.Get[*fithttp.Server](c)
	require.NoError(t, err)
	conn, err := net.Dial("tcp", server.Addr().String())
	require.NoError(t, err)
	defer conn.Close()
	answers := bufio.NewReader(conn)
	ask := func() (body string, last bool) {
		fmt.Fprint(conn, "POST / HTTP/1.1\r\nHost: test\r\n\r\n")
		response, err := http.ReadResponse(answers, nil)
		require.NoError(t, err)
		defer response.Body.Close()
		text, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		return string(text), response.Close
	}
	body, last := ask()
	assert.Equal(t, []any{"1", false}, []any{body, last})

	_, err = c.Scope(ctx) // which keeps the first server from being shut down
	require.NoError(t, err)
	for range 2 {
		require.NoError(t, registry.Refresh[*fithttp.Server](ctx, c))
	}
	body, last = ask()
	assert.Equal(t, []any{"3", true}, []any{body, last})
	stop()
	require.NoError(t, <-ran)
}
