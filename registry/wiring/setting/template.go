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
// default may hold placeholders, and $${ stands for a literal ${.
type Template struct{ parts []part }

// A part is literal text or, if hole is set, a placeholder.
type part struct {
	text string
	hole *Placeholder
}

// A Placeholder is one ${key} or ${key:default}.
type Placeholder struct {
	Key        Template
	Default    Template
	HasDefault bool
}

// A Lookup gives the value of a key, and whether it is set.
type Lookup func(key string) (value string, ok bool, err error)

// A MissingError reports a placeholder with neither a value nor a default.
type MissingError struct{ Key string }

func (e *MissingError) Error() string {
	return fmt.Sprintf("key %s is not set and has no default", e.Key)
}

// Escape gives the template text that expands to exactly text.
func Escape(text string) string { return strings.ReplaceAll(text, "${", "$${") }

// Parse reads a template. Its errors never quote the text, which may be secret.
func Parse(text string) (Template, error) {
	p := parser{rest: text}
	return p.template("", 0)
}

type parser struct{ rest string }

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
	key, err := p.template(":}", depth)
	if err != nil {
		return nil, err
	}
	if text, ok := key.Literal(); ok && strings.TrimSpace(text) == "" {
		return nil, errors.New("a placeholder has no key; write ${key} or ${key:default}")
	}
	hole := &Placeholder{Key: key}
	if p.rest, hole.HasDefault = strings.CutPrefix(p.rest, ":"); hole.HasDefault {
		if hole.Default, err = p.template("}", depth); err != nil {
			return nil, err
		}
	}
	p.rest = p.rest[len("}"):]
	return hole, nil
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
		switch {
		case p.hole == nil:
			b.WriteString(Escape(p.text))
		case p.hole.HasDefault:
			fmt.Fprintf(&b, "${%s:%s}", p.hole.Key, p.hole.Default)
		default:
			fmt.Fprintf(&b, "${%s}", p.hole.Key)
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

func (p *Placeholder) expand(lookup Lookup) (string, error) {
	key, err := p.Key.Expand(lookup)
	if err != nil {
		return "", err
	}
	key = strings.TrimSpace(key)
	value, ok, err := lookup(key)
	switch {
	case err != nil || ok:
		return value, err
	case p.HasDefault:
		return p.Default.Expand(lookup)
	}
	return "", &MissingError{Key: key}
}
