package conf

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A cursor holds all that the layers say about one key, the weakest first.
//
// Layers are merged as they are read, because only the reader knows whether
// HTTP_READ_TIMEOUT means http.readTimeout or http.read.timeout, and whether
// example.com is one key or two.
type cursor []match

// A match is an entry whose key starts with the cursor's, or equals it.
type match struct {
	*field
	used  int // segments of the entry's key that are behind the cursor
	layer int
}

func (m match) whole() bool    { return m.used == len(m.folded) }
func (m match) variable() bool { return m.style >= Variable }
func (m match) is(k Kind) bool { return m.whole() && m.node.Kind == k }
func (m match) block() bool    { return !m.whole() || m.node.Kind == Map }

// unkeyed matches a node that has no key of its own: a root or a list item.
func unkeyed(n *Node, layer int) match { return match{field: &field{node: n}, layer: layer} }

// stack puts cursors on top of one another, the last one strongest.
func stack(cursors ...cursor) cursor {
	var all cursor
	base := 0
	for _, c := range cursors {
		for _, m := range c {
			m.layer += base
			all = append(all, m)
		}
		if len(all) > 0 {
			base = all[len(all)-1].layer + 1
		}
	}
	return all
}

// at moves down by each key of path.
func (c cursor) at(path ...string) cursor {
	for _, key := range path {
		if len(c) == 0 {
			return nil
		}
		for _, s := range segments(key) {
			c = c.step(setting.Fold(s))
		}
		c = slices.DeleteFunc(c, func(m match) bool { return m.style == Literal && !m.whole() })
	}
	return c
}

// finder gives c.at for a caller that asks for every key under c. It spares
// each call a pass over all the dotted keys of a flat file.
func (c cursor) finder() func(key string) cursor {
	var always []int
	byNext := map[string][]int{}
	for i, m := range c {
		if m.whole() || m.variable() {
			always = append(always, i)
		} else {
			byNext[m.folded[m.used]] = append(byNext[m.folded[m.used]], i)
		}
	}
	return func(key string) cursor {
		picks := slices.Concat(always, byNext[setting.Fold(segments(key)[0])])
		slices.Sort(picks)
		few := make(cursor, len(picks))
		for i, pick := range picks {
			few[i] = c[pick]
		}
		return few.at(key)
	}
}

// step moves down by one folded segment.
func (c cursor) step(segment string) cursor {
	var next cursor
	for _, m := range c {
		switch {
		case !m.whole():
			next = next.advance(m, segment)
		case m.node.Kind == Map:
			for _, fields := range m.node.index[segment] {
				for _, f := range fields {
					next = next.advance(match{field: f, layer: m.layer}, segment)
				}
			}
		case m.node.Kind == List && !notIndex(segment):
			if i, err := strconv.Atoi(segment); err == nil && i < len(m.node.Items) {
				next = append(next, unkeyed(m.node.Items[i], m.layer))
			}
		}
	}
	return next.visible()
}

// advance appends m, moved on, if its key goes on with segment.
func (c cursor) advance(m match, segment string) cursor {
	for !m.whole() {
		rest, ok := strings.CutPrefix(segment, m.folded[m.used])
		m.used++
		if ok && rest == "" {
			return append(c, m)
		}
		if !ok || !m.variable() {
			break
		}
		segment = rest
	}
	return c
}

// visible drops the layers that a scalar, a list or a null replaces, and the
// nulls themselves. A variable replaces no block: PATH says nothing about path.*.
func (c cursor) visible() cursor {
	floor := 0
	for _, m := range c {
		if !m.block() && !m.variable() {
			floor = m.layer
		}
	}
	return slices.DeleteFunc(c, func(m match) bool { return m.layer < floor || m.is(Null) })
}

// value gives the strongest node right at the cursor or, failing that, a map
// that stands for the dotted keys below it. It gives nil if nothing is set.
func (c cursor) value() *Node {
	for _, m := range slices.Backward(c) {
		if m.whole() {
			return m.node
		}
	}
	for _, m := range slices.Backward(c) {
		if !m.variable() {
			return NewMap(m.node.Origin)
		}
	}
	return nil
}

// without gives the matches that drop does not pick.
func (c cursor) without(drop func(match) bool) cursor {
	return slices.DeleteFunc(slices.Clone(c), drop)
}

// entries lists the entries below the cursor, each with the rest of its key.
func (c cursor) entries() []match {
	var all []match
	for _, m := range c {
		if !m.whole() {
			all = append(all, m)
			continue
		}
		for _, f := range m.node.fields {
			all = append(all, match{field: f, layer: m.layer})
		}
	}
	return slices.DeleteFunc(all, match.whole)
}

// name gives the next n segments of the key, as written.
func (m match) name(n int) string {
	if m.variable() {
		return strings.Join(m.written[m.used:m.used+n], "_")
	}
	return strings.Join(m.written[m.used:m.used+n], ".")
}

// left counts the segments of the key that are still ahead.
func (m match) left() int { return len(m.folded) - m.used }

// foldedName gives the form of name(n) in which names are compared.
func (m match) foldedName(n int) string { return setting.Fold(m.name(n)) }

// origin names where the strongest match comes from.
func (c cursor) origin() string {
	if len(c) == 0 {
		return ""
	}
	return c[len(c)-1].node.Origin
}
