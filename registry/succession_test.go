//go:build go1.25

package registry_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
)

func TestNoObserverIsToldOfAStartAfterTheStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		log, made := make(chan string, 8), 0
		c := create(t, moduleOf(makes("server", 0, func([]any) *server {
			made++
			return &server{nameOf(made), func(line string) {
				if log <- line; line == "stopping c1" {
					time.Sleep(time.Second)
				}
			}}
		})), silent)
		require.NoError(t, c.Start(background))
		refreshed := async(func() error { return registry.Refresh[*server](background, c) })
		synctest.Wait()
		require.NoError(t, errors.Join(c.Stop(background), <-refreshed))
		close(log)
		var lines []string
		for line := range log {
			lines = append(lines, line)
		}
		assert.Equal(t, "stopping c2", lines[len(lines)-1], lines)
	})
}

func TestARunMethodThatIsSwitchedOnAgainWaitsForTheOldOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig()
		r.runs(r.add("worker", 0))
		r.on("run worker", func(ctx context.Context, _ *part) error { <-ctx.Done(); time.Sleep(time.Minute); return nil })
		c := r.start(t, registry.Dynamic(), registry.StopTimeout(time.Hour))
		ran := serve(c)
		require.NoError(t, errors.Join(c.Register(registry.Activate("worker", false)), c.Register(registry.Activate("worker", true))))
		synctest.Wait()
		assert.Equal(t, []string{"worker#1"}, r.saw("run"))
		require.NoError(t, errors.Join(c.Stop(background), <-ran))
	})
}
