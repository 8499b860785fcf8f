// Package toml reads TOML files.
//
// The library decides what is valid, and decodes strings. It tells neither the line
// of a key nor how a number was typed, and has no limit on nesting, so a walk over
// the text supplies those.
package toml

import (
	"errors"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/fitscan/fit/registry/config/internal/syntax"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/wiring/setting"
)

// errLost ends a walk over text that is not valid, which the library then explains.
var errLost = errors.New("invalid TOML")

// Parse parses decoded text.
func Parse(f *syntax.File, text string) (*conf.Node, error) {
	w := &walker{file: f, rest: text, line: 1}
	root := w.newTable(0)
	err := w.document(root)
	if err != nil && !errors.Is(err, errLost) {
		return nil, err
	}
	var fault toml.ParseError
	if _, invalid := toml.Decode(text, new(map[string]any)); errors.As(invalid, &fault) {
		lines, line := strings.Split(text, "\n"), max(fault.Position.Line, 1)
		if line <= len(lines) && strings.Contains(lines[line-1], "\u00a0") {
			return nil, f.Errorf(line, "invalid TOML: the line has no-break spaces; replace them with plain ones")
		}
		return nil, f.Errorf(line, "invalid TOML: %s", withoutValues(fault.Message))
	} else if invalid != nil || err != nil {
		return nil, f.Errorf(w.line, "invalid TOML")
	}
	return root.Node, nil
}

// withoutValues drops what a message quotes of the file, which may be a secret.
func withoutValues(message string) string {
	switch {
	case strings.HasPrefix(message, "expected value"):
		return "expected a value; text needs quotes"
	case strings.Contains(message, "out of range"):
		return "a number is out of range"
	case strings.Contains(message, "leading zero"):
		return "a number has a leading zero; drop it, or write 0o644 for octal"
	case strings.Contains(message, "escape"):
		return `a string has an invalid escape; write \\ for a backslash, or use single quotes`
	}
	return regexp.MustCompile(`(?s)(,? but (got|found)|:? ["']\w|: ).*`).ReplaceAllString(message, "")
}

type walker struct {
	file *syntax.File
	rest string
	line int
}

// A table is a block that later lines may add to.
type table struct {
	*syntax.Block
	depth  int
	tables map[string]*table // of an array of tables, the last
	arrays map[string]*conf.Node
}

func (w *walker) newTable(depth int) *table {
	return &table{w.file.NewBlock(w.line, conf.Nesting), depth, map[string]*table{}, map[string]*conf.Node{}}
}

func (w *walker) take(n int) string {
	text := w.rest[:n]
	w.rest, w.line = w.rest[n:], w.line+strings.Count(text, "\n")
	return text
}

// takeUntil takes the text before the first of the given characters.
func (w *walker) takeUntil(chars string) string {
	if i := strings.IndexAny(w.rest, chars); i >= 0 {
		return w.take(i)
	}
	return w.take(len(w.rest))
}

// skip moves past spaces, line ends and comments, and reports whether text is left.
func (w *walker) skip() bool {
	for {
		w.take(len(w.rest) - len(strings.TrimLeft(w.rest, " \t\n")))
		if !strings.HasPrefix(w.rest, "#") {
			return w.rest != ""
		}
		w.takeUntil("\n")
	}
}

func (w *walker) accept(token string) bool {
	if w.skip(); !strings.HasPrefix(w.rest, token) {
		return false
	}
	w.take(len(token))
	return true
}

func (w *walker) document(root *table) (err error) {
	for current := root; err == nil && w.skip(); {
		switch {
		case w.accept("[["):
			current, err = w.header(root, "]]")
		case w.accept("["):
			current, err = w.header(root, "]")
		default:
			err = w.pair(current)
		}
	}
	return err
}

