package conf

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A Block is a map of keys, under the name that it was written with.
type Block struct{ Name, Origin string }

// A Warning is a key that nothing reads or, if it has a Text, another doubtful entry.
type Warning struct{ Key, Origin, Suggestion, Text string }

func (w Warning) String() string {
	text := w.Origin + ": " + cmp.Or(w.Text, "unknown key "+w.Key)
	if w.Suggestion != "" {
		text += "; did you mean " + w.Suggestion + "?"
	}
	return text
}

// Twins reports two blocks at path that one file spells in different ways.
func (t *Tree) Twins(path ...string) error {
	for _, m := range slices.Backward(t.orEmpty().root.at(path...)) {
		if m.is(Map) && m.twin != nil && m.style == Nesting {
			return fmt.Errorf("%s: %w", m.node.Origin, duplicate(m.field, m.twin))
		}
	}
	return nil
}

// Blocks lists the maps directly under path, sorted. Variables can set keys in
// a block but make none: nothing tells where in a variable a block's name ends.
func (t *Tree) Blocks(path ...string) []Block {
	if t == nil {
		return nil
	}
	return t.root.at(path...).blocks()
}

func (c cursor) blocks() []Block {
	entries := slices.DeleteFunc(c.entries(), match.variable)
	var blocks []Block
	find := c.finder()
	for _, name := range blockNames(entries) {
		if below := find.at(name).without(match.variable); slices.ContainsFunc(below, match.block) {
			blocks = append(blocks, Block{Name: name, Origin: below.origin()})
		}
	}
	return blocks
}

// blockNames lists the keys that entries start with, sorted, each as it was first
// written. A dotted key is one name if it is literal or holds a map. Any other goes
// under a name that it starts with, or else gives its first segment as one.
func blockNames(entries []match) []string {
	var names []string
	seen := map[string]bool{}
	add := func(m match, n int) {
		if folded := m.foldedName(n); !seen[folded] {
			seen[folded] = true
			names = append(names, m.name(n))
		}
	}
	var open []match
	for _, m := range entries {
		if m.left() == 1 || m.style == Literal || m.node.Kind == Map {
			add(m, m.left())
		} else {
			open = append(open, m)
		}
	}
	for _, m := range open {
		known := false
		for n := 1; n <= m.left() && !known; n++ {
			known = seen[m.foldedName(n)]
		}
		if !known {
			add(m, 1)
		}
	}
	slices.Sort(names)
	return names
}

// Classes lists the blocks that hold a class key, sorted. One that
// lies deeper is named by its dotted path. It does not look inside those it lists,
// nor at those that skip, which may be nil, picks by their name.
func (t *Tree) Classes(skip func(name string) bool) []Block {
	if t == nil || !slices.ContainsFunc(t.root, match.mayHoldClass) {
		return nil
	}
	var found []Block
	seen := map[string]bool{}
	var walk func(c cursor, prefix string)
	walk = func(c cursor, prefix string) {
		find := c.finder()
		for _, b := range c.blocks() {
			name := join(prefix, b.Name)
			if seen[setting.Fold(name)] || skip != nil && skip(name) {
				continue
			}
			seen[setting.Fold(name)] = true
			below := find.at(b.Name)
			if class := below.at("class").value(); class != nil && class.Kind != Map {
				found = append(found, Block{Name: name, Origin: class.Origin})
			} else {
				walk(below, name)
			}
		}
	}
	walk(t.root, "")
	slices.SortFunc(found, func(a, b Block) int { return strings.Compare(a.Name, b.Name) })
	return found
}

// mayHoldClass reports whether any key at or below m ends in class. Few sources
// have one, and they are spared the walk through all their blocks.
func (m match) mayHoldClass() bool {
	return len(m.folded) > 0 && m.folded[len(m.folded)-1] == "class" ||
		slices.ContainsFunc(m.node.fields, func(f *field) bool { return match{field: f}.mayHoldClass() })
}
