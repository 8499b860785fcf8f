package main

import (
	"context"
	"flag"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/example/plugins/english"
	"github.com/fitscan/fit/registry/plugin"
)

// loaders returns the two ways to load the plugin.
func loaders(t testing.TB) map[string]func(app) error {
	path := program(t, "english")
	return map[string]func(app) error{
		"compiled-in": func(a app) error { return a.Load(t.Context(), english.Plugin) },
		"process":     func(a app) error { return a.Exec(t.Context(), path) },
	}
}

func TestFiftySwapsLoseNoCall(t *testing.T) {
	for name, load := range loaders(t) {
		t.Run(name, func(t *testing.T) {
			// Each call lingers in the host's clock, so every swap meets calls in flight.
			var reached, answered, stops atomic.Int64
			a := start(t, weekday, clockThat(func(context.Context) {
				reached.Add(1)
				time.Sleep(2 * time.Millisecond)
			}))
			a.Observe(func(s plugin.Status) {
				if s.State == plugin.Stopped {
					stops.Add(1)
				}
			})
			require.NoError(t, load(a))
			var done atomic.Bool
			var callers sync.WaitGroup
			defer callers.Wait()
			defer done.Store(true)
			for range 8 {
				callers.Go(func() {
					for !done.Load() {
						greeting, err := a.Welcome(t.Context(), "Ann")
						if !assert.NoError(t, err) || !assert.Equal(t, "Hello, Ann. Happy Monday.", greeting) {
							return
						}
						answered.Add(1)
					}
				})
			}
			for range 50 {
				before := answered.Load()
				eventually(t, func() bool { return answered.Load() > before })
				require.NoError(t, load(a))
			}
			done.Store(true)
			callers.Wait()
			assert.EqualValues(t, 50, stops.Load())
			assert.Equal(t, reached.Load(), answered.Load(), "no call was lost or made twice")
			t.Logf("%d calls", answered.Load())
		})
	}
}

// usage is what a leak would make grow.
type usage struct {
	goroutines, descriptors, files int
	heap                           int64
}

func measure(t *testing.T, temp string) usage {
	runtime.GC()
	runtime.GC() // empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	descriptors, _ := os.ReadDir("/dev/fd") // Windows has none
	files, err := os.ReadDir(temp)
	require.NoError(t, err)
	return usage{runtime.NumGoroutine(), len(descriptors), len(files), int64(stats.HeapAlloc)}
}

var processRounds = flag.Int("process-rounds", 100, "how often the leak test starts an executable")

func TestRoundsOfLoadAndUnloadLeaveNothing(t *testing.T) {
	for name, load := range loaders(t) {
		t.Run(name, func(t *testing.T) {
			temp, err := os.MkdirTemp("", "leak") // short enough for a socket
			require.NoError(t, err)
			defer os.RemoveAll(temp)
			t.Setenv("TMPDIR", temp)
			a := start(t, weekday)
			rounds := func(n int) {
				for range n {
					require.NoError(t, load(a))
					_, err := a.Welcome(t.Context(), "Ann")
					require.NoError(t, err)
					require.NoError(t, a.Unload(t.Context(), "english"))
				}
			}
			rounds(20)
			before := measure(t, temp)
			rounds(map[string]int{"compiled-in": 1000, "process": *processRounds}[name])
			after := measure(t, temp)
			// A connection's goroutines end a moment after it is closed.
			for tries := 0; tries < 500 && (after.goroutines > before.goroutines || after.descriptors > before.descriptors); tries++ {
				time.Sleep(10 * time.Millisecond)
				after = measure(t, temp)
			}
			t.Logf("before %+v, after %+v", before, after)
			assert.LessOrEqual(t, after.goroutines, before.goroutines)
			assert.LessOrEqual(t, after.descriptors, before.descriptors)
			assert.Zero(t, after.files)
			assert.Less(t, after.heap-before.heap, int64(48<<10))
		})
	}
}