// header reads the rest of [a.b] or [[a.b]], and returns the table that it opens.
func (w *walker) header(root *table, end string) (*table, error) {
	parent, name, err := w.key(root)
	switch {
	case err != nil:
		return nil, err
	case !w.accept(end):
		return nil, errLost
	case end == "]":
		return w.child(parent, name)
	}
	if parent.arrays[name] == nil {
		parent.arrays[name] = &conf.Node{Kind: conf.List, Origin: w.file.Origin(w.line)}
		if err := parent.Add(w.line, name, parent.arrays[name]); err != nil {
			return nil, err
		}
	}
	item, array := w.newTable(parent.depth+2), parent.arrays[name]
	parent.tables[name], array.Items = item, append(array.Items, item.Node)
	return item, w.file.Count(w.line, item.depth, 1)
}

// child returns the table under name, which it adds if need be.
func (w *walker) child(parent *table, name string) (*table, error) {
	if t := parent.tables[name]; t != nil {
		return t, nil
	}
	t := w.newTable(parent.depth + 1)
	parent.tables[name] = t
	if err := w.file.Count(w.line, t.depth, 1); err != nil {
		return nil, err
	}
	return t, parent.Add(w.line, name, t.Node)
}

// key reads a dotted key. It returns the last part, and the table that holds it.
func (w *walker) key(in *table) (parent *table, name string, err error) {
	for {
		if w.skip(); w.atQuote() {
			name, err = w.quoted()
		} else if name = w.takeUntil(" \t\n.=[]{},#\"'"); name == "" {
			err = errLost
		}
		if err != nil || !w.accept(".") {
			return in, name, err
		}
		if in, err = w.child(in, name); err != nil {
			return nil, "", err
		}
	}
}

func (w *walker) pair(in *table) error {
	parent, name, err := w.key(in)
	if err != nil {
		return err
	}
	line := w.line
	if !w.accept("=") {
		return errLost
	}
	value, err := w.value(parent.depth + 1)
	if err != nil {
		return err
	}
	return parent.Add(line, name, value)
}

func (w *walker) value(depth int) (n *conf.Node, err error) {
	w.skip()
	if err := w.file.Count(w.line, depth, 1); err != nil {
		return nil, err
	}
	n = conf.NewText("", w.file.Origin(w.line))
	switch {
	case w.atQuote():
		n.Text, err = w.quoted()
	case w.accept("["):
		for n.Kind = conf.List; err == nil && !w.accept("]"); w.accept(",") {
			var item *conf.Node
			item, err = w.value(depth + 1)
			n.Items = append(n.Items, item)
		}
	case w.accept("{"):
		t := w.newTable(depth)
		for n = t.Node; err == nil && !w.accept("}"); w.accept(",") {
			err = w.pair(t)
		}
	default:
		switch n.Text = strings.TrimSpace(w.takeUntil("\n,]}#")); n.Text {
		case "":
			err = errLost
		case "true", "false":
			n.Value = n.Text == "true"
		default:
			n.Text = strings.ReplaceAll(n.Text, "_", "")
			n.Value = setting.Number(n.Text)
		}
	}
	return n, err
}

func (w *walker) atQuote() bool { return w.rest != "" && (w.rest[0] == '"' || w.rest[0] == '\'') }

// quoted reads a string of any of the four kinds.
func (w *walker) quoted() (string, error) {
	quote := w.rest[:1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(w.rest, triple) {
		quote = triple
	}
	end := len(quote)
	for ; end < len(w.rest) && !strings.HasPrefix(w.rest[end:], quote); end++ {
		if w.rest[end] == '\\' && quote[0] == '"' {
			end++
		}
	}
	if end += len(quote); end > len(w.rest) {
		return "", errLost
	}
	for len(quote) == 3 && strings.HasPrefix(w.rest[end:], quote[:1]) { // the text itself may end in quotes
		end++
	}
	written := w.take(end)
	if len(quote) == 1 && !strings.Contains(written, `\`) {
		return written[1 : end-1], nil
	}
	var decoded struct{ Text string }
	if _, err := toml.Decode("Text = "+written, &decoded); err != nil {
		return "", errLost
	}
	return decoded.Text, nil
}
