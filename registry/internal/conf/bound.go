package conf

import (
	"reflect"
	"slices"
)

// A Bound is configuration that has been checked against a type.
// A nil *Bound sets nothing.
type Bound struct {
	root     *value
	entries  []Entry
	secrets  []string
	warnings []Warning
}

// An Entry is one effective value. That of a secret is [Mask].
type Entry struct {
	Key, Value, Origin string
	Secret             bool
}

// A value is the recipe for a Go value, less the pointers that lead to it.
// A nil *value sets nothing.
type value struct {
	shape shape
	typ   reflect.Type
	text  string // of a scalar
	ready any    // a scalar that needs no parsing
	parts []part
}

// A part is a field of a struct, an entry of a map or an item of a list.
type part struct {
	index []int
	key   *value
	value *value
}

// Present reports whether anything is configured.
func (b *Bound) Present() bool { return b != nil && b.root != nil }

// Entries lists the effective values.
func (b *Bound) Entries() []Entry {
	if b == nil {
		return nil
	}
	return slices.Clone(b.entries)
}

// Secrets lists the texts that Entries masks, to be kept out of messages.
func (b *Bound) Secrets() []string {
	if b == nil {
		return nil
	}
	return slices.Clone(b.secrets)
}

// Warnings lists the unknown keys inside the structs that were bound.
func (b *Bound) Warnings() []Warning {
	if b == nil {
		return nil
	}
	return slices.Clone(b.warnings)
}

// Apply sets dst, which has the Spec's type. Structs and maps keep what is not
// configured. It builds all values anew, and copies a map or a pointer's target
// that dst holds before it changes it.
func (b *Bound) Apply(dst reflect.Value) {
	if b != nil {
		b.root.apply(dst)
	}
}

func (v *value) apply(dst reflect.Value) {
	if v == nil {
		return
	}
	dst = own(dst)
	if dst.Kind() == reflect.Interface {
		held := reflect.New(v.typ).Elem()
		if !dst.IsNil() && dst.Elem().Type() == v.typ {
			held.Set(dst.Elem())
		}
		v.apply(held)
		dst.Set(held)
		return
	}
	switch v.shape {
	case scalarShape:
		if parsed, err := v.parse(); err == nil { // as it was in Bind
			dst.Set(parsed)
		}
	case structShape:
		for _, p := range v.parts {
			field := dst
			for _, i := range p.index {
				field = own(field).Field(i)
			}
			p.value.apply(field)
		}
	case listShape:
		dst.SetZero()
		if dst.Kind() == reflect.Slice {
			dst.Set(reflect.MakeSlice(v.typ, len(v.parts), len(v.parts)))
		}
		for i, p := range v.parts {
			p.value.apply(dst.Index(i))
		}
	case mapShape:
		v.applyMap(dst)
	}
}

func (v *value) applyMap(dst reflect.Value) {
	m := reflect.MakeMapWithSize(v.typ, dst.Len()+len(v.parts))
	for it := dst.MapRange(); it.Next(); {
		m.SetMapIndex(it.Key(), it.Value())
	}
	for _, p := range v.parts {
		key, elem := reflect.New(v.typ.Key()).Elem(), reflect.New(v.typ.Elem()).Elem()
		p.key.apply(key)
		if old := m.MapIndex(key); old.IsValid() {
			elem.Set(old)
		}
		p.value.apply(elem)
		m.SetMapIndex(key, elem)
	}
	dst.Set(m)
}

// own points dst, if it is a pointer, at a copy of its target, and gives that.
func own(dst reflect.Value) reflect.Value {
	for dst.Kind() == reflect.Pointer {
		fresh := reflect.New(dst.Type().Elem())
		if !dst.IsNil() {
			fresh.Elem().Set(dst.Elem())
		}
		dst.Set(fresh)
		dst = fresh.Elem()
	}
	return dst
}

// Equal reports whether b and o set the same values, however they were written.
func (b *Bound) Equal(o *Bound) bool {
	if !b.Present() || !o.Present() {
		return b.Present() == o.Present()
	}
	return b.root.equal(o.root)
}

func (v *value) equal(o *value) bool {
	switch {
	case v == nil || o == nil:
		return v == o
	case v.typ != o.typ:
		return false
	case v.shape != scalarShape:
		return slices.EqualFunc(v.parts, o.parts, func(a, b part) bool {
			return slices.Equal(a.index, b.index) && a.key.equal(b.key) && a.value.equal(b.value)
		})
	case v.text == o.text:
		return true
	}
	x, errX := v.parse()
	y, errY := o.parse()
	return errX == nil && errY == nil && reflect.DeepEqual(x.Interface(), y.Interface())
}
