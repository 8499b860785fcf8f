package plan

import (
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A keySet holds keys of the configuration, folded.
type keySet map[string]bool

func keySetOf(keys []string) keySet {
	set := make(keySet, len(keys))
	for _, key := range keys {
		set.add(key)
	}
	return set
}

func (set keySet) add(key string) { set[setting.Fold(key)] = true }

// covers reports whether key is in the set, or lies within a block that is.
func (set keySet) covers(key string) bool {
	for key = setting.Fold(key); !set[key]; {
		dot := strings.LastIndexByte(key, '.')
		if dot < 0 {
			return false
		}
		key = key[:dot]
	}
	return true
}

// withBlocks returns the keys of the set, and each block that one of them lies within.
func (set keySet) withBlocks() keySet {
	all := keySet{}
	for key := range set {
		for end := len(key); end >= 0; end = strings.LastIndexByte(key[:end], '.') {
			all[key[:end]] = true
		}
	}
	return all
}
