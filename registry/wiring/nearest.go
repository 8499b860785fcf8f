package wiring

import "strings"

// Nearest returns the candidate that name most likely misspells or abbreviates,
// or "" if none is close.
func Nearest(name string, candidates []string) string {
	name = strings.ToLower(name)
	best, least := "", 2+len(name)/4
	for _, candidate := range candidates {
		lower := strings.ToLower(candidate)
		d := Distance(name, lower)
		if strings.HasSuffix(lower, "."+name) || strings.HasSuffix(lower, "/"+name) {
			d = min(d, 1)
		}
		if d < least {
			best, least = candidate, d
		}
	}
	return best
}

// Distance counts the insertions, deletions, changes and swaps that turn a
// into b.
func Distance(a, b string) int {
	var older, old, row []int
	for i := 0; i <= len(a); i++ {
		older, old, row = old, row, make([]int, len(b)+1)
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = old[j-1]
			default:
				row[j] = 1 + min(old[j-1], old[j], row[j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					row[j] = min(row[j], 1+older[j-2])
				}
			}
		}
	}
	return row[len(b)]
}
