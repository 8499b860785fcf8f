package registry

import (
	"reflect"

	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// collect makes a slice or a map. An object that several components offer, as a factory
// does that returns its dependency as an interface, is in it once. A map keeps every
// name that was given explicitly, since the program may look that up.
func (b *builder) collect(g *group, at site) (any, error) {
	t := typekey.Type(g.Type)
	at.isElement = true
	var all reflect.Value
	if g.Shape == wiring.Slice {
		all = reflect.MakeSlice(t, len(g.Items), len(g.Items))
	} else {
		all = reflect.MakeMapWithSize(t, len(g.Items))
	}
	isNamed := func(k int) bool { return g.Items[k].Node.Flags&wiring.Named != 0 }
	var seen objectSet
	size := 0
	for k, item := range g.Items {
		v, err := b.value(item, &at)
		if err != nil {
			return nil, err
		}
		element := reflect.ValueOf(v)
		if v == nil {
			element = reflect.Zero(t.Elem())
		}
		switch first := seen.add(v, k); {
		case first != k && (g.Shape == wiring.Slice || !isNamed(k)):
		case g.Shape == wiring.Slice:
			all.Index(size).Set(element)
			size++
		default:
			if first != k && !isNamed(first) {
				all.SetMapIndex(reflect.ValueOf(g.Keys[first]), reflect.Value{})
			}
			all.SetMapIndex(reflect.ValueOf(g.Keys[k]), element)
		}
	}
	if g.Shape == wiring.Slice && size < len(g.Items) {
		all = all.Slice3(0, size, size)
	}
	return all.Interface(), nil
}

// An objectSet remembers at which index each pointer first came. Most collections are
// small, and need no map.
type objectSet struct {
	few  [8]any
	more map[any]int
}

// add notes that v is at index k, and returns the first index of the same object.
func (s *objectSet) add(v any, k int) (first int) {
	if reflect.ValueOf(v).Kind() != reflect.Pointer || isNil(v) || !identical(v, v) {
		return k
	}
	for first, other := range s.few {
		if other == v {
			return first
		}
	}
	if first, ok := s.more[v]; ok {
		return first
	}
	switch {
	case k < len(s.few):
		s.few[k] = v
	case s.more == nil:
		s.more = map[any]int{v: k}
	default:
		s.more[v] = k
	}
	return k
}
