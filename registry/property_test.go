//go:build go1.25

package registry_test

import (
	"flag"
	"os"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
)

// seeded makes rapid repeat itself, unless FIT_RANDOM is set to explore.
func seeded(t *testing.T, checks int) {
	if os.Getenv("FIT_RANDOM") == "" {
		require.NoError(t, flag.Set("rapid.seed", "1"))
		require.NoError(t, flag.Set("rapid.checks", strconv.Itoa(checks)))
	}
	require.NoError(t, flag.Set("rapid.nofailfile", "true"))
}

// play runs the scripts at once, and tells done of each step that succeeds.
func (g *game) play(t *testing.T, done func(verb string)) {
	root, child := g.modules()
	w := &world{game: g, settings: map[string]any{}, module: child}
	c, err := registry.New(root, append(g.opts, registry.WithConfig(config.Map(w.settings)), registry.Dynamic(), silent)...)
	require.NoError(t, err)
	w.root, w.turn = c, make(chan struct{}, 1)
	if c.Start(background) != nil {
		return
	}
	ran := async(func() error { return c.Run(background) })
	synctest.Wait()
	if g.loaded {
		_ = w.take(step{verb: "load"}) // which may fail, like any step
	}
	var users sync.WaitGroup
	for _, script := range g.scripts {
		users.Go(func() {
			for _, s := range script {
				if w.take(s) == nil {
					done(s.verb)
				}
			}
		})
	}
	users.Wait()
	w.survey()
	if err := c.Stop(background); err != nil {
		require.ErrorIs(t, err, errInjected)
	}
	<-ran
}

func playRandom(outer *testing.T, nested bool, verbs ...string) {
	const checks = 1500 // of which rapid runs a fifth with -short
	seeded(outer, checks)
	var mu sync.Mutex
	succeeded := map[string]int{}
	rapid.Check(outer, func(t *rapid.T) {
		g := drawGame(t, nested, verbs)
		synctest.Test(outer, func(t *testing.T) {
			g.play(t, func(verb string) {
				mu.Lock()
				defer mu.Unlock()
				succeeded[verb]++
			})
			settle()
		})
		if breaches := g.ref.verdict(); len(breaches) > 0 {
			t.Fatalf("%q\n%s", breaches, g)
		}
	})
	outer.Log("steps that succeeded:", succeeded)
	for _, verb := range verbs {
		require.Greater(outer, succeeded[verb], 3, "%q succeeded too seldom for the test to mean much", verb)
	}
}

func TestRandomGraphsKeepTheirPromises(t *testing.T) {
	playRandom(t, false, "get", "scope", "refresh", "refresh", "switch", "leave open", "nest", "join", "give up", "rush", "activate")
}

func TestRandomGraphsWithAChildAndARacingStop(t *testing.T) {
	playRandom(t, true, "refresh", "load", "get", "scope", "unload", "refresh", "switch", "leave open", "nest", "join", "give up", "rush", "activate", "stop", "kill")
}
