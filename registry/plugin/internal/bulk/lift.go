package bulk

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/fitscan/fit/registry/plugin/internal/shape"
)

// maxDepth ends the search in a value that may be cyclic, which encoding/json reports.
const maxDepth = 1000

// maxPath keeps a part's path small beside its content.
const maxPath = 32

// Prepare returns what to encode in place of the value that pointer points to, which is
// the index-th of its list. It never changes that value: what differs is a copy.
//
// With lift, it takes the parts out, and leaves one byte in the place of each so that
// no omitempty drops it. In any case it spells the map keys that encoding/json would not.
func Prepare(pointer any, index int, lift bool) (any, []Part, error) {
	l := lifter{wanted: holdsTextKeys}
	if lift {
		l.wanted |= holdsBulk
	}
	v := reflect.ValueOf(pointer)
	if !v.IsValid() || traitsOf(v.Type())&l.wanted == 0 {
		return pointer, nil, nil
	}
	l.path = append(make([]step, 0, 4), step{index: index})
	changed := l.visit(v)
	if !changed.IsValid() || l.tooDeep {
		return pointer, nil, l.err
	}
	return changed.Interface(), l.parts, l.err
}

// A step of a path is a field's name, a map's key or else an index. It is spelled only
// if it leads to a part.
type step struct {
	name  string
	key   reflect.Value
	index int
}

func (s step) String() string {
	switch {
	case s.name != "":
		return s.name
	case !s.key.IsValid():
		return strconv.Itoa(s.index)
	case s.key.CanInt():
		return strconv.FormatInt(s.key.Int(), 10)
	case s.key.CanUint():
		return strconv.FormatUint(s.key.Uint(), 10)
	}
	return s.key.String()
}

type lifter struct {
	wanted  traits
	path    []step
	depth   int
	parts   []Part
	tooDeep bool
	err     error
}

// visit returns a changed copy of v, or the zero Value if v can stay as it is. The type
// of v has one of the wanted traits.
func (l *lifter) visit(v reflect.Value) (changed reflect.Value) {
	if l.tooDeep = l.tooDeep || l.depth > maxDepth; l.tooDeep {
		return changed
	}
	l.depth++
	switch kind := v.Kind(); {
	case kind == reflect.String:
		// Invalid UTF-8 is left to JSON, so that length makes no difference to what arrives.
		if v.Len() >= Threshold && utf8.ValidString(v.String()) && l.take(Part{Size: v.Len(), IsText: true, Text: v.String()}) {
			changed = reflect.ValueOf("0").Convert(v.Type())
		}
	case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		if v.Len() >= Threshold && l.take(Part{Size: v.Len(), Bytes: v.Bytes()}) {
			changed = reflect.MakeSlice(v.Type(), 1, 1)
		}
	case kind == reflect.Pointer && !v.IsNil():
		if target := l.visit(v.Elem()); target.IsValid() {
			changed = copyOf(target).Addr().Convert(v.Type())
		}
	case kind == reflect.Slice || kind == reflect.Array:
		changed = l.visitList(v)
	case kind == reflect.Map:
		changed = l.visitMap(v)
	case kind == reflect.Struct:
		changed = l.visitStruct(v)
	}
	l.depth--
	return changed
}

func (l *lifter) take(part Part) bool {
	if len(l.path) > maxPath {
		return false
	}
	for _, s := range l.path {
		part.Path = append(part.Path, s.String())
	}
	if slices.ContainsFunc(part.Path, func(s string) bool { return !utf8.ValidString(s) }) {
		return false
	}
	l.parts = append(l.parts, part)
	return true
}

// below visits v, one step further down. With pinned, it takes no part out of it.
func (l *lifter) below(s step, v reflect.Value, pinned bool) (changed reflect.Value) {
	if v.Kind() == reflect.String && v.Len() < Threshold {
		return changed
	}
	wanted := l.wanted
	if pinned {
		l.wanted &^= holdsBulk
	}
	if traitsOf(v.Type())&l.wanted != 0 {
		l.path = append(l.path, s)
		changed = l.visit(v)
		l.path = l.path[:len(l.path)-1]
	}
	l.wanted = wanted
	return changed
}

func (l *lifter) visitList(v reflect.Value) (changed reflect.Value) {
	for i := range v.Len() {
		item := l.below(step{index: i}, v.Index(i), false)
		switch {
		case !item.IsValid():
			continue
		case changed.IsValid():
		case v.Kind() == reflect.Array:
			changed = copyOf(v)
		default:
			changed = reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v)
		}
		changed.Index(i).Set(item)
	}
	return changed
}

func (l *lifter) visitMap(v reflect.Value) (changed reflect.Value) {
	respell, pinned := hasTextKeys(v.Type()), !hasPlainKeys(v.Type())
	if respell && v.Len() > 0 {
		changed = reflect.MakeMapWithSize(v.Type(), v.Len())
	}
	for key, value := range v.Seq2() {
		item := l.below(step{key: key}, value, pinned)
		switch {
		case respell && item.IsValid():
			changed.SetMapIndex(l.spell(key), item)
		case respell:
			changed.SetMapIndex(l.spell(key), value)
		case item.IsValid():
			if !changed.IsValid() {
				changed = reflect.MakeMapWithSize(v.Type(), v.Len())
				for key, value := range v.Seq2() {
					changed.SetMapIndex(key, value)
				}
			}
			changed.SetMapIndex(key, item)
		}
	}
	return changed
}

// spell returns the key whose string is the text of key.
func (l *lifter) spell(key reflect.Value) reflect.Value {
	text, err := copyOf(key).Addr().Interface().(encoding.TextMarshaler).MarshalText()
	if err != nil {
		l.err = fmt.Errorf("a key of type %s: %w", key.Type(), err)
	}
	return reflect.ValueOf(string(text)).Convert(key.Type())
}

func (l *lifter) visitStruct(v reflect.Value) (changed reflect.Value) {
	for _, f := range shape.Fields(v.Type()) {
		field, err := v.FieldByIndexErr(f.Index)
		if err != nil || !field.CanInterface() { // behind a nil pointer, or an unexported struct with a tag
			continue
		}
		// The option string quotes a text twice, and an IsZero method must see the real value.
		pinned := f.Quoted || f.OmitZero && reflect.PointerTo(f.Type).Implements(reflect.TypeFor[interface{ IsZero() bool }]())
		item := l.below(step{name: f.Name}, field, pinned)
		if !item.IsValid() {
			continue
		}
		if !changed.IsValid() {
			changed = copyOf(v)
		}
		target := changed
		for _, i := range f.Index {
			if target.Kind() == reflect.Pointer { // embedded, and shared with the original
				target.Set(copyOf(target.Elem()).Addr())
				target = target.Elem()
			}
			target = target.Field(i)
		}
		target.Set(item)
	}
	return changed
}
