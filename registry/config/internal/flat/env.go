package flat

import (
	"strings"
	"unicode"

	"github.com/fitscan/fit/registry/config/internal/syntax"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// A Variable is a line of a .env file.
type Variable struct {
	Name  string
	Value *conf.Node
	Line  int
}

// Env parses a .env file: lines of NAME=value or NAME: value, with an optional export
// in front. A value in single quotes is taken as it is. One in double quotes has
// escapes. Either may span lines. A name in capitals on its own sets nothing.
func Env(f *syntax.File, text string) ([]Variable, error) {
	var variables []Variable
	for number := 1; text != ""; number++ {
		line, rest, _ := strings.Cut(text, "\n")
		if trimmed := trimLeft(line); trimmed == "" || trimmed[0] == '#' {
			text = rest
			continue
		}
		name, value, ok := cutAssignment(line)
		words := strings.Fields(name)
		if len(words) == 2 && strings.EqualFold(words[0], "export") {
			words = words[1:]
		}
		if !ok && len(words) == 1 && setting.LikeVariable(words[0]) {
			text = rest
			continue
		}
		if !ok || len(words) != 1 || strings.ContainsFunc(words[0], notInName) {
			return nil, f.Errorf(number, "expected NAME=value; a value that spans lines needs quotes")
		}
		start, literal := number, strings.HasPrefix(trimLeft(value), "'")
		if quoted := trimLeft(value); quoted != "" && (quoted[0] == '"' || quoted[0] == '\'') {
			quoted = text[len(line)-len(quoted):]
			if value, rest, ok = unquote(quoted); !ok {
				return nil, f.Errorf(number, "a quote is not closed")
			}
			number += strings.Count(quoted[:len(quoted)-len(rest)], "\n")
			if !endsValue(rest) {
				return nil, f.Errorf(number, "text follows the closing quote; put the whole value in quotes")
			}
			_, rest, _ = strings.Cut(rest, "\n")
		} else {
			value = strings.TrimSpace(withoutComment(value))
		}
		if err := f.Count(start, 0, 1); err != nil {
			return nil, err
		}
		n := conf.NewText(value, f.Origin(start))
		n.Shell = !literal && strings.ContainsAny(value, "$"+setting.Dollar)
		variables = append(variables, Variable{words[0], n, start})
		text = rest
	}
	return variables, nil
}

// cutAssignment cuts a line at its first =, or at a colon and a space before that.
func cutAssignment(line string) (name, value string, ok bool) {
	name, value, ok = strings.Cut(line, "=")
	if colon := strings.Index(name, ": "); colon >= 0 {
		return line[:colon], line[colon+1:], true
	}
	return name, value, ok
}

// endsValue reports whether text has nothing but a comment before its first line end.
func endsValue(text string) bool {
	text = strings.TrimLeftFunc(text, func(r rune) bool { return r != '\n' && unicode.IsSpace(r) })
	return text == "" || text[0] == '\n' || text[0] == '#'
}

func notInName(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_.-", r)
}

// withoutComment cuts at a # that follows a space.
func withoutComment(value string) string {
	value, _, _ = strings.Cut(value, " #")
	value, _, _ = strings.Cut(value, "\t#")
	return value
}

// unquote reads the quoted value that s starts with.
func unquote(s string) (value, rest string, ok bool) {
	var out strings.Builder
	if s[0] == '\'' {
		// A backslash escapes a quote, but not the last one, as in 'C:\data\'.
		value, rest, ok = strings.Cut(s[1:], "'")
		for ; ok && strings.HasSuffix(value, `\`) && !endsValue(rest); value, rest, ok = strings.Cut(rest, "'") {
			out.WriteString(value[:len(value)-1] + "'")
		}
		return setting.Escape(out.String() + value), rest, ok
	}
	for i := 1; i < len(s); i++ {
		switch {
		case s[i] == '"':
			return out.String(), s[i+1:], true
		case s[i] == '\\' && i+1 < len(s) && strings.IndexByte(`nrt"\$`, s[i+1]) >= 0:
			i++
			out.WriteByte(("\n\r\t\"\\" + setting.Dollar)[strings.IndexByte(`nrt"\$`, s[i])])
		default:
			out.WriteByte(s[i])
		}
	}
	return "", "", false
}
