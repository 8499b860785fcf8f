// Package typekey works with the keys that stand for types in generated tables.
// The key of T is the nil pointer (*T)(nil), which is comparable and compiles to
// static data.
package typekey

import (
	"reflect"
	"strings"
)

// Of returns the key of T.
func Of[T any]() any { return (*T)(nil) }

// For returns the key of t.
func For(t reflect.Type) any { return reflect.Zero(reflect.PointerTo(t)).Interface() }

// Type returns the type that key stands for.
func Type(key any) reflect.Type { return reflect.TypeOf(key).Elem() }

// Fits reports whether the type have is the type want, or implements it.
func Fits(have, want any) bool {
	if have == want {
		return true
	}
	t := Type(want)
	return t.Kind() == reflect.Interface && Type(have).Implements(t)
}

// An ID is the address of a key's type descriptor, which never moves.
type ID uintptr

// IDOf returns the ID of key, or 0 if key is nil.
func IDOf(key any) ID {
	if key == nil {
		return 0
	}
	return ID(reflect.ValueOf(reflect.TypeOf(key)).Pointer())
}

// Hash spreads IDs, which are close together and aligned, over the integers.
func (id ID) Hash() uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	return uint64(id) * goldenRatio >> 32
}

// Describe spells a type for a message. Package reflect gives type arguments
// with their whole import paths, which are cut to the last element.
func Describe(key any) string {
	text := Type(key).String()
	for {
		slash := strings.LastIndexByte(text, '/')
		if slash < 0 {
			return text
		}
		text = text[:strings.LastIndexAny(text[:slash], "[],*() ")+1] + text[slash+1:]
	}
}
