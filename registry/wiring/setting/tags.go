package setting

import (
	"reflect"
	"slices"
	"strings"
	"unicode"
)

// Tags is what the tags of a struct field say about its key.
type Tags struct {
	// Key is empty if no tag gives one, and "-" for a field that is left out.
	Key string
	// Aliases are other keys that set the field too.
	Aliases []string
	// Inline makes the fields of a struct count as those of the outer one.
	Inline bool
}

// ReadTags reads the yaml, json, mapstructure and toml tags of the field called
// name. The first that has a key gives the field's. The last two only add keys, so a
// field that has neither of the first two still answers to its name.
func ReadTags(tag, name string) Tags {
	var t Tags
	for _, format := range [...]string{"yaml", "json", "mapstructure", "toml"} {
		key, options, _ := strings.Cut(reflect.StructTag(tag).Get(format), ",")
		inline := map[string]string{"yaml": "inline", "mapstructure": "squash"}[format]
		t.Inline = t.Inline || inline != "" && slices.Contains(strings.Split(options, ","), inline)
		adds := format == "mapstructure" || format == "toml"
		switch {
		case key == "":
		case t.Key == "":
			if t.Key = key; adds && key != "-" && Fold(key) != Fold(name) {
				t.Aliases = append(t.Aliases, KeyOf(name))
			}
		case adds && key != "-" && t.Key != "-" && Fold(key) != Fold(t.Key):
			t.Aliases = append(t.Aliases, key)
		}
	}
	return t
}

// KeyOf spells a Go name as a key: ReadTimeout as readTimeout, DBName as dbName.
func KeyOf(name string) string {
	runes := []rune(name)
	for i, r := range runes {
		if !unicode.IsUpper(r) || i > 0 && i+1 < len(runes) && unicode.IsLower(runes[i+1]) {
			break
		}
		runes[i] = unicode.ToLower(r)
	}
	return string(runes)
}
