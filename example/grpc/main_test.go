package main

import (
	"context"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	health "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"

	"github.com/fitscan/fit/example/grpc/fitgen"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
)

func dial(t *testing.T, addr string) *grpc.ClientConn {
	conn, err := grpc.Dial("passthrough:///"+addr, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	require.NoError(t, err)
	return conn
}

func region(ctx context.Context, conn *grpc.ClientConn) ([]string, error) {
	var header metadata.MD
	_, err := health.NewHealthClient(conn).Check(ctx, &health.HealthCheckRequest{}, grpc.Header(&header))
	return header.Get("region"), err
}

func TestNoCallFailsInReloads(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	settings := map[string]string{"grpc.addr": "127.0.0.1:0"}
	c, err := fitgen.New(registry.WithConfig(config.Map(settings)))
	require.NoError(t, err)
	require.NoError(t, c.Start(t.Context()))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	ran := make(chan error, 1)
	go func() { ran <- c.Run(ctx) }()
	first, err := registry.Get[*server](c)
	require.NoError(t, err)
	addr := first.listener.Addr().String()

	var over atomic.Bool
	var calls atomic.Int64
	var clients sync.WaitGroup
	for range 3 {
		conn := dial(t, addr)
		defer conn.Close()
		_, err := region(t.Context(), conn)
		require.NoError(t, err)
		clients.Go(func() {
			for ok := true; ok && !over.Load(); time.Sleep(time.Millisecond) {
				_, err := region(t.Context(), conn)
				ok = assert.NoError(t, err)
				calls.Add(1)
			}
		})
	}
	for n := range 200 {
		if n%5 == 4 {
			settings["grpc.addr"] = taken.Addr().String()
			require.Error(t, c.Reload(t.Context()))
			settings["grpc.addr"] = "127.0.0.1:0"
		} else {
			settings["checker.region"] = fmt.Sprint("r", n)
			require.NoError(t, c.Reload(t.Context()))
		}
		conn := dial(t, addr)
		got, err := region(t.Context(), conn)
		require.NoError(t, err)
		require.Equal(t, []string{settings["checker.region"]}, got)
		require.NoError(t, conn.Close())
	}
	over.Store(true)
	clients.Wait()
	stop()
	require.NoError(t, <-ran)
	t.Log(calls.Load(), "calls")
}
