package conf

import (
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A member is a struct field that can be configured.
type member struct {
	Nested
	index []int
	typ   reflect.Type
}

// members lists the fields of t, which is at the Go path field. Those of an
// embedded struct count as t's own, unless it is given a key.
func (b *binder) members(t reflect.Type, field string, outer ...reflect.Type) []member {
	var own, promoted []member
	for i := range t.NumField() {
		f := t.Field(i)
		m := member{Nested: Nested{Field: join(field, f.Name)}, index: []int{i}, typ: f.Type}
		if at := slices.IndexFunc(b.spec.Nested, func(n Nested) bool { return n.Field == m.Field }); at >= 0 {
			m.Nested = b.spec.Nested[at]
		}
		tags := setting.ReadTags(string(f.Tag), f.Name)
		if m.Key == "" {
			m.Key, m.Aliases = tags.Key, tags.Aliases
		}
		inner := deref(f.Type)
		inline := f.Anonymous || tags.Inline
		switch {
		case m.Key == "-":
		case inline && m.Key == "" && shapeOf(inner) == structShape:
			if inner == t || slices.Contains(outer, inner) || !f.IsExported() && (inner != f.Type || !f.Anonymous) {
				continue
			}
			for _, sub := range b.members(inner, m.Field, append(outer, t)...) {
				sub.index = append([]int{i}, sub.index...)
				sub.Secret = sub.Secret || m.Secret
				promoted = append(promoted, sub)
			}
		case f.IsExported():
			if m.Key == "" {
				m.Key = setting.KeyOf(f.Name)
			}
			own = append(own, m)
		}
	}
	promoted = slices.DeleteFunc(promoted, func(p member) bool {
		return slices.ContainsFunc(own, func(m member) bool { return m.Key == p.Key })
	})
	all := append(own, promoted...)
	for i := range all { // a key beats another field's alias
		all[i].Aliases = slices.DeleteFunc(slices.Clone(all[i].Aliases), func(alias string) bool {
			return slices.ContainsFunc(all, func(m member) bool { return setting.Fold(m.Key) == setting.Fold(alias) })
		})
	}
	return all
}

// fullPath spells out the embedded structs in a Go path that starts at t. It
// reports false unless the path leads to an exported field.
func fullPath(t reflect.Type, path string) (string, bool) {
	full := ""
	for name := range strings.SplitSeq(path, ".") {
		t = deref(t)
		for i := 0; i < MaxDepth && (shapeOf(t) == listShape || shapeOf(t) == mapShape); i++ {
			t = deref(t.Elem())
		}
		if t.Kind() != reflect.Struct {
			return "", false
		}
		f, ok := t.FieldByName(name)
		if !ok || !f.IsExported() && !f.Anonymous {
			return "", false
		}
		for i := range f.Index {
			full = join(full, t.FieldByIndex(f.Index[:i+1]).Name)
		}
		t = f.Type
	}
	return full, true
}

func deref(t reflect.Type) reflect.Type {
	for i := 0; t.Kind() == reflect.Pointer && i < MaxDepth; i++ {
		t = t.Elem()
	}
	return t
}

// keys lists the key of m and its former ones.
func (m member) keys() []string { return append([]string{m.Key}, m.Aliases...) }

// in gives what the block at c says about m.
func (m member) in(c cursor) cursor {
	at := c.at(m.Key)
	for _, alias := range m.Aliases {
		at = at.over(c.at(alias))
	}
	return at
}

// structure binds a struct. An optional one, behind a pointer, has required
// fields only once something in it is set.
func (b *binder) structure(c cursor, t reflect.Type, p place, optional bool) *value {
	n := c.value()
	if n != nil && n.Kind != Map {
		if n.Kind == List || n.Text != "" {
			return b.fail(p, n.Origin, "a value is given, but %s takes a block of keys", t)
		}
		n = nil
	}
	members := b.members(t, p.field)
	var known []string
	set := n != nil
	for _, m := range members {
		known = append(known, m.keys()...)
		set = set || len(m.in(c)) > 0
	}
	// The fields come first, since they may read a variable that ends in _FILE.
	defer func() { b.warnings = append(b.warnings, c.unknown(p.key, known)...) }()
	if optional && !set {
		return nil
	}
	v := &value{shape: structShape, typ: t}
	for _, m := range members {
		q := p.below(join(p.key, m.Key))
		q.field, q.required, q.secret = m.Field, m.Required, q.secret || m.Secret
		if sub := b.bind(m.in(c), m.typ, q); sub != nil {
			v.parts = append(v.parts, part{index: m.index, value: sub})
		}
	}
	if n == nil && len(v.parts) == 0 {
		return nil
	}
	return v
}

// A Field is a struct field and the key that sets it.
type Field struct {
	Key   string
	Index []int
}

// Fields lists the fields of a struct type that can be configured.
func Fields(t reflect.Type) []Field {
	var fields []Field
	for _, m := range new(binder).members(t, "") {
		fields = append(fields, Field{m.Key, m.index})
	}
	return fields
}
