package registry_test

import (
	"log/slog"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
)

// A step is something that a program does to a serving container.
type step struct {
	verb   string
	target int
}

// A world is a container of a sketch's components up to split, which can load
// the others as a child.
type world struct {
	root     *registry.Container
	child    *registry.Module
	split    int
	switches sync.Mutex // guards settings
	settings map[string]any
}

func (w *world) take(s step) (err error) {
	c, name := w.root, nameOf(s.target)
	switch s.verb {
	case "load":
		_, err = c.Load(background, "child", w.child)
		return err
	case "unload":
		return c.Unload(background, "child")
	case "stop":
		return c.Stop(background)
	case "switch":
		key := name + ".active"
		if s.target >= w.split {
			key = "child." + key
		}
		w.switches.Lock()
		defer w.switches.Unlock()
		w.settings[key] = w.settings[key] == false
		return c.Reload(background)
	}
	if s.target >= w.split {
		if c, err = c.Child("child"); err != nil {
			return err
		}
	}
	if s.verb == "refresh" {
		return refresh(background, c, name)
	}
	// A scope keeps what the lookup uses from being destroyed by a refresh.
	scope, err := c.Scope(background)
	if err != nil {
		return err
	}
	if s.verb == "get" {
		defer scope.Stop(background)
	}
	p, err := registry.Named[*part](scope, name)
	for k := 0; err == nil && k < len(p.held); k++ {
		if provider, ok := p.arg(k).(registry.Provider[*part]); ok {
			_, err = provider.Get(registry.WithScope(background, scope))
		}
	}
	return err
}

// A tally counts the steps that succeeded, by verb.
type tally struct {
	mu    sync.Mutex
	verbs map[string]int
}

func (t *tally) count(verb string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.verbs[verb]++
}

// playRandom runs scripts of the verbs at once on random graphs. With nested,
// part of each graph is in a child container.
func playRandom(t *testing.T, nested bool, verbs ...string) {
	done := tally{verbs: map[string]int{}}
	rapid.Check(t, func(t *rapid.T) {
		s := drawSketch(t, 60)
		w := &world{split: len(s), settings: map[string]any{}}
		if nested {
			w.split = rapid.IntRange(0, len(s)).Draw(t, "split")
		}
		for k := range w.split {
			s[k].needs = slices.DeleteFunc(s[k].needs, func(n sketchNeed) bool { return n.target >= w.split && n.target < len(s) })
		}
		ref := &referee{sketch: s, salt: rapid.Int().Draw(t, "salt"), counts: map[*part]map[string]int{}, racing: nested,
			odds: rapid.SampledFrom([]uint32{1 << 20, 40, 12}).Draw(t, "odds")}
		r := s.rig()
		r.every = ref.hook
		opts := []registry.Option{registry.WithConfig(config.Map(w.settings)), registry.WithLogger(slog.New(slog.DiscardHandler))}
		if rapid.Bool().Draw(t, "sequential") {
			opts = append(opts, registry.Sequential())
		}
		c, err := registry.New(moduleOf(r.components[:w.split]...), opts...)
		require.NoError(t, err)
		w.root, w.child = c, moduleOf(r.components[w.split:]...)
		drawStep := rapid.Custom(func(t *rapid.T) step {
			return step{rapid.SampledFrom(verbs).Draw(t, "verb"), rapid.IntRange(0, len(s)-1).Draw(t, "target")}
		})
		scripts := rapid.SliceOfN(rapid.SliceOfN(drawStep, 1, 6), 1, 3).Draw(t, "scripts")

		if c.Start(background) == nil {
			if nested && rapid.Bool().Draw(t, "loaded") {
				_ = w.take(step{verb: "load"}) // which may fail, like any step
			}
			var users sync.WaitGroup
			for _, script := range scripts {
				users.Add(1)
				go func() {
					defer users.Done()
					for _, s := range script {
						if w.take(s) == nil {
							done.count(s.verb)
						}
					}
				}()
			}
			users.Wait()
			if err := c.Stop(background); err != nil {
				require.ErrorIs(t, err, errInjected)
			}
		}
		if breaches := ref.verdict(); len(breaches) > 0 {
			t.Fatalf("%v\ngraph %+v split at %d\nsteps %v\nlog %v", breaches, s, w.split, scripts, r.log)
		}
	})
	for _, verb := range verbs {
		require.Greater(t, done.verbs[verb], 50, "%q succeeded too seldom for the test to mean much", verb)
	}
}

func TestRandomGraphsKeepTheirPromises(t *testing.T) {
	seeded(t, "1500")
	playRandom(t, false, "get", "get", "refresh", "refresh", "switch", "leave open")
}

func TestRandomGraphsWithAChildAndARacingStop(t *testing.T) {
	seeded(t, "1500")
	playRandom(t, true, "refresh", "load", "get", "unload", "refresh", "switch", "leave open", "stop")
}
