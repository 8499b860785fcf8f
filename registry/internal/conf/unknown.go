package conf

import (
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// Unknown lists the keys in the block at path that are not among known, which
// may be dotted, nor below one of them. Unprefixed variables are never listed.
func (t *Tree) Unknown(path []string, known []string) []Warning {
	if t == nil {
		return nil
	}
	return t.root.at(path...).unknown(t.Key(path...), known)
}

func (c cursor) unknown(key string, known []string) []Warning {
	if len(c) == 0 {
		return nil
	}
	// Entries that a known key reaches, and the maps that lie on its way.
	reached, passed := map[*field]bool{}, map[*field]bool{}
	for _, k := range known {
		for _, m := range c {
			below := cursor{m}
			for _, s := range segments(k) {
				below = below.step(setting.Fold(s))
				for _, m := range below {
					passed[m.field] = passed[m.field] || m.is(Map)
				}
			}
			for _, m := range below {
				reached[m.field] = m.whole() || m.style != Literal || reached[m.field]
			}
		}
	}
	var warnings []Warning
	var walk func(c cursor, prefix string)
	walk = func(c cursor, prefix string) {
		for _, m := range c.entries() {
			name := join(prefix, m.name(m.left()))
			switch {
			case reached[m.field] || m.style == Ambient || m.node.Kind == Null:
			case passed[m.field]:
				walk(cursor{unkeyed(m.node, m.layer)}, name)
			default:
				warnings = append(warnings, Warning{Key: join(key, name), Origin: m.node.Origin, Suggestion: nearest(name, known)})
			}
		}
	}
	walk(c, "")
	slices.SortStableFunc(warnings, func(a, b Warning) int { return strings.Compare(a.Key, b.Key) })
	return warnings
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
