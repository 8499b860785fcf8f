//go:build go1.25

package registry_test

import (
	"context"
	"flag"
	"log/slog"
	"os"
	"slices"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/config"
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/stereotype"
)

// seeded makes rapid repeat itself, unless FIT_RANDOM is set to explore.
func seeded(t *testing.T, checks int) {
	if os.Getenv("FIT_RANDOM") == "" {
		require.NoError(t, flag.Set("rapid.seed", "1"))
		require.NoError(t, flag.Set("rapid.checks", strconv.Itoa(checks)))
	}
	require.NoError(t, flag.Set("rapid.nofailfile", "true"))
}

// compose gives some of the needs a shape that the rules treat like their wrap.
func (s sketch) compose(t *rapid.T) {
	like := map[string][]string{"": {"", "", "[]", "map"}, "Provider": {"", "Provider[]", "[]Provider", "ProviderProvider"}, "Ref": {"", "Ref[]", "[]Ref"}}
	for k := range s {
		for at, n := range s[k].needs {
			if n.target < len(s) && n.target != k {
				s[k].needs[at].shape = rapid.SampledFrom(like[n.wrap]).Draw(t, "shape")
			}
		}
	}
}

// A guard is an interceptor that is a part too.
type guard struct {
	lifecycle.Base
	part *part
	ref  *referee
}

func (*guard) Intercepts(stereotype.Metadata) bool { return true }

func (g *guard) Destroy(ctx context.Context, m stereotype.Metadata, _ any, next func(context.Context) error) error {
	g.ref.mu.Lock()
	if !g.ref.records[g.part].usable() {
		g.ref.breach("%s is destroyed through %s, which is gone", m.Name, g.part)
	}
	g.ref.mu.Unlock()
	return next(ctx)
}

// A parent is a registrar that is a part too.
type parent struct {
	part *part
	rig  *rig
}

func (f *parent) Register(ctx context.Context, child *registry.Container) error {
	if err := child.Register(registry.Instance("inner", word("inner"))); err != nil {
		return err
	}
	return f.rig.fire(ctx, "register", f.part)
}

func (f *parent) Unregister(ctx context.Context, _ *registry.Container) error {
	return f.rig.fire(ctx, "unregister", f.part)
}

// addBystander adds a part in the guise of the type T, which is outside the sketch.
func addBystander[T any](r *rig, name string, flags gen.Flags, wrap func(*part) T, unwrap func(T) *part, needs ...gen.Need) gen.Component {
	more := r.add(name, flags, needs...)
	c := r.components[len(r.components)-1]
	r.components = r.components[:len(r.components)-1]
	construct := c.New
	c.Type, c.New = (*T)(nil), func(call *gen.Call) { construct(call); call.Value = wrap(call.Value.(*part)) }
	for _, hooks := range [][]gen.Func{more.Initialize, more.Destroy} {
		hook := hooks[0]
		hooks[0] = func(call *gen.Call) { call.Value = unwrap(call.Value.(T)); hook(call) }
	}
	return c
}

// A game is one random program.
type game struct {
	sketch   sketch
	split    int // the components from here on are in the child
	ref      *referee
	rig      *rig
	extras   []gen.Component
	opts     []registry.Option
	loaded   bool
	scripts  [][]step
	mayCease bool // a stop, an unload or a switch can take a part away under its user
}

func drawGame(t *rapid.T, nested bool, verbs []string) *game {
	s := drawSketch(t, 60)
	g := &game{sketch: s, split: len(s), mayCease: nested}
	if nested {
		g.split, g.loaded = rapid.IntRange(0, len(s)).Draw(t, "split"), rapid.Bool().Draw(t, "loaded")
	}
	for k := range g.split {
		s[k].needs = slices.DeleteFunc(s[k].needs, func(n sketchNeed) bool { return n.target >= g.split && n.target < len(s) })
	}
	s.compose(t)
	g.ref = &referee{sketch: s, salt: rapid.Int().Draw(t, "salt"), records: map[*part]*record{},
		odds: rapid.SampledFrom([]uint32{1 << 20, 40, 12}).Draw(t, "odds")}
	g.rig = s.rig()
	g.rig.every = g.ref.hook
	for k, c := range g.rig.components {
		if s[k].flags == 0 && rapid.IntRange(0, 3).Draw(t, "runs") == 0 {
			g.rig.runs(c.More)
		}
	}
	var needs []gen.Need
	if g.split > 0 && s[0].flags.Shared() && len(s[0].needs) == 0 {
		needs = append(needs, takes(nameOf(0)))
	}
	if rapid.IntRange(0, 3).Draw(t, "interceptor") == 0 {
		g.extras = append(g.extras, addBystander(g.rig, "guard", 0,
			func(p *part) *guard { return &guard{part: p, ref: g.ref} }, func(g *guard) *part { return g.part }, needs...))
	}
	if rapid.IntRange(0, 3).Draw(t, "registrar") == 0 {
		g.extras = append(g.extras, addBystander(g.rig, "registrar", gen.Registrar,
			func(p *part) *parent { return &parent{p, g.rig} }, func(f *parent) *part { return f.part }, needs...))
	}
	for _, option := range []registry.Option{registry.Sequential(), registry.ParallelStop()} {
		if rapid.Bool().Draw(t, "option") {
			g.opts = append(g.opts, option)
		}
	}
	drawStep := rapid.Custom(func(t *rapid.T) step {
		return step{rapid.SampledFrom(verbs).Draw(t, "verb"), rapid.IntRange(0, len(s)-1).Draw(t, "target")}
	})
	g.scripts = rapid.SliceOfN(rapid.SliceOfN(drawStep, 1, 6), 1, 3).Draw(t, "scripts")
	return g
}

// play runs the scripts at once, and tells done of each step that succeeds.
func (g *game) play(t *testing.T, done func(verb string)) {
	w := &world{game: g, settings: map[string]any{}, child: moduleOf(g.rig.components[g.split:]...)}
	c, err := registry.New(moduleOf(slices.Concat(g.rig.components[:g.split], g.extras)...),
		append(g.opts, registry.WithConfig(config.Map(w.settings)), registry.WithLogger(slog.New(slog.DiscardHandler)))...)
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
			t.Fatalf("%q\ngraph %+v split at %d, with %d extras\nsteps %v\nlog %q", breaches, g.sketch, g.split, len(g.extras), g.scripts, g.rig.log)
		}
	})
	for _, verb := range verbs {
		require.Greater(outer, succeeded[verb], 10, "%q succeeded too seldom for the test to mean much", verb)
	}
}

func TestRandomGraphsKeepTheirPromises(t *testing.T) {
	playRandom(t, false, "get", "scope", "refresh", "refresh", "switch", "leave open", "nest", "join")
}

func TestRandomGraphsWithAChildAndARacingStop(t *testing.T) {
	playRandom(t, true, "refresh", "load", "get", "scope", "unload", "refresh", "switch", "leave open", "nest", "join", "stop")
}
