package keys

import (
	"regexp"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// relate settles what follows from one key lying within another. The keys are sorted.
func (c *collector) relate() {
	for i, k := range c.keys {
		for _, secret := range c.secrets {
			within := len(secret) <= len(k.Path)
			if overlap(k.Path, secret) && (within || k.Shape.Elem != nil || k.Shape.Kind == "any") {
				k.Defaults, k.SetBy, k.Secret = nil, "", k.Secret || within
			}
		}
		for _, inner := range c.keys[i+1:] {
			if len(inner.Path) <= len(k.Path) || !overlap(inner.Path, k.Path) {
				break
			}
			k.Unsafe, inner.Unsafe = true, true
		}
		// The container gives these words a meaning in any block.
		last := setting.Fold(k.Path[len(k.Path)-1])
		k.Unsafe = k.Unsafe || slices.Contains([]string{"active", "class", "exportable", "profile", "profiles"}, last) ||
			strings.Contains(k.Name, AnyName) || slices.ContainsFunc(k.Path, IsIndex)
	}
}

// overlap reports whether path matches pattern as far as both go.
func overlap(path, pattern []string) bool {
	for i := range min(len(path), len(pattern)) {
		wild := strings.Contains(pattern[i], AnyName) || IsIndex(path[i]) && IsIndex(pattern[i])
		if !wild && setting.Fold(path[i]) != setting.Fold(pattern[i]) {
			return false
		}
	}
	return true
}

// IsIndex reports whether a segment of a path stands for an item of a list.
func IsIndex(segment string) bool { return strings.Trim(segment, "[0123456789]") == "" }

var index = regexp.MustCompile(`\[(\d+)\]`)

// split cuts a key into segments. An index, as in hosts[0], is one.
func split(key string) []string {
	return strings.Split(index.ReplaceAllString(strings.TrimSpace(key), ".$1"), ".")
}

func fold(path []string) []string {
	folded := make([]string, len(path))
	for i, segment := range path {
		folded[i] = setting.Fold(segment)
	}
	return folded
}
