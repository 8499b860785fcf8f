package plan

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// This file finds the configuration that has no effect.

// warn adds the warnings that are new. In a strict container they are mistakes.
func (p *Plan) warn(warnings ...conf.Warning) {
	for _, w := range warnings {
		if text := w.String(); p.catalog.Options.Strict && p.isNews(text) {
			p.report(nil, errors.New(text))
		} else {
			p.remark(text)
		}
	}
}

// remark adds a warning that may prove needless, and so never fails a start.
func (p *Plan) remark(text string) {
	if p.isNews(text) {
		p.Warnings = append(p.Warnings, text)
	}
}

func (p *Plan) isNews(text string) bool {
	if p.said == nil {
		p.said = map[string]bool{}
	}
	told := p.said[text]
	p.said[text] = true
	return !told
}

// keysOf lists the keys that the settings and selectors of a component read. block
// is the component's own.
func keysOf(more *gen.More, block string) []string {
	var keys []string
	for _, s := range more.Settings {
		if s.Key != "" {
			for _, key := range append([]string{s.Key}, s.Aliases...) {
				keys = append(keys, block+"."+key)
			}
		}
		keys = append(keys, placeholderKeys(s.Template)...)
	}
	for _, when := range more.When {
		if when.Key != "" {
			keys = append(keys, when.Key)
		}
	}
	return keys
}

func placeholderKeys(template string) []string {
	parsed, _ := setting.Parse(template) // a fault is reported when it is bound
	var keys []string
	for _, placeholder := range parsed.Placeholders() {
		keys = append(keys, strings.TrimSpace(placeholder.Key.String()))
	}
	return keys
}

// warnOfUnknownKeys looks in each component's block for keys that nothing in
// the container reads. Blocks can overlap, and placeholders can lead into them.
// It returns the keys that are read, and the blocks that it has looked in.
func (v *View) warnOfUnknownKeys() (read, blocks []string) {
	for _, n := range v.Space.All() {
		read = append(read, keysOf(More(n), blockOf(n))...)
		if n.Inner() != nil || !v.Config.Has(blockOf(n)) && !v.Config.Has(n.Name) {
			continue
		}
		blocks = append(blocks, n.Name, blockOf(n))
		for _, key := range blockKeys {
			read = append(read, n.Name+"."+key)
		}
	}
	for _, swap := range v.Plan.swaps {
		if swap.real != nil && swap.real.Space == v.Space {
			read = append(read, swap.name)
		}
	}
	for _, a := range v.absent {
		if read = append(read, a.name); a.def != nil && a.def.More != nil {
			read = append(read, keysOf(a.def.More, cmp.Or(a.def.More.Prefix, a.name))...)
		}
	}
	slices.Sort(blocks)
	blocks = slices.Compact(blocks)
	readWhole := keySetOf(read)
	for _, block := range blocks {
		if !readWhole.covers(block) {
			v.Plan.warn(v.Config.Unknown([]string{block}, keysBelow(block, read))...)
		}
	}
	return read, blocks
}

// keysBelow returns what follows block in each of the keys that lie within it.
func keysBelow(block string, keys []string) []string {
	var below []string
	block = setting.Fold(block)
	for _, key := range keys {
		for i, c := range key {
			if c == '.' && setting.Fold(key[:i]) == block {
				below = append(below, key[i+1:])
			}
		}
	}
	return below
}

// warnOfStrays looks outside the blocks, for flags that nothing reads, keys that are
// near a known one, and unknown profiles. known are the keys of the root view.
func (p *Plan) warnOfStrays(known []string) {
	root := p.Views[0]
	known = append(known, "profile", "profiles")
	var profiles, keys []string
	for _, n := range p.catalog.declaredNodes() {
		// A placeholder or a selector in a child container falls back on the root's keys.
		keys = append(keys, keysOf(More(n), blockOf(n))...)
		for _, when := range More(n).When {
			if when.Key == "profile" {
				profiles = append(profiles, when.Value)
			}
		}
	}
	for _, w := range root.Config.NearVariables(keys) {
		p.remark(w.String())
	}
	known = append(known, keys...)
	for _, v := range p.Views[1:] {
		known = append(known, strings.ReplaceAll(v.Space.Path, "/", "."))
	}
	p.warn(root.Config.StrayProfiles(profiles)...)
	p.warn(root.Config.StrayFiles(known)...)
	for _, stray := range root.Config.Strays(known) {
		w := conf.Warning{Key: stray.Key, Origin: stray.Origin, Suggestion: stray.Suggestion}
		later := w.String() + ", unless it is for a container that is loaded later"
		switch {
		case stray.Suggestion != "" || !strings.ContainsAny(stray.Key, "._") || !slices.ContainsFunc(p.Graph.Nodes, p.mayLoad):
			p.warn(w)
		case slices.ContainsFunc(p.Graph.Nodes, func(n *Node) bool { return n.Flags&wiring.Proxy != 0 }):
			p.Notes = append(p.Notes, later) // that is how a plugin is configured
		default:
			p.remark(later)
		}
	}
}

// mayLoad reports whether n is code of the program's own that takes the container. It
// does not ask for the role HoldsContainer, which is found after the settings are bound.
func (p *Plan) mayLoad(n *Node) bool {
	if n.Flags&wiring.Proxy != 0 {
		return false
	}
	for _, l := range n.Links() {
		if l.Group != nil && l.Group.Shape == wiring.Builtin && l.Group.Type == p.catalog.Types.Container {
			return true
		}
	}
	return false
}
