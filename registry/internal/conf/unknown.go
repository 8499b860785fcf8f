package conf

import (
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// Unknown lists the keys in the block at path that are not among known, which
// may be dotted, nor below one of them. Unprefixed variables are never listed.
// It also warns of a value that stands in the place of the block.
func (t *Tree) Unknown(path []string, known []string) []Warning {
	if t == nil {
		return nil
	}
	block := t.root.at(path...)
	warnings := block.unknown(t.Key(path...), known)
	for _, m := range block {
		n := m.node
		isValue := m.is(List) || m.is(Scalar) && n.Text != "" && (m.style != Ambient || n.isJSONObject())
		if isValue && !n.read.Load() && n != t.profileKey().value() {
			warnings = append(warnings, Warning{Origin: n.Origin, Text: t.Key(path...) + " is a component's block, so this value has no effect; set the keys in it"})
		}
	}
	return warnings
}

// Unread gives the origin of a key in the block that is not among known, or "" if
// there is none. Unlike [Tree.Unknown], it counts unprefixed variables.
func (t *Tree) Unread(block string, known []string) string {
	if unknown := t.Unknown([]string{block}, known); len(unknown) > 0 {
		return unknown[0].Origin
	}
	return t.root.at(block).without(func(m match) bool { return m.style != Ambient || m.whole() || m.node.read.Load() }).origin()
}

func (c cursor) unknown(key string, known []string) []Warning {
	var warnings []Warning
	c.walkUnknown(known, func(name string, m match) {
		if m.style == Ambient {
			return
		}
		warnings = append(warnings, Warning{Key: join(key, name), Origin: m.node.Origin, Suggestion: nearest(name, known)})
	})
	slices.SortStableFunc(warnings, func(a, b Warning) int { return strings.Compare(a.Key, b.Key) })
	return warnings
}

// walkUnknown visits the outermost entries below c that no known key leads to.
func (c cursor) walkUnknown(known []string, visit func(name string, m match)) {
	if len(c) == 0 {
		return
	}
	// Entries that a known key reaches, and the maps and lists that lie on its way.
	reached, passed := map[*field]bool{}, map[*field]bool{}
	find := c.finder()
	for _, k := range known {
		path, _ := foldPath([]string{k})
		below := find.toward(path)
		for i := range path {
			below = below.step(path[i:])
			for _, m := range below {
				if m.is(Map) || m.is(List) {
					passed[m.field] = true
				}
			}
		}
		for _, m := range below {
			reached[m.field] = m.whole() || m.style != Literal || reached[m.field]
		}
	}
	var walk func(c cursor, prefix string)
	walk = func(c cursor, prefix string) {
		for _, m := range c.entries() {
			switch {
			case reached[m.field] || m.yields || m.node.Kind == Null || m.node.read.Load():
			case passed[m.field]:
				walk(cursor{unkeyed(m.node, m.layer)}, join(prefix, m.name(m.left())))
			default:
				visit(join(prefix, m.name(m.left())), m)
			}
		}
	}
	walk(c, "")
}

// nearest gives the known key that name is most likely a slip for, or "".
// Of a dotted name, the first segment may be the slip.
func nearest(name string, known []string) string {
	folded := make([]string, len(known))
	for i, key := range known {
		folded[i] = setting.Fold(key)
	}
	name = setting.Fold(name)
	head, _, _ := strings.Cut(name, ".")
	for _, have := range []string{name, head} {
		if near := wiring.Nearest(have, folded); near != "" {
			return known[slices.Index(folded, near)]
		}
	}
	return ""
}
