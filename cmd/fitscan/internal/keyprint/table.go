// Package keyprint prints configuration keys as a table, a sample YAML file or
// a JSON Schema.
package keyprint

import (
	"io"
	"strconv"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/table"
	"github.com/fitscan/fit/scan/keys"
)

// WriteTable prints one line for each key.
func WriteTable(w io.Writer, all []*keys.Key) error {
	rows := [][]string{{"KEY", "TYPE", "DEFAULT", "READ BY", "DESCRIPTION"}}
	for _, k := range all {
		var cell []string
		if len(k.Defaults) > 0 {
			cell = append(cell, defaultText(k))
		}
		if remarks := remarksOn(k); len(remarks) > 0 {
			cell = append(cell, "("+strings.Join(remarks, ", ")+")")
		}
		readers := k.ReadBy[0]
		if len(k.ReadBy) > 1 {
			readers += " +" + strconv.Itoa(len(k.ReadBy)-1)
		}
		rows = append(rows, []string{k.Name, k.Type, strings.Join(cell, " "), readers, k.Description})
	}
	return table.Write(w, rows)
}

func defaultText(k *keys.Key) string {
	var texts []string
	for _, text := range k.Defaults {
		if text == "" || text != strings.TrimSpace(text) {
			text = strconv.Quote(text)
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, " or ")
}

func remarksOn(k *keys.Key) []string {
	var remarks []string
	if k.Required {
		remarks = append(remarks, "required")
	}
	if k.Secret {
		remarks = append(remarks, "secret")
	}
	if k.SetBy != "" && !k.Required {
		remarks = append(remarks, "as "+k.SetBy+" leaves it")
	}
	return remarks
}
