// Package bulk takes long strings and byte slices out of values before these are
// encoded as JSON, and puts them back after they are decoded. They then travel as they
// are, and nothing has to escape, scan or copy them.
//
// Each is known by its path in the JSON, so the receiver's types may differ from the
// sender's as far as they may for JSON itself.
package bulk

import (
	"encoding"
	"encoding/json"
	"reflect"
	"sync"

	"github.com/fitscan/fit/registry/plugin/internal/shape"
)

// Threshold is the length from which a string or a byte slice is taken out.
const Threshold = 512

// A Part is a string or a byte slice that was taken out of a list of values.
type Part struct {
	// Path is the index of the value, and then the keys and indexes within its JSON.
	Path []string `json:"path"`
	Size int      `json:"size"`
	// IsText says which of Text and Bytes it has.
	IsText bool   `json:"text,omitempty"`
	Text   string `json:"-"`
	Bytes  []byte `json:"-"`
}

// traits say what a type may hold, at any depth.
type traits uint8

const (
	holdsBulk traits = 1 << iota
	// holdsTextKeys is for a map whose keys are of a string type with MarshalText and
	// UnmarshalText. encoding/json calls only the second.
	holdsTextKeys
)

var traitsByType sync.Map // of traits, by reflect.Type

func traitsOf(t reflect.Type) traits {
	known, ok := traitsByType.Load(t)
	if !ok {
		known, _ = traitsByType.LoadOrStore(t, findTraits(t, map[reflect.Type]bool{}))
	}
	return known.(traits)
}

func findTraits(t reflect.Type, seen map[reflect.Type]bool) (found traits) {
	if seen[t] || shape.WritesItself(t) || shape.ReadsItself(t) || t == reflect.TypeFor[json.Number]() {
		return 0
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.String:
		return holdsBulk
	case reflect.Slice:
		if shape.IsBytes(t) {
			return holdsBulk
		}
		return findTraits(t.Elem(), seen)
	case reflect.Pointer, reflect.Array:
		return findTraits(t.Elem(), seen)
	case reflect.Map:
		if found = findTraits(t.Elem(), seen); hasTextKeys(t) {
			found |= holdsTextKeys
		}
	case reflect.Struct:
		for _, f := range shape.Fields(t) {
			found |= findTraits(f.Type, seen)
		}
	}
	return found
}

func hasTextKeys(t reflect.Type) bool {
	if t.Key().Kind() != reflect.String || t.Key().PkgPath() == "" {
		return false
	}
	key := reflect.PointerTo(t.Key())
	return key.Implements(reflect.TypeFor[encoding.TextMarshaler]()) && key.Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

// hasPlainKeys reports whether the keys of the map type t are their own spelling.
func hasPlainKeys(t reflect.Type) bool {
	return t.Key().PkgPath() == "" || !shape.WritesItself(t.Key()) && !shape.ReadsItself(t.Key())
}

// copyOf returns a shallow copy of v that can be set.
func copyOf(v reflect.Value) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	return c
}
