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
			within := len(secret) <= len(k.path)
			if overlap(k.path, secret) && (within || k.shape.Elem != nil || k.shape.Kind == "any") {
				k.Defaults, k.SetBy, k.Secret = nil, "", k.Secret || within
			}
		}
		for _, inner := range c.keys[i+1:] {
			if len(inner.path) <= len(k.path) || !overlap(inner.path, k.path) {
				break
			}
			k.touchy, inner.touchy = true, true
		}
		// The container gives these words a meaning in any block.
		last := setting.Fold(k.path[len(k.path)-1])
		k.touchy = k.touchy || slices.Contains([]string{"active", "class", "exportable", "profile", "profiles"}, last) ||
			strings.Contains(k.Name, anyName) || slices.ContainsFunc(k.path, isIndex)
	}
}

// overlap reports whether path matches pattern as far as both go.
func overlap(path, pattern []string) bool {
	for i := range min(len(path), len(pattern)) {
		wild := strings.Contains(pattern[i], anyName) || isIndex(path[i]) && isIndex(pattern[i])
		if !wild && setting.Fold(path[i]) != setting.Fold(pattern[i]) {
			return false
		}
	}
	return true
}

func isIndex(segment string) bool { return strings.Trim(segment, "[0123456789]") == "" }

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
