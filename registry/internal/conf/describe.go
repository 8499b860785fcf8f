package conf

import (
	"reflect"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A Key describes a key that a [Spec] reads.
type Key struct {
	Name string // with <name> for any key of a map, and [0] for any item of a list
	Type reflect.Type
	// Field is the Go path, as in [Nested]. It is empty for the spec's own key.
	Field            string
	Default          string // that of a placeholder
	Description      string
	Required, Secret bool
}

// Describe lists the keys that s reads. It needs no configuration.
func Describe(s Spec) []Key {
	b := newBinder(&Tree{}, s)
	b.resolveNested(place{})
	if s.Path != nil {
		return b.describe(Key{Name: strings.Join(s.Path, "."), Type: s.Type, Required: s.Required, Secret: s.Secret}, nil)
	}
	template, _ := setting.Parse(s.Template) // the scan has checked it
	_, lone := template.Lone()
	var keys []Key
	var fallbacks []string // the keys that only a default needs
	for i, hole := range template.Placeholders() {
		k := Key{Name: strings.TrimSpace(hole.Key.String()), Type: reflect.TypeFor[string](), Secret: s.Secret}
		k.Required = !hole.HasDefault && !slices.Contains(fallbacks, k.Name)
		if hole.HasDefault {
			k.Default = hole.Default.String()
		}
		for _, inner := range hole.Default.Placeholders() {
			fallbacks = append(fallbacks, strings.TrimSpace(inner.Key.String()))
		}
		if lone && i == 0 {
			k.Type = s.Type
		}
		keys = append(keys, b.describe(k, nil)...)
	}
	return keys
}

// describe lists k and the keys within it. outer are the types that it lies in.
func (b *binder) describe(k Key, outer []reflect.Type) []Key {
	const most = 2000 // the paths through a web of structs are too many to list
	t := deref(k.Type)
	if b.lookups++; slices.Contains(outer, t) || b.lookups > most {
		return []Key{k}
	}
	var keys []Key
	if shapeOf(t) != structShape && shapeOf(t) != noShape {
		keys = append(keys, k)
	}
	for ; (shapeOf(t) == listShape || shapeOf(t) == mapShape) && !slices.Contains(outer, t); t = deref(t.Elem()) {
		if outer = append(outer, t); shapeOf(t) == listShape {
			k.Name += "[0]"
		} else {
			k.Name += ".<name>"
		}
	}
	if shapeOf(t) != structShape {
		return keys
	}
	for _, m := range b.members(t, k.Field) {
		inner := Key{Name: join(k.Name, m.Key), Type: m.typ, Field: m.Field, Description: m.Description, Required: m.Required, Secret: k.Secret || m.Secret}
		keys = append(keys, b.describe(inner, append(slices.Clip(outer), t))...)
	}
	return keys
}
