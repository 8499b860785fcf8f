// Package tdsl parses TDSL, the configuration format of the Tigase server.
package tdsl

import (
	"strings"

	"github.com/fitscan/fit/registry/config/internal/syntax"
	"github.com/fitscan/fit/registry/internal/conf"
)

// Lookups are what env() and prop() read.
type Lookups struct {
	Env, Prop func(name string) (string, bool)
}

type parser struct {
	Lookups
	file    *syntax.File
	rest    string
	line    int
	depth   int
	defined []*block // those with a (...) header
}

// A block is a map being built. One that is written twice is merged.
type block struct {
	*syntax.Block
	line  int
	below map[string]*block
}

// Parse parses decoded text. The header in name (class: X) {...} becomes keys
// of the block, with active true unless it is given.
func Parse(f *syntax.File, text string, lookups Lookups) (*conf.Node, error) {
	p := &parser{Lookups: lookups, file: f, rest: text, line: 1}
	root := p.newBlock()
	if err := p.sequence(0, func() error { return p.entry(root) }); err != nil {
		return nil, err
	}
	for _, b := range p.defined {
		if !b.Has("active") {
			if err := b.Add(b.line, "active", boolean(true).node(f.Origin(b.line))); err != nil {
				return nil, err
			}
		}
	}
	return root.Node, nil
}

func (p *parser) newBlock() *block {
	return &block{Block: p.file.NewBlock(p.line, conf.Literal), line: p.line, below: map[string]*block{}}
}

// sequence reads items, apart by commas, semicolons or line ends, up to the byte end.
func (p *parser) sequence(end byte, item func() error) error {
	opened := p.line
	p.depth++
	defer func() { p.depth-- }()
	for {
		for p.accept(',') || p.accept(';') || p.accept('\n') {
		}
		switch {
		case p.rest == "" && end == 0:
			return nil
		case p.rest == "":
			return p.file.Errorf(opened, "the bracket opened here is not closed; add %c", end)
		case end != 0 && p.accept(end):
			return nil
		}
		if err := p.file.Count(p.line, p.depth, 1); err != nil {
			return err
		}
		if err := item(); err != nil {
			return err
		}
		p.skipSpace()
		if c := p.peek(); c != ',' && c != ';' && c != '\n' && c != end && c != 0 {
			return p.expected("a comma or a new line")
		}
	}
}

// entry reads key = value, or key (header) {body} with either part left out.
func (p *parser) entry(into *block) error {
	line := p.line
	key, err := p.name("a key")
	if err != nil {
		return err
	}
	if p.accept('=') || p.accept(':') {
		if p.opens('{') {
			return p.body(into, key, line)
		}
		if p.opens('[') {
			list, err := p.list(line)
			if err != nil {
				return err
			}
			return into.Add(line, key, list)
		}
		v, err := p.sum()
		if err != nil || v.unset != "" { // leaves the key to the other layers
			return err
		}
		return into.Add(line, key, v.node(p.file.Origin(line)))
	}
	header := p.accept('(')
	if header {
		b, err := p.child(into, key, line)
		if err != nil {
			return err
		}
		p.defined = append(p.defined, b)
		if err := p.sequence(')', func() error { return p.attribute(b) }); err != nil {
			return err
		}
	}
	if p.opens('{') {
		return p.body(into, key, line)
	}
	if !header {
		return p.expected("=, :, ( or { after the key")
	}
	return nil
}

// opens takes a bracket if it comes next, on this line or a later one.
func (p *parser) opens(bracket byte) bool {
	rest, line := p.rest, p.line
	if p.skipLines(); p.accept(bracket) {
		return true
	}
	p.rest, p.line = rest, line
	return false
}

// child gives the block under key, which it adds if need be.
func (p *parser) child(parent *block, key string, line int) (*block, error) {
	if b := parent.below[key]; b != nil {
		return b, nil
	}
	b := p.newBlock()
	b.line, b.Node.Origin = line, p.file.Origin(line)
	parent.below[key] = b
	return b, parent.Add(line, key, b.Node)
}

func (p *parser) body(parent *block, key string, line int) error {
	b, err := p.child(parent, key, line)
	if err != nil {
		return err
	}
	return p.sequence('}', func() error { return p.entry(b) })
}

// attribute reads one of class, active and exportable in a header.
func (p *parser) attribute(b *block) error {
	line := p.line
	key, err := p.name("class, active or exportable")
	if err != nil {
		return err
	}
	if key = strings.ToLower(key); key != "class" && key != "active" && key != "exportable" {
		return p.errorf("unknown attribute %s; the parentheses take class, active and exportable, and other keys go in { }", key)
	}
	if !p.accept(':') && !p.accept('=') {
		return p.expected(": after " + key)
	}
	var v value
	if p.skipSpace(); key == "class" && !p.atQuote() && !call.MatchString(p.rest) {
		v.kind = textKind
		v.text, err = p.name("a class")
	} else {
		v, err = p.sum()
	}
	if err != nil || v.unset != "" {
		return err
	}
	return b.Add(line, key, v.node(p.file.Origin(line)))
}

// list reads what follows a [.
func (p *parser) list(line int) (*conf.Node, error) {
	list := &conf.Node{Kind: conf.List, Origin: p.file.Origin(line)}
	return list, p.sequence(']', func() error {
		item, err := p.item()
		list.Items = append(list.Items, item)
		return err
	})
}

func (p *parser) item() (*conf.Node, error) {
	switch {
	case p.accept('['):
		return p.list(p.line)
	case p.accept('{'):
		b := p.newBlock()
		return b.Node, p.sequence('}', func() error { return p.entry(b) })
	}
	origin := p.file.Origin(p.line)
	v, err := p.sum()
	if err == nil && v.unset != "" {
		err = p.unsetError(v)
	}
	return v.node(origin), err
}
