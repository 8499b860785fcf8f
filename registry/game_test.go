//go:build go1.25

package registry_test

import (
	"fmt"
	"slices"

	"pgregory.net/rapid"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// A game is one random program.
type game struct {
	sketch sketch
	split  int // the components from here on are in the child
	// child is "child" for one that is loaded, and "registrar" for a registrar's.
	child    string
	loaded   bool // the child is loaded before the scripts begin
	format   int  // of the tables; only 2 says that constructors take no context
	ref      *referee
	rig      *rig
	extras   []gen.Component
	opts     []registry.Option
	scripts  [][]step
	mayCease bool // a stop or an unload can take a part away under its user
}

func (g *game) String() string {
	var extras []string
	for _, c := range g.extras {
		extras = append(extras, c.Name)
	}
	return fmt.Sprintf("graph %+v\nin %s from %d on, in format %d, with %q\nsteps %v\nlog %q", g.sketch, g.child, g.split, g.format, extras, g.scripts, g.rig.log)
}

func oneIn(t *rapid.T, odds int, label string) bool {
	return rapid.IntRange(1, odds).Draw(t, label) == odds
}

func drawGame(t *rapid.T, nested bool, verbs []string) *game {
	s := drawSketch(t, 60)
	g := &game{sketch: s, split: len(s), mayCease: nested, format: rapid.IntRange(1, 2).Draw(t, "format")}
	if nested {
		g.split, g.loaded = rapid.IntRange(0, len(s)).Draw(t, "split"), rapid.Bool().Draw(t, "loaded")
		g.child = rapid.SampledFrom([]string{"child", "child", "registrar"}).Draw(t, "child")
	}
	for k := range g.split {
		s[k].needs = slices.DeleteFunc(s[k].needs, func(n sketchNeed) bool { return n.target >= g.split && n.target < len(s) })
	}
	s.compose(t)
	s.cast(t, nested)
	g.ref = &referee{sketch: s, split: g.split, takesTurns: g.format == 2, salt: rapid.Int().Draw(t, "salt"), records: map[*part]*record{},
		odds: rapid.SampledFrom([]uint32{1 << 20, 40, 12}).Draw(t, "odds")}
	g.rig = s.rig()
	g.rig.every = g.ref.hook
	for k := range s {
		g.dress(k)
	}
	g.drawBystanders(t)
	for _, option := range []registry.Option{registry.Sequential(), registry.ParallelStop()} {
		if rapid.Bool().Draw(t, "option") {
			g.opts = append(g.opts, option)
		}
	}
	drawStep := rapid.Custom(func(t *rapid.T) step {
		return step{rapid.SampledFrom(verbs).Draw(t, "verb"), rapid.IntRange(0, len(s)-1).Draw(t, "target")}
	})
	g.scripts = rapid.SliceOfN(rapid.SliceOfN(drawStep, 1, 6), 1, 4).Draw(t, "scripts")
	return g
}

// compose gives some of the needs a shape that the rules treat like their wrap.
func (s sketch) compose(t *rapid.T) {
	like := map[string][]string{
		"":         {"", "", "[]", "map"},
		"Provider": {"", "Provider[]", "[]Provider", "ProviderProvider", "ProviderMap", "mapProvider"},
		"Ref":      {"", "Ref[]", "[]Ref", "mapRef"},
	}
	for k := range s {
		for at, n := range s[k].needs {
			if n.target >= len(s) || n.target == k {
				continue
			}
			choices := like[n.wrap]
			if n.wrap == "Provider" && s[n.target].flags.Shared() {
				choices = append(slices.Clip(choices), "ProviderRef")
			}
			s[k].needs[at].shape = rapid.SampledFrom(choices).Draw(t, "shape")
		}
	}
}

// cast gives each component its manner. With mayStop, that may be one that stops the
// container.
func (s sketch) cast(t *rapid.T, mayStop bool) {
	s[rapid.IntRange(0, len(s)-1).Draw(t, "untagged")].untagged = true
	for k, node := range s {
		choices := []manner{ordinary, curious}
		if !slices.ContainsFunc(node.needs, func(n sketchNeed) bool { return n.field || n.setter }) {
			choices = append(choices, hookless, hookless)
		}
		if node.flags == 0 {
			choices = append(choices, worker, listener)
		}
		if node.flags == 0 && mayStop {
			choices = append(choices, flaky)
		}
		s[k].manner = rapid.SampledFrom(choices).Draw(t, "manner")
	}
}

// dress makes the k-th component of the rig what the game has cast it as.
func (g *game) dress(k int) {
	c := &g.rig.components[k]
	switch g.sketch[k].manner {
	case hookless:
		c.Flags, c.More.Initialize, c.More.Destroy = c.Flags&^gen.Blocks, nil, nil
	case worker, flaky:
		g.rig.runs(c.More)
	case listener:
		c.More.Serve = []gen.Func{func(c *gen.Call) { c.Err = g.rig.fire(background, "serve", c.Value.(*part)) }}
	}
	if c.Flags&gen.Scoped != 0 {
		c.Needs = append(c.Needs, needs[requestNumber]())
	}
	if k >= g.split && g.child == "registrar" {
		c.More.Parents = gen.Types{(*parent)(nil)}
	}
}

func (g *game) drawBystanders(t *rapid.T) {
	g.extras = []gen.Component{{Name: "request", Type: (*requestNumber)(nil), Flags: gen.External | gen.Scoped}}
	var needs []gen.Need
	if first := g.sketch[0]; g.split > 0 && first.flags.Shared() && len(first.needs) == 0 {
		needs = append(needs, takes(nameOf(0)))
	}
	if oneIn(t, 4, "interceptor") {
		g.extras = append(g.extras, addBystander(g.rig, "guard", 0,
			func(p *part) *guard { return &guard{part: p, ref: g.ref} }, func(g *guard) *part { return g.part }, needs...))
	}
	if oneIn(t, 4, "graph interceptor") {
		c := addBystander(g.rig, "warden", 0, func(p *part) *warden { return &warden{p, g.rig, g.ref} }, func(w *warden) *part { return w.part })
		c.More.Graph = gen.GraphOf[*part]{}
		g.extras = append(g.extras, c)
	}
	if oneIn(t, 4, "registrar") || g.child == "registrar" {
		g.extras = append(g.extras, addBystander(g.rig, "registrar", gen.Registrar,
			func(p *part) *parent { return &parent{p, g.rig} }, func(f *parent) *part { return f.part }, needs...))
	}
}

// modules returns the module of the root, and that of the child that can be loaded.
func (g *game) modules() (root, child *registry.Module) {
	split := g.split
	if g.child == "registrar" {
		split = len(g.sketch)
	}
	root, child = moduleOf(slices.Concat(g.rig.components[:split], g.extras)...), moduleOf(g.rig.components[split:]...)
	for _, m := range []*registry.Module{root, child} {
		m.Format, m.Packages[0].Format = g.format, g.format
	}
	return root, child
}
