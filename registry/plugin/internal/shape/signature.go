package shape

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// Signature spells a method, given as for [Of], in one line. Programs whose signatures
// are equal need compare no more. The first release compares nothing else, so the
// spelling must never change.
func Signature(args, results []any) string { return tuple(args) + " " + tuple(results) }

func tuple(pointers []any) string {
	shapes := make([]string, len(pointers))
	for i, p := range pointers {
		shapes[i] = spellType(reflect.TypeOf(p).Elem(), map[reflect.Type]bool{})
	}
	return "(" + strings.Join(shapes, ", ") + ")"
}

// spellType spells t by its structure. A defined type is spelled out only once, which
// also ends recursion.
func spellType(t reflect.Type, seen map[reflect.Type]bool) string {
	if seen[t] || WritesItself(t) {
		return t.String()
	}
	if t.Name() != "" && t.Kind() >= reflect.Array && t.Kind() != reflect.String {
		seen[t] = true
	}
	switch t.Kind() {
	case reflect.Pointer:
		return "*" + spellType(t.Elem(), seen)
	case reflect.Slice:
		return "[]" + spellType(t.Elem(), seen)
	case reflect.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), spellType(t.Elem(), seen))
	case reflect.Map:
		return "map[" + spellType(t.Key(), seen) + "]" + spellType(t.Elem(), seen)
	case reflect.Struct:
		return spellStruct(t, seen)
	}
	return t.Kind().String()
}

func spellStruct(t reflect.Type, seen map[reflect.Type]bool) string {
	fields := map[string]reflect.Type{}
	for i := range t.NumField() {
		f := t.Field(i)
		tag := f.Tag.Get("json")
		if tag == "-" || !f.IsExported() && !f.Anonymous {
			continue
		}
		name, options, _ := strings.Cut(tag, ",")
		if name == "" {
			if name = f.Name; f.Anonymous {
				name += ",embedded"
			}
		}
		if slices.Contains(strings.Split(options, ","), "string") {
			name += ",string"
		}
		fields[name] = f.Type
	}
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		parts = append(parts, name+" "+spellType(fields[name], seen))
	}
	return "{" + strings.Join(parts, "; ") + "}"
}
