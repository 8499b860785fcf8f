// Package flat parses the formats with one key a line: .properties and .env.
package flat

import (
	"errors"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/fitscan/fit/registry/config/internal/syntax"
	"github.com/fitscan/fit/registry/internal/conf"
)

// Properties parses a Java properties file. Unlike Java, it drops the spaces
// at the end of a value, which nobody can see, unless they are escaped. It returns
// the sections, which a line #--- or !--- sets apart.
func Properties(f *syntax.File, text string) ([]*conf.Node, error) {
	block := f.NewBlock(1, conf.Nesting)
	sections := []*conf.Node{block.Node}
	lines := strings.Split(text, "\n")
	for i := 0; i < len(lines); i++ {
		number, line := i+1, trimLeft(lines[i])
		if mark := strings.TrimRightFunc(lines[i], unicode.IsSpace); mark == "#---" || mark == "!---" {
			block = f.NewBlock(number, conf.Nesting)
			sections = append(sections, block.Node)
		}
		if line == "" || line[0] == '#' || line[0] == '!' {
			continue
		}
		var joined strings.Builder
		for ; endsInEscape(line); line = trimLeft(lines[i]) {
			joined.WriteString(line[:len(line)-1])
			if i++; i == len(lines) {
				return nil, f.Errorf(number, `the last line ends in \, so the file seems cut short`)
			}
		}
		rawKey, rawValue := splitProperty(joined.String() + line)
		key, keyErr := unescape(rawKey)
		value, valueErr := unescape(rawValue)
		switch {
		case keyErr != nil || valueErr != nil:
			return nil, f.Errorf(number, "%v", errEscape)
		case key == "":
			return nil, f.Errorf(number, "the key is missing; write key=value")
		case key[0] == '[' && strings.HasSuffix(key, "]") && value == "":
			return nil, f.Errorf(number, "a properties file has no [sections]; write section.key=value")
		}
		if err := f.Count(number, 0, 1); err != nil {
			return nil, err
		}
		if err := block.Add(number, key, conf.NewText(value, f.Origin(number))); err != nil {
			return nil, err
		}
	}
	return sections, nil
}

func trimLeft(s string) string { return strings.TrimLeftFunc(s, unicode.IsSpace) }

func endsInEscape(s string) bool { return (len(s)-len(strings.TrimRight(s, `\`)))%2 == 1 }

// splitProperty cuts a line at the first =, : or space that is not escaped.
func splitProperty(line string) (key, value string) {
	if trimmed := strings.TrimRightFunc(line, unicode.IsSpace); !endsInEscape(trimmed) {
		line = trimmed
	}
	escaped := false
	for i, r := range line {
		if !escaped && (r == '=' || r == ':' || unicode.IsSpace(r)) {
			value = trimLeft(line[i:])
			if value != "" && (value[0] == '=' || value[0] == ':') {
				value = trimLeft(value[1:])
			}
			return line[:i], value
		}
		escaped = r == '\\' && !escaped
	}
	return line, ""
}

var errEscape = errors.New(`\u needs four hexadecimal digits; write \\ for a backslash`)

func unescape(s string) (string, error) {
	var out strings.Builder
	for {
		before, after, ok := strings.Cut(s, `\`)
		out.WriteString(before)
		if !ok || after == "" {
			return out.String(), nil
		}
		if after[0] != 'u' {
			if i := strings.IndexByte("tnrf", after[0]); i >= 0 {
				out.WriteByte("\t\n\r\f"[i])
			} else {
				out.WriteByte(after[0])
			}
			s = after[1:]
			continue
		}
		var units []uint16 // a run of them, as a surrogate pair takes two
		for s = s[len(before):]; strings.HasPrefix(s, `\u`); s = s[6:] {
			unit, err := strconv.ParseUint(s[2:min(6, len(s))], 16, 16)
			if err != nil || len(s) < 6 {
				return "", errEscape
			}
			units = append(units, uint16(unit))
		}
		out.WriteString(string(utf16.Decode(units)))
	}
}
