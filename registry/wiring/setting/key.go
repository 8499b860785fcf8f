// Package setting holds the rules for configuration keys, placeholders and
// scalar values. The scanner and the container both use it, so a default that
// passes the scan also binds at run time.
package setting

import (
	"strings"
	"unicode"
)

// Fold gives the form in which keys are compared: lower case, without - and _.
func Fold(key string) string {
	if isFolded(key) {
		return key
	}
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '_' {
			return -1
		}
		return r
	}, strings.ToLower(key))
}

// isFolded is the quick test that most keys pass.
func isFolded(key string) bool {
	for _, c := range []byte(key) {
		if (c < 'a' || c > 'z') && !isDigit(c) && c != '.' {
			return false
		}
	}
	return true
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

// Variable gives the environment variable that sets key, under a prefix that may
// be empty: HTTP_READ_TIMEOUT for http.readTimeout.
func Variable(prefix, key string) string {
	var name strings.Builder
	if prefix != "" {
		name.WriteString(strings.TrimSuffix(prefix, "_") + "_")
	}
	var last rune
	for _, r := range strings.NewReplacer(".", "_", "-", "_", "[", "_", "]", "").Replace(key) {
		if unicode.IsUpper(r) && unicode.IsLower(last) {
			name.WriteByte('_')
		}
		name.WriteRune(r)
		last = r
	}
	return strings.ToUpper(name.String())
}
