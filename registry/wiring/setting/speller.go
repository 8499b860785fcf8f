package setting

import (
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
)

// A Speller finds the known key that another is a slip for.
type Speller struct {
	keys []string
	// byJoined holds the keys without any of their breaks, and byRest those that
	// are alike but for one segment.
	byJoined map[string]string
	byRest   map[string][]string
}

// NewSpeller indexes the known keys.
func NewSpeller(known []string) *Speller {
	s := &Speller{keys: known, byJoined: map[string]string{}, byRest: map[string][]string{}}
	for _, key := range known {
		s.byJoined[withoutBreaks(key)] = key
		segments := strings.Split(Fold(key), ".")
		for i := range segments {
			s.byRest[allBut(segments, i)] = append(s.byRest[allBut(segments, i)], key)
		}
	}
	return s
}

func withoutBreaks(key string) string { return strings.ReplaceAll(Fold(key), ".", "") }

func allBut(segments []string, i int) string {
	return strings.Join(segments[:i], ".") + "\x00" + strings.Join(segments[i+1:], ".")
}

// Suggest returns the known key that key, or a block that it lies in, is one slip
// away from, or "". An underscore in a variable may stand for a dot. If key is sure
// to be a mistake, Suggest also offers a more distant one.
func (s *Speller) Suggest(key string, variable, mistaken bool) string {
	if same := s.byJoined[withoutBreaks(key)]; same != "" && Fold(same) != Fold(key) {
		return same
	}
	if variable {
		key = strings.ReplaceAll(key, "_", ".")
	}
	all := strings.Split(Fold(key), ".")
	for n := len(all); n > 0; n-- {
		for i, segment := range all[:n] {
			for _, known := range s.byRest[allBut(all[:n], i)] {
				if isSlip(segment, strings.Split(Fold(known), ".")[i]) {
					return known
				}
			}
		}
	}
	if !mistaken {
		return ""
	}
	folded := make([]string, len(s.keys))
	for i, known := range s.keys {
		folded[i] = Fold(known)
	}
	if i := slices.Index(folded, wiring.Nearest(Fold(key), folded)); i >= 0 {
		return s.keys[i]
	}
	return ""
}

// isSlip reports whether word is known with a letter added, dropped, changed or
// swapped. Short words, and numbered ones such as db1 and db2, are all that close, so
// in a word of three letters only a swap counts.
func isSlip(word, known string) bool {
	const digits = "0123456789"
	swapped := len(known) == 3 && (word == string([]byte{known[1], known[0], known[2]}) || word == string([]byte{known[0], known[2], known[1]}))
	return (len(known) >= 4 || swapped) && len(word) >= 3 && strings.TrimRight(word, digits) != strings.TrimRight(known, digits) &&
		wiring.Distance(word, known) <= 1+len(known)/12
}
