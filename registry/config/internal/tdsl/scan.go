package tdsl

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// peek gives the next byte, or 0 at the end. Decoded text holds no NUL.
func (p *parser) peek() byte {
	if p.rest == "" {
		return 0
	}
	return p.rest[0]
}

func (p *parser) take(n int) string {
	text := p.rest[:n]
	p.rest = p.rest[n:]
	p.line += strings.Count(text, "\n")
	return text
}

func (p *parser) takeWhile(ok func(rune) bool) string {
	return p.take(len(p.rest) - len(strings.TrimLeftFunc(p.rest, ok)))
}

// accept takes c if it comes next on this line.
func (p *parser) accept(c byte) bool {
	p.skipSpace()
	if p.peek() != c {
		return false
	}
	p.take(1)
	return true
}

// skipSpace moves past spaces and a comment, up to the end of the line.
func (p *parser) skipSpace() {
	p.takeWhile(func(r rune) bool { return r != '\n' && unicode.IsSpace(r) })
	if p.peek() == '#' {
		p.takeWhile(func(r rune) bool { return r != '\n' })
	}
}

// skipLines is skipSpace across lines.
func (p *parser) skipLines() {
	for p.accept('\n') {
	}
}

func (p *parser) atQuote() bool { return p.peek() == '\'' || p.peek() == '"' }

// quoted reads a string, which has no escapes and may span lines.
func (p *parser) quoted() (string, error) {
	end := strings.IndexByte(p.rest[1:], p.peek())
	if end < 0 {
		return "", p.errorf("a quote is not closed")
	}
	return p.take(end + 2)[1 : end+1], nil
}

// name reads a key or a class, bare or quoted.
func (p *parser) name(what string) (string, error) {
	if p.atQuote() {
		return p.quoted()
	}
	name := p.takeWhile(func(r rune) bool { return inWord(r) || strings.ContainsRune("-/*@", r) })
	if name == "" {
		return "", p.expected(what)
	}
	return name, nil
}

func inWord(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) || strings.ContainsRune("_.$", r)
}

func (p *parser) errorf(format string, args ...any) error {
	return p.file.Errorf(p.line, format, args...)
}

// expected describes what comes next without quoting what may be a secret.
func (p *parser) expected(what string) error {
	switch r, _ := utf8.DecodeRuneInString(p.rest); {
	case p.rest == "":
		return p.errorf("expected %s, but the file ends", what)
	case r == '\n':
		return p.errorf("expected %s, but the line ends", what)
	case strings.ContainsRune("‘’“”", r):
		return p.errorf(`expected %s, found a typographic quote; write ' or "`, what)
	case strings.ContainsRune("{}[](),", r):
		return p.errorf("expected %s, found %c", what, r)
	}
	return p.errorf("expected %s; text with spaces or punctuation needs quotes", what)
}
