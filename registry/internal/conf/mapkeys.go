package conf

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A mapEntry is a key of a Go map, and all that the layers say about its value.
type mapEntry struct {
	name string
	at   cursor
}

// mapEntries cuts the keys under c into the entries of a map of type t, sorted.
//
// The names are data: they are compared as they were written. Only a variable,
// which cannot spell most of them, is matched by its folded name.
func (b *binder) mapEntries(c cursor, t reflect.Type, p place) []mapEntry {
	elem := deref(t.Elem())
	g := grouping{shape: shapeOf(elem), textKeys: t.Key().Kind() == reflect.String, relaxed: b.spec.Relaxed}
	if g.shape == listShape || g.shape == mapShape {
		elem = deref(elem.Elem())
		g.itemShape = shapeOf(elem)
	}
	if shapeOf(elem) == structShape {
		g.fields = map[string]shape{}
		for _, m := range b.members(elem, p.field) {
			for _, key := range m.keys() {
				g.fields[joined(key)] = shapeOf(deref(m.typ))
			}
		}
	}
	if t.Key().Kind() != reflect.String || unmarshals(t.Key()) {
		return b.mergeEqualKeys(g.entries(c), t.Key(), p)
	}
	return g.entries(c)
}

// mergeEqualKeys makes one entry of those whose names are one key of type t, as INFO
// and info are one slog.Level. Two that one layer gives contradict each other.
func (b *binder) mergeEqualKeys(entries []mapEntry, t reflect.Type, p place) []mapEntry {
	var merged []mapEntry
	positions := map[any]int{}
	for _, e := range entries {
		key, err := (&value{typ: t, text: e.name}).parse()
		if err != nil || !key.Comparable() { // mapping reports the error
			merged = append(merged, e)
			continue
		}
		i, seen := positions[key.Interface()]
		if !seen {
			positions[key.Interface()], merged = len(merged), append(merged, e)
			continue
		}
		first, second := merged[i].at[len(merged[i].at)-1], e.at[len(e.at)-1]
		if first.layer == second.layer && first.whole() && second.whole() && !agree(first.node, second.node) {
			b.fail(p, second.node.Origin, "duplicate key: %s sets the same %s in another spelling; keep one", first.node.Origin, t)
		}
		merged[i].at = slices.Concat(merged[i].at, e.at).ordered()
	}
	return merged
}

// joined gives the form in which a variable's name is compared with a key.
func joined(key string) string { return strings.ReplaceAll(setting.Fold(key), ".", "") }

// A grouping sorts the keys below a cursor by the entry that each belongs to. A
// key such as example.com.port may hold both an entry's name and a way into it.
type grouping struct {
	shape     shape            // of the map's values
	itemShape shape            // of their items, if they are lists or maps
	fields    map[string]shape // of the struct that they or their items are, by joined key
	textKeys  bool             // the map's keys are strings
	relaxed   bool             // see [Spec.Relaxed]

	groups   map[string]cursor
	byJoined map[string][]string // the names that variables can reach
}

func (g *grouping) entries(c cursor) []mapEntry {
	all := c.entries()
	g.groups, g.byJoined = make(map[string]cursor, len(all)), map[string][]string{}
	var flat, variables []match
	for _, m := range all {
		switch {
		case m.variable():
			variables = append(variables, m)
		case m.left() == 1 || m.style == Literal || m.node.Kind == Map || g.shape == scalarShape:
			g.add(m, m.left())
		default:
			flat = append(flat, m)
		}
	}
	slices.SortStableFunc(flat, func(a, b match) int { return a.left() - b.left() })
	for _, m := range flat {
		g.add(m, g.cut(m))
	}
	if g.shape == scalarShape {
		for _, name := range slices.Sorted(maps.Keys(g.groups)) {
			g.flatten(name)
		}
	}
	if len(variables) > 0 && !g.relaxed {
		for name := range g.groups {
			g.byJoined[joined(name)] = append(g.byJoined[joined(name)], name)
		}
	}
	for _, m := range variables {
		g.addVariable(m)
	}
	entries := make([]mapEntry, 0, len(g.groups))
	for _, name := range slices.Sorted(maps.Keys(g.groups)) {
		if at := g.groups[name].ordered(); len(at) > 0 {
			entries = append(entries, mapEntry{name, at})
		}
	}
	return entries
}

