package conf

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A Block is a map of keys, under the name that it was written with.
type Block struct{ Name, Origin string }

// A Warning is a key that nothing reads.
type Warning struct{ Key, Origin, Suggestion string }

func (w Warning) String() string {
	text := fmt.Sprintf("%s: unknown key %s", w.Origin, w.Key)
	if w.Suggestion != "" {
		text += "; did you mean " + w.Suggestion + "?"
	}
	return text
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
	for _, name := range names(entries, func(match) int { return 1 }) {
		if below := find(name).without(match.variable); slices.ContainsFunc(below, match.block) {
			blocks = append(blocks, Block{Name: name, Origin: below.origin()})
		}
	}
	return blocks
}

// names lists the keys that entries start with, sorted, each as it was first written.
// A dotted key is one name if it is literal or holds a map. Any other goes
// under the longest known name that it starts with, or else cut gives the
// number of its segments that make a name.
func names(entries []match, cut func(match) int) []string {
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
		if !m.variable() && (m.left() == 1 || m.style == Literal || m.node.Kind == Map) {
			add(m, m.left())
		} else {
			open = append(open, m)
		}
	}
	for _, variables := range []bool{false, true} {
		if variables { // they spell a dot as they spell any other break
			for _, name := range names {
				seen[strings.ReplaceAll(setting.Fold(name), ".", "")] = true
			}
		}
		for _, m := range open {
			if m.variable() != variables {
				continue
			}
			// A name that takes the whole key is a value's, which holds no longer keys.
			n, known := cut(m), false
			for i := 1; i < m.left() && n < m.left(); i++ {
				known = known || seen[m.foldedName(i)]
			}
			if !known && !seen[m.foldedName(m.left())] {
				add(m, n)
			}
		}
	}
	slices.Sort(names)
	return names
}

// Classes lists the blocks under path that hold a class key, sorted. One that
// lies deeper is named by its dotted path. It does not look inside those it lists.
func (t *Tree) Classes(path ...string) []Block {
	if t == nil {
		return nil
	}
	var found []Block
	seen := map[string]bool{}
	var walk func(c cursor, prefix string)
	walk = func(c cursor, prefix string) {
		find := c.finder()
		for _, b := range c.blocks() {
			name, below := join(prefix, b.Name), find(b.Name)
			if seen[setting.Fold(name)] {
				continue
			}
			seen[setting.Fold(name)] = true
			if class := below.at("class").value(); class != nil && class.Kind != Map {
				found = append(found, Block{Name: name, Origin: class.Origin})
			} else {
				walk(below, name)
			}
		}
	}
	walk(t.root.at(path...), "")
	slices.SortFunc(found, func(a, b Block) int { return strings.Compare(a.Name, b.Name) })
	return found
}
