package conf

import (
	"slices"
	"strings"
)

// An index finds, among many entries, the few that bear on a key. It knows keys by
// their folded segments run together, since a variable does not say where they are
// cut. So it may pick an entry too many, but never one too few.
type index struct {
	ends   map[string][]int // the entries that have exactly that key
	passes map[string][]int // the entries whose key starts with it and goes on
}

// fewEntries is the number up to which trying them all beats an index.
const fewEntries = 16

// newIndex indexes count entries. key gives the folded segments of each.
func newIndex(count int, key func(i int) []string) *index {
	x := &index{ends: make(map[string][]int, count), passes: map[string][]int{}}
	for i := range count {
		segments := key(i)
		all, end := strings.Join(segments, ""), 0
		for _, s := range segments[:max(len(segments)-1, 0)] {
			end += len(s)
			x.passes[all[:end]] = append(x.passes[all[:end]], i)
		}
		x.ends[all] = append(x.ends[all], i)
	}
	return x
}

// pick lists, in their order, the entries that lie on the way to the folded path,
// at it or below it.
func (x *index) pick(path []string) []int {
	all, end := strings.Join(path, ""), 0
	picks := slices.Concat(x.passes[all], x.ends[""])
	for _, s := range path {
		end += len(s)
		picks = append(picks, x.ends[all[:end]]...)
	}
	slices.Sort(picks)
	return slices.Compact(picks)
}

// toward lists the entries of the map n that may bear on the folded path, the
// weakest first: a key with more dots is more literal, and so stronger.
func (n *Node) toward(path []string) []*field {
	var fields []*field
	if len(n.fields) <= fewEntries {
		for _, f := range n.fields {
			if len(f.folded) > 0 && strings.HasPrefix(path[0], f.folded[0]) {
				fields = append(fields, f)
			}
		}
	} else {
		x := n.index.Load()
		if x == nil {
			x = newIndex(len(n.fields), func(i int) []string { return n.fields[i].folded })
			n.index.Store(x)
		}
		for _, i := range x.pick(path) {
			fields = append(fields, n.fields[i])
		}
	}
	fields = slices.DeleteFunc(fields, func(f *field) bool { return f.yields })
	slices.SortStableFunc(fields, func(a, b *field) int { return a.dots() - b.dots() })
	return fields
}

// A finder stands in for a cursor that is asked for many keys. It spares each
// question a pass over all the dotted keys of a flat file.
type finder struct {
	all   cursor
	index *index
}

func (c cursor) finder() finder {
	if len(c) <= fewEntries {
		return finder{all: c}
	}
	return finder{c, newIndex(len(c), func(i int) []string { return c[i].folded[c[i].used:] })}
}

// at is [cursor.at].
func (f finder) at(path ...string) cursor { return f.except(nil, path...) }

// except is at, as if the sources did not hold the values that skip picks.
func (f finder) except(skip func(*Node) bool, path ...string) cursor {
	folded, ends := foldPath(path)
	return f.toward(folded).descend(folded, ends, skip)
}

// toward gives the matches that may bear on the folded path.
func (f finder) toward(path []string) cursor {
	if f.index == nil || len(path) == 0 {
		return f.all
	}
	var few cursor
	for _, i := range f.index.pick(path) {
		few = append(few, f.all[i])
	}
	return few
}