// ordered sorts c from weak to strong, and drops what is replaced.
func (c cursor) ordered() cursor {
	slices.SortStableFunc(c, func(a, b match) int {
		if a.layer != b.layer {
			return a.layer - b.layer
		}
		return a.dots() - b.dots()
	})
	return c.visible()
}

// add takes the next n segments of m for the name of its entry.
func (g *grouping) add(m match, n int) {
	name := m.name(n)
	if g.relaxed {
		others := g.byJoined[joined(name)]
		respelled := func(o string) bool { return setting.Fold(o) == setting.Fold(name) && m.twin == nil }
		if i := slices.IndexFunc(others, respelled); i >= 0 {
			name = others[i]
		} else if g.groups[name] == nil {
			g.byJoined[joined(name)] = append(others, name)
		}
	}
	g.addTo(name, m, n)
}

func (g *grouping) addTo(name string, m match, n int) {
	if m.used += n; !m.variable() {
		m.rival = nil // a neighbour with a similar name is another entry
	}
	g.groups[name] = append(g.groups[name], m)
}

// flatten makes a: {b: 1} the entry a.b, as a map of scalars can hold no block.
func (g *grouping) flatten(name string) {
	isBlock := func(m match) bool { return m.is(Map) && len(m.node.fields) > 0 }
	if !slices.ContainsFunc(g.groups[name], isBlock) {
		return
	}
	all := g.groups[name].ordered()
	g.groups[name] = all.without(isBlock)
	var inner []string
	for _, m := range all.without(func(m match) bool { return !isBlock(m) }).entries() {
		inner = append(inner, name+"."+m.name(m.left()))
		g.addTo(inner[len(inner)-1], m, m.left())
	}
	for _, name := range inner {
		g.flatten(name)
	}
}

// addVariable gives m to the entries that its name leads into, or else to a new one.
func (g *grouping) addVariable(m match) {
	n := g.cut(m)
	names := g.known(m, n)
	if len(names) == 0 && g.addsNothing(m, n) {
		return
	}
	if written := m.key[m.starts[m.used]:m.end(m.used+n)]; slices.Contains(names, written) {
		names = []string{written}
	}
	if g.relaxed && n < m.left() && !notIndex(m.folded[m.used+n]) { // it may add an item, whose type only the final reader knows
		g.addTo(m.name(m.left()), m, m.left())
	}
	if len(names) == 0 && m.node.file == nil {
		names = []string{m.name(n)}
	}
	for _, name := range names {
		if m.twin != nil && len(g.known(m, n)) != 1 {
			m.rival = nil
		}
		g.addTo(name, m, n)
	}
}

// addsNothing reports whether the variable m, whose next n segments name no entry so
// far, is not meant as a new one: REDIS_SERVICE_HOST in the map redis, or
// TOKENS_CI_FILE where the map tokens has an entry ci.
func (g *grouping) addsNothing(m match, n int) bool {
	return m.node.Service && m.left() > 1 ||
		m.node.namesFile && !g.relaxed && n == m.left() && n > 1 && len(g.known(m, n-1)) > 0
}

// known lists the entries so far that the next n segments of m name.
func (g *grouping) known(m match, n int) []string {
	if m.variable() {
		return g.byJoined[strings.Join(m.folded[m.used:m.used+n], "")]
	}
	if name := m.name(n); g.groups[name] != nil {
		return []string{name}
	}
	return nil
}

