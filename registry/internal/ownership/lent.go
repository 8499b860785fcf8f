package ownership

import (
	"reflect"
	"slices"
	"sync"
)

// A finder reports whether a value holds the object at an address.
type finder func(v reflect.Value, address uintptr) bool

// deepestField is how many pointers and collections a search for a field follows.
const deepestField = 3

// finderOf returns a finder for objects of the pointer type want in values of type
// t, or nil if such a value cannot hold one.
//
// The search reads a live object without its lock. So it reads only what could be
// the object, and in or below a struct that has a lock, it follows no pointer and
// enters no collection: those may be changing, and one that is, such as a pool's
// list of connections, holds objects that their users are meant to close.
func finderOf(t, want reflect.Type, depth int, guarded bool) finder {
	switch kind := t.Kind(); {
	case t == want:
		return func(v reflect.Value, address uintptr) bool { return v.Pointer() == address }
	case t == want.Elem():
		return func(v reflect.Value, address uintptr) bool { return v.CanAddr() && v.Addr().Pointer() == address }
	case kind == reflect.Interface && t.NumMethod() > 0 && want.Implements(t):
		return func(v reflect.Value, address uintptr) bool {
			v = v.Elem()
			return v.IsValid() && v.Type() == want && v.Pointer() == address
		}
	case kind == reflect.Struct:
		return fieldFinder(t, want, depth, guarded || hasLock(t))
	case guarded || depth == deepestField:
		return nil
	case kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Array || kind == reflect.Map:
		if inner := finderOf(t.Elem(), want, depth+1, false); inner != nil {
			return func(v reflect.Value, address uintptr) bool {
				return anyElement(v, func(element reflect.Value) bool { return inner(element, address) })
			}
		}
	}
	return nil
}

func fieldFinder(t, want reflect.Type, depth int, guarded bool) finder {
	var all []finder
	for k := range t.NumField() {
		if inner := finderOf(t.Field(k).Type, want, depth, guarded); inner != nil {
			all = append(all, func(v reflect.Value, address uintptr) bool { return inner(v.Field(k), address) })
		}
	}
	if len(all) == 0 {
		return nil
	}
	return func(v reflect.Value, address uintptr) bool {
		return slices.ContainsFunc(all, func(f finder) bool { return f(v, address) })
	}
}

// anyElement reports whether a pointer, slice, array or map leads to a value that
// passes the test.
func anyElement(v reflect.Value, test func(reflect.Value) bool) bool {
	switch v.Kind() {
	case reflect.Pointer:
		return !v.IsNil() && test(v.Elem())
	case reflect.Map:
		for entries := v.MapRange(); entries.Next(); {
			if test(entries.Value()) {
				return true
			}
		}
	default:
		for k := range v.Len() {
			if test(v.Index(k)) {
				return true
			}
		}
	}
	return false
}

// hasLock reports whether a struct shows any sign of being changed concurrently.
func hasLock(t reflect.Type) bool {
	locker := reflect.TypeFor[sync.Locker]()
	for k := range t.NumField() {
		f := t.Field(k).Type
		if f.Kind() == reflect.Chan || base(f).PkgPath() == "sync" || f.Implements(locker) || reflect.PointerTo(f).Implements(locker) {
			return true
		}
	}
	return false
}
