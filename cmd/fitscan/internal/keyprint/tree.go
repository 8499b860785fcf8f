package keyprint

import (
	"math"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
	"github.com/fitscan/fit/scan/keys"
	"github.com/fitscan/fit/scan/model"
)

// A branch is a segment of a path: a key, a block of keys, or both.
type branch struct {
	name     string
	key      *keys.Key
	children []*branch
}

// grow nests sorted keys by their paths.
func grow(all []*keys.Key) *branch {
	root := &branch{}
	for _, k := range all {
		at := root
		for _, segment := range k.Path {
			if n := len(at.children); n == 0 || setting.Fold(at.children[n-1].name) != setting.Fold(segment) {
				at.children = append(at.children, &branch{name: segment})
			}
			at = at.children[len(at.children)-1]
		}
		at.key = k
	}
	return root
}

// live reports whether the sample sets anything in b.
func (b *branch) live() bool {
	if k := b.key; k != nil && !k.Unsafe && !k.Required && len(k.Defaults) == 1 {
		// An empty text is no number, and a text is not all that an any can be.
		return k.Shape.Kind == "string" || k.Defaults[0] != "" && k.Shape.Kind != "any"
	}
	return slices.ContainsFunc(b.children, (*branch).live)
}

// typed returns a default as the boolean, number, list or else string that it is.
func typed(shape *model.Shape, text string) any {
	if kind := setting.KindOf(shape.Kind); strings.Contains(text, "${") || kind == setting.FileMode || kind == setting.Size {
		return text
	}
	if shape.Kind == "list" {
		items := []any{}
		for _, item := range setting.Split(text) {
			items = append(items, typed(shape.Elem, item))
		}
		return items
	}
	value, err := setting.Scalar(setting.KindOf(strings.Replace(shape.Kind, "float32", "float64", 1)), text)
	if err != nil {
		return text
	}
	switch value := value.(type) {
	case bool, int64, uint64:
		return value
	case float64:
		if !math.IsInf(value, 0) && !math.IsNaN(value) {
			return value
		}
	}
	return text
}
