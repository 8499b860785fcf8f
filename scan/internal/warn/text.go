package warn

import (
	"go/ast"
	"go/token"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring/setting"
	"github.com/fitscan/fit/scan/model"
)

// structTags warns of each fit:"…" tag, which other containers would read.
func (c *checker) structTags(p *Package) {
	for _, f := range p.Files {
		if !f.mayHold("fit:") {
			continue
		}
		for field := range nodes[*ast.Field](f.outline()) {
			if field.Tag == nil {
				continue
			}
			text, _ := strconv.Unquote(field.Tag.Value) // a bad literal is a syntax error already
			value, ok := reflect.StructTag(text).Lookup("fit")
			if !ok && !strings.HasPrefix(text, "fit:") {
				continue
			}
			advice := "//fit:inject, //fit:value or //fit:config"
			if d, err := annotations.Parse(annotations.Prefix + value); d != nil && err == nil {
				advice = annotations.Prefix + value
			}
			c.list.Errorf(field.Tag.Pos(), "the struct tag fit: has no effect, as fit reads only comments").Warn(annotations.StructTag).
				Hint("write %s above or behind the field", advice)
		}
	}
}

var (
	// A key with dots or the name of a variable, either perhaps with a default.
	keyLike = regexp.MustCompile(`^([a-zA-Z][\w-]*(?:\.[a-zA-Z][\w-]*)+|[A-Z][A-Z0-9]*(?:_[A-Z0-9]+)+)(:.*)?$`)
	// The placeholders of shells, make and template languages.
	foreignPlaceholder = regexp.MustCompile(`^(?:\$\(|%|(?:#|\$ )?\{\{? ?\.?)([a-zA-Z][\w.-]*(?::[^"{}]*)?) ?(?:\)|%|\}\}?)$|^\$([a-zA-Z][\w.-]*)$`)
	// The names of fields whose values have dots as a rule, as a topic "orders.created" has.
	dottedByNature = regexp.MustCompile(`(?i)(topic|subject|event|metric|routingkey)(name)?$`)
	// The endings that show a word with dots to be a host or a file.
	endings = strings.Fields(`com org net io dev app co edu gov info cloud eu uk de fr cn jp ru local internal localhost svc example test
		yaml yml json toml xml ini conf cfg env properties txt md csv log db sqlite sqlite3 sql html css js tmpl go sh
		pem crt cer sock pid lock bin dat zip gz png jpg svg`)
)

// literalValues warns of each value directive whose text has no placeholder, but
// looks as if it were meant for one.
func (c *checker) literalValues(p *Package) {
	for _, d := range p.Collected.Decls() {
		for _, m := range d.All("value") {
			words := m.Words()
			text, target := words[len(words)-1], d.Name.Name
			if len(words) > 1 {
				target = words[0].Value
			}
			key := intendedKey(text.Value, target)
			if key == "" {
				continue
			}
			fixed := strconv.Quote("${" + key + "}")
			e := c.list.Errorf(m.At(text), "%s gets the text %q itself, and nothing from configuration", target, text.Value).
				Warn(annotations.LiteralValue).Hint("to read the key, write %s", fixed)
			written := m.Text[text.Offset-len(annotations.Prefix):]
			for _, spelling := range []string{text.Value, strconv.Quote(text.Value)} {
				if strings.HasPrefix(written, spelling) {
					e.Fix = &model.Fix{Message: "write " + fixed, Pos: e.Pos, End: c.list.Position(m.At(text) + token.Pos(len(spelling))), Text: fixed}
				}
			}
		}
	}
}

// intendedKey returns what belongs between ${ and } if text, the value for the
// field or parameter target, looks like a key. Otherwise it returns "".
func intendedKey(text, target string) string {
	if strings.Contains(text, "${") {
		return ""
	}
	if match := foreignPlaceholder.FindStringSubmatch(text); match != nil {
		return match[1] + match[2]
	}
	match := keyLike.FindStringSubmatch(text)
	if match == nil {
		match = []string{text, text}
	}
	last := match[1][strings.LastIndex(match[1], ".")+1:]
	if setting.Fold(last) == setting.Fold(target) || len(match) > 2 && !slices.Contains(endings, last) && !dottedByNature.MatchString(target) {
		return text
	}
	return ""
}
