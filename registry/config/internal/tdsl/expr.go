package tdsl

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/fitscan/fit/registry/wiring/setting"
)

var (
	call   = regexp.MustCompile(`^(?i)(env|prop)[ \t]*\(`)
	number = regexp.MustCompile(`^([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)([lLfFdD]?)`)
	date   = regexp.MustCompile(`^(\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4})`)
)

// sum reads an expression.
func (p *parser) sum() (value, error) { return p.chain("+-", p.product) }

func (p *parser) product() (value, error) { return p.chain("*/", p.operand) }

// chain reads operands joined by any of operators, which bind to the left.
func (p *parser) chain(operators string, operand func() (value, error)) (value, error) {
	left, err := operand()
	var joined strings.Builder // keeps a long run of + on text linear
	for err == nil {
		if p.skipSpace(); strings.IndexByte(operators, p.peek()) < 0 {
			break
		}
		if err = p.file.Count(p.line, p.depth, 1); err != nil {
			break
		}
		op := p.take(1)[0]
		p.skipLines()
		var right value
		if right, err = operand(); err != nil {
			break
		}
		left, err = p.apply(op, left, right, &joined)
	}
	return left, err
}

func (p *parser) operand() (value, error) {
	p.depth++
	defer func() { p.depth-- }()
	if err := p.file.Count(p.line, p.depth, 0); err != nil {
		return value{}, err
	}
	p.skipSpace()
	switch {
	case p.atQuote():
		text, err := p.quoted()
		return value{kind: textKind, text: text}, err
	case call.MatchString(p.rest):
		return p.call()
	case date.MatchString(p.rest):
		return value{}, p.errorf("a date needs quotes, or it would be read as arithmetic")
	case p.accept('('):
		p.skipLines()
		v, err := p.sum()
		return v, p.closeParen(err)
	}
	if m := number.FindStringSubmatch(p.rest); m != nil {
		if next, _ := utf8.DecodeRuneInString(p.rest[len(m[0]):]); !inWord(next) {
			p.take(len(m[0]))
			v := numeral(m[1], strings.ContainsAny(m[2], "fFdD"))
			v.days = m[2] == "d"
			return v, nil
		}
	}
	if p.accept('-') {
		v, err := p.operand()
		if err != nil {
			return v, err
		}
		return p.apply('-', numeral("0", false), v, nil)
	}
	return p.word()
}

func (p *parser) closeParen(err error) error {
	if p.skipLines(); err == nil && !p.accept(')') {
		return p.expected(")")
	}
	return err
}

// word reads true, false, null, or text that is plain enough to need no quotes.
func (p *parser) word() (value, error) {
	word := p.takeWhile(inWord)
	switch strings.ToLower(word) {
	case "":
		return value{}, p.expected("a value")
	case "true", "false":
		v := boolean(strings.EqualFold(word, "true"))
		v.text = word
		return v, nil
	case "null":
		return value{}, nil
	}
	word += p.takeWhile(func(r rune) bool { return inWord(r) || r == '-' })
	if p.peek() == '(' {
		return value{}, p.errorf("unknown function; there are env and prop, and text needs quotes")
	}
	return value{kind: textKind, text: word, bare: true}, nil
}

// call reads env(name[, default]) or prop(name[, default]).
func (p *parser) call() (value, error) {
	function := strings.ToLower(p.takeWhile(inWord))
	p.accept('(')
	p.skipLines()
	name, err := p.sum()
	if err == nil && name.kind != textKind {
		err = p.errorf("%s takes a name in quotes", function)
	}
	fallback := value{unset: function + "('" + name.text + "')"}
	if p.skipLines(); err == nil && p.accept(',') {
		p.skipLines()
		fallback, err = p.sum()
	}
	if err = p.closeParen(err); err != nil {
		return value{}, err
	}
	lookup := p.Env
	if function == "prop" {
		lookup = p.Prop
	}
	text, ok := lookup(name.text)
	if !ok {
		fallback.outside = true
		return fallback, nil
	}
	v := value{kind: textKind, text: text, outside: true}
	if function == "env" { // as in the environment source, it holds no placeholders
		v.text = setting.Escape(text)
	}
	if n, ok := v.numeric(); ok && fallback.isNumber() {
		return n, nil
	}
	return v, nil
}
