package setting

import (
	"errors"
	"fmt"
	"strings"
)

const (
	maxNesting  = 64       // placeholders inside one another
	maxExpanded = 16 << 20 // bytes that one template may expand to
)

// A Template is text with placeholders, such as "http://${host}:${port:8080}".
// The first colon of a placeholder starts its default. Both the key and the
// default may hold placeholders, and $${ stands for a literal ${. As in the
// shell, ${key:-text} has a default and ${key:?message} must have a value.
type Template struct{ parts []part }

// A part is literal text or, if hole is set, a placeholder.
type part struct {
	text string
	hole *Placeholder
}

// Escape gives the template text that expands to exactly text.
func Escape(text string) string { return strings.ReplaceAll(text, "${", "$${") }

// Parse reads a template. Its errors never quote the text, which may be secret.
func Parse(text string) (Template, error) {
	p := parser{rest: text}
	return p.template("", 0)
}

// Dollar stands for an escaped $ in the text that [ParseShell] takes.
const Dollar = "\x00"

// ParseShell is [Parse] for a value in a .env file, which also has the forms that
// Docker Compose takes from the shell: $NAME, and -, ? and + with or without a colon.
// The shell's := gives a default as :- does.
func ParseShell(text string) (Template, error) {
	p := parser{rest: text, shell: true}
	return p.template("", 0)
}

type parser struct {
	rest  string
	shell bool
}

// template reads up to the first of stops that is outside all braces.
func (p *parser) template(stops string, depth int) (Template, error) {
	var t Template
	var text strings.Builder
	flush := func() {
		if text.Len() > 0 {
			t.parts = append(t.parts, part{text: text.String()})
			text.Reset()
		}
	}
	for open := 0; p.rest != ""; {
		switch c := p.rest[0]; {
		case strings.HasPrefix(p.rest, "$${"):
			text.WriteString("${")
			p.rest = p.rest[3:]
			open++
		case strings.HasPrefix(p.rest, "${"):
			hole, err := p.placeholder(depth + 1)
			if err != nil {
				return Template{}, err
			}
			flush()
			t.parts = append(t.parts, part{hole: hole})
		case p.shell && c == Dollar[0]:
			text.WriteByte('$')
			p.rest = p.rest[1:]
		case p.shell && strings.HasPrefix(p.rest, "$$"):
			text.WriteString("$$")
			p.rest = p.rest[2:]
		case p.shell && c == '$' && nameLength(p.rest[1:]) > 0:
			flush()
			name := p.rest[:1+nameLength(p.rest[1:])]
			t.parts = append(t.parts, part{hole: &Placeholder{Key: Template{[]part{{text: name}}}, operator: "$"}})
			p.rest = p.rest[len(name):]
		case open == 0 && strings.IndexByte(stops, c) >= 0:
			flush()
			return t, nil
		default:
			if c == '{' {
				open++
			} else if c == '}' {
				open--
			}
			text.WriteByte(c)
			p.rest = p.rest[1:]
		}
	}
	if stops != "" {
		return Template{}, errors.New("a placeholder is not closed; add }, or write $${ for a literal ${")
	}
	flush()
	return t, nil
}

func (p *parser) placeholder(depth int) (*Placeholder, error) {
	if depth > maxNesting {
		return nil, fmt.Errorf("placeholders nest more than %d deep", maxNesting)
	}
	p.rest = p.rest[len("${"):]
	key, err := p.template(p.keyEnds(), depth)
	if err != nil {
		return nil, err
	}
	if text, ok := key.Literal(); ok && strings.TrimSpace(text) == "" {
		return nil, errors.New("a placeholder has no key; write ${key} or ${key:default}")
	}
	hole := &Placeholder{Key: key, operator: operatorOf(p.rest, p.shell)}
	hole.HasDefault = hole.operator == ":" || hole.operator == ":=" || strings.HasSuffix(hole.operator, "-")
	p.rest = p.rest[len(hole.operator):]
	if hole.Default, err = p.template("}", depth); err != nil {
		return nil, err
	}
	p.rest = p.rest[len("}"):]
	return hole, nil
}

// keyEnds lists the characters that can end the key that comes next. In a .env
// file ${NAME-default} needs no colon, but ${read-timeout:5s} still names a key.
func (p *parser) keyEnds() string {
	name := p.rest[:nameLength(p.rest)]
	if after := p.rest[len(name):]; p.shell && name != "" && strings.IndexAny(after, "-?+") == 0 {
		if end := strings.IndexAny(after, ":}"); LikeVariable(name) || end < 0 || after[end] == '}' {
			return "-?+"
		}
	}
	return ":}"
}

// Literal gives the text of a template that has no placeholder.
func (t Template) Literal() (string, bool) {
	switch {
	case len(t.parts) == 0:
		return "", true
	case len(t.parts) == 1 && t.parts[0].hole == nil:
		return t.parts[0].text, true
	}
	return "", false
}

// Lone gives the placeholder of a template that holds nothing else.
// Only such a template can stand for a block or a list of blocks.
func (t Template) Lone() (Placeholder, bool) {
	if len(t.parts) == 1 && t.parts[0].hole != nil {
		return *t.parts[0].hole, true
	}
	return Placeholder{}, false
}

// Placeholders lists every placeholder, each before those nested in it.
func (t Template) Placeholders() []Placeholder {
	var all []Placeholder
	for _, p := range t.parts {
		if p.hole != nil {
			all = append(all, *p.hole)
			all = append(all, p.hole.Key.Placeholders()...)
			all = append(all, p.hole.Default.Placeholders()...)
		}
	}
	return all
}

// Fallback gives what t expands to when no key is set, if defaults cover it.
func (t Template) Fallback() (string, bool) {
	text, err := t.Expand(func(string) (string, bool, error) { return "", false, nil })
	return text, err == nil
}

// String gives the template as it was written.
func (t Template) String() string {
	var b strings.Builder
	for _, p := range t.parts {
		if p.hole == nil {
			b.WriteString(Escape(p.text))
		} else {
			p.hole.write(&b)
		}
	}
	return b.String()
}

// Expand fills in the placeholders. What lookup gives is not expanded again,
// and a default is expanded only if it is needed.
func (t Template) Expand(lookup Lookup) (string, error) {
	var b strings.Builder
	for _, p := range t.parts {
		text := p.text
		if p.hole != nil {
			var err error
			if text, err = p.hole.expand(lookup); err != nil {
				return "", err
			}
		}
		if b.Len()+len(text) > maxExpanded {
			return "", fmt.Errorf("placeholders expand to more than %d MiB", maxExpanded>>20)
		}
		b.WriteString(text)
	}
	return b.String(), nil
}
