package conf

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// list binds a slice or an array from a list, from "a, b" or from JSON. Keys with an
// index, such as hosts[1] or HOSTS_1, change single items or add to the end.
func (b *binder) list(c cursor, t reflect.Type, p place) *value {
	n := c.value()
	var base *Node
	if n != nil && n.Kind != Map {
		if base = n; n.Kind == Scalar {
			if base = b.items(n, t, &p); base == nil {
				return nil
			}
		}
		c = c.replace(n, base)
	}
	v := &value{shape: listShape, typ: t}
	find := c.finder()
	for i := 0; ; i++ {
		item := find.at(strconv.Itoa(i))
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

// items reads "a, b" or JSON as a list.
func (b *binder) items(n *Node, t reflect.Type, p *place) *Node {
	b.warnOfBare(n, *p)
	b.warnings = append(b.warnings, n.repetition()...)
	text, origin, ok := b.text(n, p)
	if !ok {
		return nil
	}
	list, ok := b.json(text, origin, *p)
	switch {
	case !ok:
		return nil
	case list == nil:
		list = &Node{Kind: List, Origin: origin}
		for _, item := range setting.Split(text) {
			list.Items = append(list.Items, NewText(setting.Escape(item), origin))
		}
	case list.Kind == Map && shapeOf(deref(t.Elem())) == scalarShape: // one item, whose text is JSON
		list = &Node{Kind: List, Origin: origin, Items: []*Node{NewText(setting.Escape(text), origin)}}
	case list.Kind == Map:
		list = &Node{Kind: List, Origin: origin, Items: []*Node{list}}
	}
	return list
}

// json is [fromJSON], which reports a fault.
func (b *binder) json(text, origin string, p place) (n *Node, ok bool) {
	n, err := fromJSON(text, origin)
	if err != nil {
		b.fail(p, origin, "%v", err)
	}
	return n, err == nil
}

// spelledOut gives c with a block in the place of each text that is a JSON object.
// Such a block merges with those of other layers, as any does.
func (b *binder) spelledOut(c cursor, p *place) (_ cursor, ok bool) {
	for i, m := range c {
		if !m.is(Scalar) || !m.node.isJSONObject() {
			continue
		}
		text, origin, ok := b.text(m.node, p)
		var block *Node
		if ok {
			block, ok = b.json(text, origin, *p)
		}
		if !ok {
			return nil, false
		}
		if block != nil {
			c = slices.Clone(c)
			c[i] = unkeyed(block, m.layer)
		}
	}
	return c, true
}

// replace gives c with by in the place of n, and without the layers below it.
func (c cursor) replace(n, by *Node) cursor {
	layer := c[slices.IndexFunc(c, func(m match) bool { return m.node == n })].layer
	rest := c.without(func(m match) bool { return m.layer < layer || m.whole() })
	return append(cursor{unkeyed(by, layer)}, rest...)
}

// mapping binds a map from a block, from "a=1, b=2" or from JSON.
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
	for _, e := range b.mapEntries(c, t, p) {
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
	b.warnings = append(b.warnings, n.repetition()...)
	text, origin, ok := b.text(n, p)
	if !ok {
		return nil
	}
	block, ok := b.json(text, origin, *p) // a placeholder may have put it there
	if !ok || block != nil && block.Kind == Map {
		return block
	}
	block = NewMap(origin)
	for _, pair := range setting.Split(text) {
		key, val, ok := strings.Cut(pair, "=")
		if !ok || inBraces(text) && strings.HasPrefix(key, "{") && !strings.Contains(key, "}") {
			b.fail(*p, origin, `a value is given, but %s takes a block of keys or "a=1, b=2"`, t)
			return nil
		}
		block.Add(strings.TrimSpace(key), Literal, NewText(setting.Escape(strings.TrimSpace(val)), origin))
	}
	return block
}

// spellsMap reports whether n is a text that is plainly meant as a map: "a=1, b=2",
// or anything in braces.
func (n *Node) spellsMap() bool {
	pairs := setting.Split(n.Text)
	return inBraces(n.Text) || len(pairs) > 0 && !slices.ContainsFunc(pairs, func(pair string) bool {
		key, _, ok := strings.Cut(pair, "=")
		return !ok || strings.ContainsAny(key, ":?") // a URL's query
	})
}

func inBraces(text string) bool {
	text = strings.TrimSpace(text)
	return strings.HasPrefix(text, "{") && strings.HasSuffix(text, "}")
}
