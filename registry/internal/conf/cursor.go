package conf

import (
	"fmt"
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
	// rival is the innermost entry on the way here that has a twin.
	rival *field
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
	if len(c) == 0 {
		return nil
	}
	folded, ends := foldPath(path)
	return c.descend(folded, ends, nil)
}

// descend is at for the results of [foldPath]. It leaves out the values that skip,
// which may be nil, picks.
func (c cursor) descend(folded []string, ends []int, skip func(*Node) bool) cursor {
	for i := 0; i < len(folded) && len(c) > 0; i++ {
		if c = c.step(folded[i:]); skip != nil {
			c = slices.DeleteFunc(c, func(m match) bool { return skip(m.node) })
		}
		if c = c.visible(); slices.Contains(ends, i+1) {
			c = slices.DeleteFunc(c, func(m match) bool { return m.style == Literal && !m.whole() })
		}
	}
	return c
}

// step moves down by the first of the folded segments. It may leave out the
// entries that have no bearing on the others.
func (c cursor) step(path []string) cursor {
	var next cursor
	for _, m := range c {
		switch {
		case !m.whole():
			next = next.advance(m, path[0])
		case m.node.Kind == Map:
			for _, f := range m.node.toward(path) {
				next = next.advance(m.into(f), path[0])
			}
		case m.node.Kind == List && !notIndex(path[0]):
			if i, err := strconv.Atoi(path[0]); err == nil && i < len(m.node.Items) {
				next = append(next, unkeyed(m.node.Items[i], m.layer))
			}
		}
	}
	return next
}

// into gives the match for an entry of the map at m.
func (m match) into(f *field) match {
	if f.twin != nil {
		m.rival = f
	}
	return match{field: f, layer: m.layer, rival: m.rival}
}

// clash reports two values at c that one block gives under two spellings of a key.
func (c cursor) clash() error {
	var last match
	for _, m := range c {
		if m.rival == nil || !m.whole() {
			continue
		}
		if last.rival != nil && last.rival != m.rival && last.layer == m.layer && !agree(last.node, m.node) {
			return duplicate(m.rival, last.rival)
		}
		last = m
	}
	return nil
}

func agree(a, b *Node) bool { return a.Kind == b.Kind && a.Kind != List && a.Text == b.Text }

func duplicate(f, first *field) error {
	return fmt.Errorf("duplicate key %s: %s sets it as %s, and keys ignore case, - and _; keep one", f.key, first.node.Origin, first.key)
}

// withoutStrangers drops, for a reader that takes a struct or a map, the plain
// variables that only happen to have its name.
func (c cursor) withoutStrangers(reader shape) cursor {
	return c.without(func(m match) bool {
		return m.style == Ambient && m.whole() && !m.node.isJSONObject() && (reader != mapShape || !m.node.spellsMap())
	})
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
			all = append(all, m.into(f))
		}
	}
	return slices.DeleteFunc(all, match.whole)
}

// name gives the next n segments of the key, as written. A variable is in upper
// case by custom and not by choice, so that one is lowered.
func (m match) name(n int) string {
	name := m.key[m.starts[m.used]:m.end(m.used+n)]
	switch {
	case m.bracketed(m.used):
		name = strings.Replace(name, "]", "", 1)
	case m.variable() && m.twin == nil && name == strings.ToUpper(name):
		name = strings.ToLower(name)
	}
	return name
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

// over lays c over what a former key holds. Within one layer, c wins.
func (c cursor) over(former cursor) cursor {
	all := slices.Concat(former, c)
	slices.SortStableFunc(all, func(a, b match) int { return a.layer - b.layer })
	return all.visible()
}
