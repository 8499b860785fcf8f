package keyprint

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/table"
	"github.com/fitscan/fit/scan/keys"
)

// WriteYAML prints a sample file that changes nothing until it is edited. A key
// is commented out unless it is safe to set to its default.
func WriteYAML(w io.Writer, title string, all []*keys.Key) error {
	var b strings.Builder
	fmt.Fprintf(&b, "# Configuration of %s. The values are the defaults.\n", table.Line(title))
	b.WriteString("# To set a key that is commented out, remove the # from it and from its blocks.\n")
	for _, top := range grow(all).children {
		b.WriteByte('\n')
		top.writeYAML(&b, "")
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (b *branch) writeYAML(w *strings.Builder, indent string) {
	line, k := indent, b.key
	if !b.live() {
		line += "#"
	}
	if b.name == keys.AnyItem {
		line += "-"
	} else {
		line += yamlKey(b.name) + ":"
	}
	if k != nil {
		if k.Description != "" {
			fmt.Fprintf(w, "%s# %s\n", indent, table.Line(k.Description))
		}
		remarks := append([]string{k.Type}, remarksOn(k)...)
		if len(k.Defaults) == 1 && len(b.children) == 0 {
			line += " " + yamlValue(typed(k.Shape, k.Defaults[0]))
		} else if len(k.Defaults) > 0 {
			remarks = append(remarks, "default "+defaultText(k))
		}
		line += " # " + table.Line(strings.Join(remarks, ", "))
	}
	w.WriteString(line + "\n")
	for _, child := range b.children {
		child.writeYAML(w, indent+"  ")
	}
}

var plain = regexp.MustCompile(`^[\pL_][\pL\pN_-]*$`)

func yamlKey(name string) string {
	special := []string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}
	if name == keys.AnyName || plain.MatchString(name) && !slices.Contains(special, strings.ToLower(name)) {
		return name
	}
	return strconv.Quote(name)
}

// yamlValue spells what typed returns. YAML has all of Go's escapes.
func yamlValue(value any) string {
	switch value := value.(type) {
	case string:
		return strconv.Quote(value)
	case []any:
		var items []string
		for _, item := range value {
			items = append(items, yamlValue(item))
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	return fmt.Sprint(value)
}
