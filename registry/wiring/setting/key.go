// Package setting holds the rules for configuration keys, placeholders and
// scalar values. The scanner and the container both use it, so a default that
// passes the scan also binds at run time.
package setting

import "strings"

// Fold gives the form in which keys are compared: lower case, without - and _.
func Fold(key string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '_' {
			return -1
		}
		return r
	}, strings.ToLower(key))
}

// Split reads "a, b" as a list. It trims each item and drops the empty ones.
func Split(text string) []string {
	var items []string
	for item := range strings.SplitSeq(text, ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}