// cut counts the segments of m that name its entry. The rest lead into the entry.
func (g *grouping) cut(m match) int {
	all := m.left()
	inside := m.used == 0 && !m.variable() // the key was written within this map
	if n := g.cutAtBracket(m, inside); n > 0 {
		return n
	}
	if g.shape == scalarShape || len(g.known(m, all)) > 0 && g.shape != structShape {
		return all
	}
	first := 0
	for n := all - 1; n >= 1; n-- {
		if !g.leadsIn(m, n, inside) {
			continue
		}
		if first = n; slices.ContainsFunc(g.known(m, n), func(name string) bool { return g.holds(name, m, n) }) {
			return n
		}
	}
	switch {
	case g.shape == anyShape && (inside || m.variable() || g.groups[m.name(1)].isValue()):
		return all
	case g.shape == mapShape && inside && (m.node.Kind == Null || strings.Contains(m.node.Text, "=")):
		return all
	case first > 0:
		return first
	case g.shape != structShape || m.node.Kind == Null || len(g.known(m, all)) > 0 || inside && strings.HasPrefix(m.node.Text, "${"):
		return all
	}
	for n := all - 1; n > 1; n-- { // a misspelled field, which the struct reports
		if len(g.known(m, n)) > 0 {
			return n
		}
	}
	return 1
}

// cutAtBracket is cut for a key whose brackets show where the entry's name ends, as in
// [example.com].port and example.com[0]. It gives 0 for any other, such as eu.tags[0]
// in a map of structs, or /users/[id] in a map of lists.
func (g *grouping) cutAtBracket(m match, inside bool) int {
	if g.shape != scalarShape && m.bracketed(m.used) {
		return 1
	}
	for n := 1; n < m.left(); n++ {
		isIndex := !notIndex(m.folded[m.used+n])
		switch {
		case !m.bracketed(m.used + n):
			if g.shape == listShape && g.itemShape != scalarShape && g.leadsIn(m, n, inside) {
				return 0
			}
		case g.shape == listShape && isIndex && g.itemShape == scalarShape && m.node.Kind == List:
			return m.left() // an item cannot be a list
		case g.shape == listShape && isIndex, g.shape == mapShape && g.itemShape == scalarShape:
			return n
		}
	}
	return 0
}

// leadsIn reports whether what follows the next n segments of m can be a key
// within one of the map's values.
func (g *grouping) leadsIn(m match, n int, inside bool) bool {
	rest := m.folded[m.used+n:]
	switch g.shape {
	case structShape:
		return g.isField(rest)
	case listShape:
		if g.itemShape == structShape && !notIndex(rest[0]) && g.isField(rest[1:]) {
			return true
		}
		if len(rest) > 1 && (g.itemShape == scalarShape || inside && g.itemShape == structShape) {
			return false // web.1.internal
		}
		if notIndex(rest[0]) || m.variable() || !g.textKeys {
			return !notIndex(rest[0])
		}
		isNumbered := !notIndex(strings.TrimPrefix(m.folded[m.used+n-1], "v")) // 10.0.0.1 or v1.1
		return !isNumbered && (!inside || len(rest) > 1 && g.itemShape != listShape)
	case anyShape:
		return !inside
	}
	return true
}

// isField reports whether the folded path leads to one of the fields, or into one.
func (g *grouping) isField(path []string) bool {
	for end := 1; end <= len(path); end++ {
		shape, ok := g.fields[strings.Join(path[:end], "")]
		if ok && (shape != scalarShape || end == len(path)) {
			return true
		}
	}
	return false
}

// holds reports whether the entry name has room for what follows n segments of m.
func (g *grouping) holds(name string, m match, n int) bool {
	if g.shape != anyShape {
		return true
	}
	isItem := !notIndex(m.folded[m.used+n])
	return slices.ContainsFunc(g.groups[name], func(o match) bool { return o.block() && !o.variable() || o.is(List) && isItem })
}

// isValue reports whether c has a scalar or a list.
func (c cursor) isValue() bool {
	return slices.ContainsFunc(c, func(m match) bool { return m.is(Scalar) || m.is(List) })
}
