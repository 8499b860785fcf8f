// Package conf merges layers of configuration and binds them to Go values.
//
// A path is a list of keys as they are written. A key may hold dots, which
// nest, but an entry with that very key is tried first.
package conf

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A Tree is merged configuration. It never changes and is safe for concurrent
// use. A nil *Tree is an empty one.
type Tree struct {
	root    cursor // where component blocks are
	wide    cursor // root, plus the enclosing containers' keys
	outer   *Tree
	prefix  string // the full key of root
	secrets map[*Node]bool
	files   []FileState
}

func newTree(layers []Layer) *Tree {
	t := &Tree{}
	for i, l := range layers {
		if l.Root != nil {
			t.root = append(t.root, unkeyed(l.Root, i))
		}
	}
	t.wide = t.root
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
		wide:    stack(defaults.root, t.wide, block),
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
	own, all := t.root.at(key), t.wide.at(key)
	if len(all) > 0 && (len(own) == 0 || own[len(own)-1].node != all[len(all)-1].node) {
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
	if t == nil {
		return "", "", false, nil
	}
	from := t.root
	if len(path) == 1 {
		from = t.wide
	}
	n := from.at(path...).value()
	if n == nil {
		return "", "", false, nil
	}
	x := expander{tree: t}
	if value, err = x.node(t.Key(path...), n); err != nil {
		return "", n.Origin, false, fmt.Errorf("%s: %s: %w", n.Origin, t.Key(path...), x.safe(err))
	}
	return value, n.Origin, true, nil
}

// Has reports whether there is a block or a value at path.
func (t *Tree) Has(path ...string) bool {
	return t != nil && len(t.root.at(path...)) > 0
}

// Profiles gives the active profiles: the key profile, or profiles.
func (t *Tree) Profiles() []string {
	if t == nil {
		return nil
	}
	profiles, _ := t.profiles() // Load has reported the error
	return profiles
}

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
