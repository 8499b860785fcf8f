package conf

import (
	"slices"
	"strings"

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
				warnings = append(warnings, Warning{Key: join(key, name), Origin: m.node.Origin, Suggestion: Nearest(name, known)})
			}
		}
	}
	walk(c, "")
	slices.SortStableFunc(warnings, func(a, b Warning) int { return strings.Compare(a.Key, b.Key) })
	return warnings
}

// Nearest gives the candidate that name is most likely a slip for, or "".
// Of a dotted name, the first segment may be the slip.
func Nearest(name string, candidates []string) string {
	bare := func(s string) []rune { return []rune(strings.ReplaceAll(setting.Fold(s), ".", "")) }
	head, _, _ := strings.Cut(name, ".")
	for _, have := range [][]rune{bare(name), bare(head)} {
		best, least := "", min(max(len(have)/3, 1), 3)+1
		for _, c := range candidates {
			if want := bare(c); len(want)-len(have) < least && len(have)-len(want) < least {
				if d := distance(have, want); d < least {
					best, least = c, d
				}
			}
		}
		if best != "" {
			return best
		}
	}
	return ""
}

// distance counts the insertions, deletions, changes and swaps from a to b.
func distance(a, b []rune) int {
	var older, old []int
	for i := range len(a) + 1 {
		row := make([]int, len(b)+1)
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = old[j-1]
			default:
				row[j] = 1 + min(old[j-1], old[j], row[j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					row[j] = min(row[j], older[j-2]+1)
				}
			}
		}
		older, old = old, row
	}
	return old[len(b)]
}
