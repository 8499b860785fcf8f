package shape

import (
	"cmp"
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// A Field is a member of the JSON object for a struct.
type Field struct {
	Name string
	// Index leads to it through the embedded structs, as for reflect.Value.FieldByIndex.
	Index []int
	Type  reflect.Type
	// Quoted says that the option string applies, and OmitZero that omitzero does.
	Quoted, OmitZero bool

	tagged bool
}

var fieldsOf sync.Map // of []Field, by reflect.Type

// Fields lists what encoding/json writes for the struct type t, in the order of
// declaration. Of several fields with one name, it takes the least deeply embedded, and
// then the one that has its name from a tag. If that leaves several, it takes none.
func Fields(t reflect.Type) []Field {
	if known, ok := fieldsOf.Load(t); ok {
		return known.([]Field)
	}
	all := flatten(t, nil, []reflect.Type{t})
	var fields []Field
	for i, f := range all {
		rival := func(other Field) bool {
			depth := cmp.Compare(len(other.Index), len(f.Index))
			return other.Name == f.Name && (depth < 0 || depth == 0 && (other.tagged || !f.tagged))
		}
		if !slices.ContainsFunc(all[:i], rival) && !slices.ContainsFunc(all[i+1:], rival) {
			fields = append(fields, f)
		}
	}
	fieldsOf.Store(t, fields)
	return fields
}

// flatten lists the fields of t and of the structs that it embeds, hidden ones too.
func flatten(t reflect.Type, above []int, enclosing []reflect.Type) (all []Field) {
	for i := range t.NumField() {
		f, index := t.Field(i), append(slices.Clip(above), i)
		tag, target := f.Tag.Get("json"), f.Type
		if target.Kind() == reflect.Pointer && target.Name() == "" {
			target = target.Elem()
		}
		embeds := f.Anonymous && target.Kind() == reflect.Struct
		if tag == "-" || !f.IsExported() && !embeds {
			continue
		}
		options := strings.Split(tag, ",")
		name, options := options[0], options[1:]
		if strings.ContainsFunc(name, barredFromNames) {
			name = ""
		}
		if name != "" || !embeds {
			scalar := target.Kind() <= reflect.Float64 || target.Kind() == reflect.String
			all = append(all, Field{
				Name: cmp.Or(name, f.Name), Index: index, Type: f.Type, tagged: name != "",
				Quoted: scalar && slices.Contains(options, "string"), OmitZero: slices.Contains(options, "omitzero"),
			})
		} else if !slices.Contains(enclosing, target) {
			all = append(all, flatten(target, index, append(slices.Clip(enclosing), target))...)
		}
	}
	return all
}

// barredFromNames reports whether encoding/json ignores a tag's name that holds r.
func barredFromNames(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && (r > '~' || r < ' ' || strings.ContainsRune("\"'`\\", r))
}

// Match returns the index of the item that encoding/json fills from the key name, or -1.
// It prefers an exact match, and otherwise ignores case.
func Match[T any](items []T, nameOf func(T) string, name string) int {
	if i := slices.IndexFunc(items, func(item T) bool { return nameOf(item) == name }); i >= 0 {
		return i
	}
	return slices.IndexFunc(items, func(item T) bool { return strings.EqualFold(nameOf(item), name) })
}

func has[I any](t reflect.Type) bool { return reflect.PointerTo(t).Implements(reflect.TypeFor[I]()) }

// WritesItself reports whether t has a method that takes the place of its structure.
func WritesItself(t reflect.Type) bool {
	return has[json.Marshaler](t) || has[encoding.TextMarshaler](t)
}

// ReadsItself is WritesItself for the other direction.
func ReadsItself(t reflect.Type) bool {
	return has[json.Unmarshaler](t) || has[encoding.TextUnmarshaler](t)
}

// IsBytes reports whether the slice type t is written in base64.
func IsBytes(t reflect.Type) bool { return t.Elem().Kind() == reflect.Uint8 && !WritesItself(t.Elem()) }
