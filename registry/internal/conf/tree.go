// Package conf merges layers of configuration and binds them to Go values.
//
// A path is a list of keys as they are written. A key may hold dots, which
// nest, but an entry with that very key is tried first.
package conf

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// A Tree is merged configuration. It never changes and is safe for concurrent
// use. A nil *Tree is an empty one.
type Tree struct {
	root    cursor // where component blocks are
	wide    finder // root, plus the enclosing containers' keys
	outer   *Tree
	prefix  string // the full key of root
	secrets map[*Node]bool
	files   []FileState
	loader  *Loader // of the outermost tree
}

func newTree(layers []Layer) *Tree {
	t := &Tree{}
	for i, l := range layers {
		if l.Root != nil {
			t.root = append(t.root, unkeyed(l.Root, i))
		}
	}
	t.wide = t.root.finder()
	return t
}

func (t *Tree) orEmpty() *Tree {
	if t == nil {
		return &Tree{}
	}
	return t
}

// Under gives the view of a child container. From weak to strong it holds
// defaults (which may be nil), t's own keys (for placeholders and selectors
// only), and t's block at path. Paths given to it are relative to that block.
func (t *Tree) Under(path []string, defaults *Tree) *Tree {
	t, defaults = t.orEmpty(), defaults.orEmpty()
	block := t.root.at(path...).without(func(m match) bool { return !m.block() })
	return &Tree{
		root:    stack(defaults.root, block),
		wide:    stack(defaults.root, t.wide.all, block).finder(),
		loader:  t.loader,
		outer:   t,
		prefix:  t.Key(path...),
		secrets: t.secrets,
		files:   slices.Concat(t.files, defaults.files),
	}
}

// Key gives the full key of path, for messages.
func (t *Tree) Key(path ...string) string {
	return join(t.orEmpty().prefix, strings.Join(path, "."))
}

// wideKey gives the full key that a placeholder's key is found under.
func (t *Tree) wideKey(key string) string {
	if t.outer == nil {
		return t.Key(key)
	}
	all, above := t.wide.at(key), t.outer.wide.at(key)
	if len(all) > 0 && len(above) > 0 && above[len(above)-1].node == all[len(all)-1].node {
		return t.outer.wideKey(key)
	}
	return t.Key(key)
}

func join(block, key string) string {
	if block == "" || key == "" {
		return block + key
	}
	return block + "." + key
}

// Text gives the scalar at path with its placeholders expanded, or the items
// of a list joined by commas.
//
// A path of one key is a selector's, and falls back to the enclosing
// containers. A longer one leads into a component's block, and does not.
func (t *Tree) Text(path ...string) (value, origin string, ok bool, err error) {
	c := t.selected(path)
	n := c.value()
	if n == nil {
		return "", "", false, nil
	}
	x := expander{tree: t}
	x.note(n)
	if err = c.clash(); err == nil {
		value, err = x.node(t.Key(path...), n)
	}
	if err != nil {
		return "", n.Origin, false, fmt.Errorf("%s: %s: %w", n.Origin, t.Key(path...), x.safe(err))
	}
	return value, n.Origin, true, nil
}

// Switch is [Tree.Text] for a reader that takes a boolean, to which the word after
// a flag may be no value.
func (t *Tree) Switch(path ...string) (value, origin string, ok bool, err error) {
	if n := t.selected(path).value(); n != nil && n.isSwitch() {
		return "true", n.Origin, true, nil
	}
	return t.Text(path...)
}

func (t *Tree) selected(path []string) cursor {
	if len(path) == 1 {
		return t.orEmpty().wide.at(path...)
	}
	return t.orEmpty().root.at(path...)
}

// Has reports whether there is a block or a value at path.
func (t *Tree) Has(path ...string) bool {
	return t != nil && len(t.root.at(path...)) > 0
}

// HasKeys reports whether path is a block in which something is set.
func (t *Tree) HasKeys(path ...string) bool {
	return slices.ContainsFunc(t.orEmpty().root.at(path...).entries(), func(m match) bool { return m.style != Ambient && m.node.Kind != Null })
}

// Origin names where the strongest block or value at path comes from.
func (t *Tree) Origin(path ...string) string { return t.orEmpty().root.at(path...).origin() }

// ProfileOrigin names where the profiles are set.
func (t *Tree) ProfileOrigin() string { return t.orEmpty().profileKey().origin() }

// Profiles gives the active profiles: the key profile, or profiles.
func (t *Tree) Profiles() []string {
	if t == nil {
		return nil
	}
	profiles, _ := t.profiles() // Load has reported the error
	return profiles
}

// StrayProfiles lists the active profiles that no source has anything for, and
// that are not among known. It lists none if a binding or a selector's function has
// read the key, as any profile may then have an effect. It also warns of a repeated --profile.
func (t *Tree) StrayProfiles(known []string) []Warning {
	n := t.orEmpty().profileKey().value()
	if n == nil {
		return nil
	}
	warnings := n.repetition()
	if n.read.Load() {
		return warnings
	}
	known = slices.Concat(known, t.loader.orEmpty().profiles)
	for _, profile := range t.Profiles() {
		if !slices.ContainsFunc(known, func(p string) bool { return strings.EqualFold(p, profile) }) && profile != "default" {
			text := fmt.Sprintf("no file, document or selector knows the profile %q", profile)
			warnings = append(warnings, Warning{Origin: n.Origin, Text: text, Suggestion: wiring.Nearest(profile, known)})
		}
	}
	return warnings
}

// Warnings lists what the sources themselves have found to have no effect.
func (t *Tree) Warnings() []Warning { return t.orEmpty().loader.orEmpty().warnings }

func (t *Tree) profiles() ([]string, error) {
	n := t.profileKey().value()
	if n == nil {
		return nil, nil
	}
	x := expander{tree: t}
	text, err := x.node("profile", n)
	if err != nil {
		return nil, fmt.Errorf("%s: profile: %w", n.Origin, x.safe(err))
	}
	return setting.Split(text), nil
}

// profileKey finds both spellings. A block of that name is a component's.
func (t *Tree) profileKey() cursor {
	c := slices.Concat(t.wide.at("profiles"), t.wide.at("profile")).without(match.block)
	slices.SortStableFunc(c, func(a, b match) int { return a.layer - b.layer })
	return c
}
