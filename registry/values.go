package registry

import "reflect"

// isNil reports whether v holds nothing that a method could be called on.
func isNil(v any) bool {
	switch rv := reflect.ValueOf(v); rv.Kind() {
	case reflect.Invalid:
		return true
	case reflect.Pointer, reflect.Func:
		return rv.IsNil()
	}
	return false
}

// hasIdentity reports whether v refers to an object that others may share.
func hasIdentity(v any) bool {
	switch reflect.ValueOf(v).Kind() {
	case reflect.Pointer, reflect.Map, reflect.Chan:
		return true
	}
	return false
}

// identical reports whether a and b are one object, or equal scalars. Pointers
// to nothing never are, since all may have the same address.
func identical(a, b any) bool {
	if reflect.TypeOf(a) != reflect.TypeOf(b) {
		return false
	}
	switch v := reflect.ValueOf(a); v.Kind() {
	case reflect.Pointer:
		return a == b && (v.IsNil() || v.Type().Elem().Size() > 0)
	case reflect.Map:
		return v.Pointer() == reflect.ValueOf(b).Pointer()
	case reflect.Slice, reflect.Func, reflect.Struct, reflect.Array:
		return false
	}
	return a == b
}
