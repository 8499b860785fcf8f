package conf

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// list binds a slice or an array from a list or from "a, b". Keys with an
// index, such as hosts[1] or HOSTS_1, change single items or add to the end.
func (b *binder) list(c cursor, t reflect.Type, p place) *value {
	n := c.value()
	var base *Node
	if n != nil && n.Kind != Map {
		if base = n; n.Kind == Scalar {
			text, origin, ok := b.text(n, &p)
			if !ok {
				return nil
			}
			base = &Node{Kind: List, Origin: origin}
			for _, item := range setting.Split(text) {
				base.Items = append(base.Items, NewText(setting.Escape(item), origin))
			}
		}
		c = c.replace(n, base)
	}
	v := &value{shape: listShape, typ: t}
	find := c.finder()
	for i := 0; ; i++ {
		item := find(strconv.Itoa(i))
		if len(item) == 0 && (base == nil || i >= len(base.Items)) {
			break
		}
		v.parts = append(v.parts, part{value: b.bind(item, t.Elem(), p.below(fmt.Sprintf("%s[%d]", p.key, i)))})
	}
	for _, m := range c.entries() {
		i, err := strconv.Atoi(m.folded[m.used])
		switch {
		case m.style == Ambient:
		case err != nil && base == nil && !m.variable():
			return b.fail(p, m.node.Origin, "a block is given, but %s takes a list", t)
		case err == nil && i >= len(v.parts):
			return b.fail(p, m.node.Origin, "item %d is set, but item %d is not; number the items from 0", i, len(v.parts))
		}
	}
	switch {
	case n == nil && len(v.parts) == 0:
		return nil
	case t.Kind() == reflect.Array && len(v.parts) != t.Len():
		return b.fail(p, c.origin(), "the list has length %d, but %s takes %d", len(v.parts), t, t.Len())
	case len(v.parts) == 0:
		b.record(p, "[]", c.origin())
	}
	return v
}

// replace gives c with by in the place of n, and without the layers below it.
func (c cursor) replace(n, by *Node) cursor {
	layer := c[slices.IndexFunc(c, func(m match) bool { return m.node == n })].layer
	rest := c.without(func(m match) bool { return m.layer < layer || m.whole() })
	return append(cursor{unkeyed(by, layer)}, rest...)
}

// mapping binds a map from a block or from "a=1, b=2".
func (b *binder) mapping(c cursor, t reflect.Type, p place) *value {
	n := c.value()
	if n != nil && n.Kind != Map {
		block := b.pairs(n, t, &p)
		if block == nil {
			return nil
		}
		c = c.replace(n, block)
	}
	v := &value{shape: mapShape, typ: t}
	for _, e := range b.mapEntries(c, deref(t.Elem()), p) {
		q := p.below(join(p.key, e.name))
		if p.secret {
			q.key = join(p.key, Mask)
		}
		before := len(b.errs)
		key := &value{shape: scalarShape, typ: t.Key(), text: e.name}
		if _, err := key.parse(); err != nil {
			b.fail(q, e.at.origin(), "the key is not a valid %s", t.Key())
		} else if sub := b.bind(e.at, t.Elem(), q); sub != nil {
			v.parts = append(v.parts, part{key: key, value: sub})
		}
		// A variable that only happens to start like the map's key is no fault.
		if !slices.ContainsFunc(e.at, func(m match) bool { return m.style != Ambient }) {
			b.errs = b.errs[:before]
		}
	}
	if len(v.parts) == 0 {
		if n == nil {
			return nil
		}
		b.record(p, "{}", c.origin())
	}
	return v
}

// pairs reads "a=1, b=2" as a block.
func (b *binder) pairs(n *Node, t reflect.Type, p *place) *Node {
	if n.Kind == List {
		b.fail(*p, n.Origin, "a list is given, but %s takes a block of keys", t)
		return nil
	}
	text, origin, ok := b.text(n, p)
	if !ok {
		return nil
	}
	block := NewMap(origin)
	for _, pair := range setting.Split(text) {
		key, val, ok := strings.Cut(pair, "=")
		if !ok {
			b.fail(*p, origin, `a value is given, but %s takes a block of keys or "a=1, b=2"`, t)
			return nil
		}
		block.Add(strings.TrimSpace(key), Literal, NewText(setting.Escape(strings.TrimSpace(val)), origin))
	}
	return block
}

type mapEntry struct {
	name string
	at   cursor
}

// mapEntries cuts the keys under c into the entries of a map of elem.
func (b *binder) mapEntries(c cursor, elem reflect.Type, p place) []mapEntry {
	cut := b.nameLength(elem, p)
	var entries []mapEntry
	var add func(c cursor, prefix string)
	add = func(c cursor, prefix string) {
		find := c.finder()
		for _, name := range names(c.entries(), cut) {
			at := find(name)
			// Dots nest, so a: {b: 1} is the key a.b of a map of scalars.
			if n := at.value(); n != nil && n.Kind == Map && len(n.fields) > 0 && shapeOf(elem) == scalarShape {
				add(at, join(prefix, name))
				continue
			}
			if len(at) > 0 {
				entries = append(entries, mapEntry{join(prefix, name), at})
			}
		}
	}
	add(c, "")
	slices.SortStableFunc(entries, func(a, b mapEntry) int { return strings.Compare(a.name, b.name) })
	return slices.CompactFunc(entries, func(a, b mapEntry) bool { return a.name == b.name })
}

// nameLength gives the rule for how many segments of a flat key, such as
// example.com.port, name an entry in a map of elem. The rest lead into the entry.
func (b *binder) nameLength(elem reflect.Type, p place) func(match) int {
	shape, fields := shapeOf(elem), map[string]bool{}
	if shape == structShape {
		for _, m := range b.members(elem, p.field) {
			fields[setting.Fold(strings.ReplaceAll(m.Key, ".", ""))] = true
		}
	}
	return func(m match) int {
		rest := m.folded[m.used:]
		switch shape {
		case scalarShape:
			return len(rest)
		case listShape:
			if i := slices.IndexFunc(rest[1:], func(s string) bool { return !notIndex(s) }); i >= 0 {
				return i + 1
			}
			return len(rest)
		case anyShape:
			if m.variable() || m.used == 0 { // the key was written inside this map
				return len(rest)
			}
		case structShape:
			for n := 1; n < len(rest); n++ {
				for end := n + 1; end <= len(rest); end++ {
					if fields[strings.Join(rest[n:end], "")] {
						return n
					}
				}
			}
		}
		return 1
	}
}
