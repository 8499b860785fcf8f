package load

import "bytes"

// strip returns a copy of src in which function bodies, and all comments
// unless keepComments is set, are blanks. Every byte keeps its offset and line.
// Comments in bodies survive if they hold "fit:".
func strip(src []byte, keepComments bool, bodyEnd func(src []byte, open int) int) []byte {
	out := bytes.Clone(src)
	prev := byte(';') // the last byte of the previous token, or ';' at the start of a line
	for i := 0; i < len(out); {
		c := out[i]
		switch {
		case c == ' ' || c == '\t' || c == '\r':
			i++
		case c == '\n':
			if prev != '*' && prev != '-' { // a type goes on after *, chan and chan<-
				prev = ';'
			}
			i++
		case isComment(out, i):
			end := skipComment(out, i)
			if !keepComments {
				blank(out[i:end])
			}
			i = end
		case isQuote(c):
			i, prev = skipLiteral(out, i), c
		case isWord(c):
			end := skipWord(out, i)
			// After other tokens, as in []func(){a, b}, braces hold elements.
			if string(out[i:end]) == "func" && bytes.IndexByte([]byte(";=(,:{"), prev) >= 0 {
				if open := bodyStart(out, end); open >= 0 {
					if closing := bodyEnd(out, open); closing >= 0 {
						blankBody(out[open+1:closing], keepComments)
						end = closing + 1
					}
				}
			}
			if prev = 'a'; string(out[i:end]) == "chan" {
				prev = '-'
			}
			i = end
		default:
			prev = c
			i++
		}
	}
	return out
}

// bodyStart returns the offset of the brace that ends the signature starting
// at i, or -1 if the function has no body.
func bodyStart(src []byte, i int) int {
	depth, typeBrace := 0, false
	for i < len(src) {
		c := src[i]
		switch {
		case isComment(src, i):
			i = skipComment(src, i)
			continue
		case isQuote(c):
			i = skipLiteral(src, i)
			continue
		case isWord(c):
			end := skipWord(src, i)
			typeBrace = string(src[i:end]) == "struct" || string(src[i:end]) == "interface"
			i = end
			continue
		case c == '{' && depth == 0 && !typeBrace:
			return i
		case c == '{' || c == '(' || c == '[':
			depth++
			typeBrace = false
		case c == '}' || c == ')' || c == ']':
			if depth--; depth < 0 {
				return -1
			}
		case depth == 0 && (c == '\n' && !typeBrace || c == ';' || c == ',' || c == '='):
			return -1
		}
		i++
	}
	return -1
}

// byBraces returns the offset of the brace that matches the one at open, or -1.
func byBraces(src []byte, open int) int {
	depth := 0
	for i := open; i < len(src); {
		switch c := src[i]; {
		case c == '{':
			depth++
		case c == '}':
			if depth--; depth == 0 {
				return i
			}
		case isQuote(c):
			i = skipLiteral(src, i)
			continue
		case isComment(src, i):
			i = skipComment(src, i)
			continue
		}
		i++
	}
	return -1
}

// byLayout finds the end of a body whose braces may not balance, as gofmt lays
// it out: the last unindented brace before the next unindented declaration.
func byLayout(src []byte, open int) int {
	closing, at := -1, open
	for line := range bytes.Lines(src[open:]) {
		if at == open {
			if end := byBraces(line, 0); end >= 0 {
				return open + end
			}
		}
		if line[0] == '}' {
			closing = at
		}
		if isWord(line[0]) {
			switch string(line[:skipWord(line, 0)]) {
			case "func", "type", "var", "const":
				return closing
			}
		}
		at += len(line)
	}
	return closing
}

func blankBody(body []byte, keepMarked bool) {
	from := 0
	if keepMarked && marked(body) {
		for i := 0; i < len(body); {
			switch {
			case isQuote(body[i]):
				i = skipLiteral(body, i)
			case isComment(body, i):
				end := skipComment(body, i)
				if marked(body[i:end]) {
					blank(body[from:i])
					from = end
				}
				i = end
			default:
				i++
			}
		}
	}
	blank(body[from:])
}

func blank(b []byte) {
	for i, c := range b {
		if c != '\n' {
			b[i] = ' '
		}
	}
}

func isQuote(c byte) bool { return c == '"' || c == '\'' || c == '`' }

func isWord(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || c == '_' || c >= 0x80
}

func isComment(src []byte, i int) bool {
	return src[i] == '/' && i+1 < len(src) && (src[i+1] == '/' || src[i+1] == '*')
}

func skipWord(src []byte, i int) int {
	for i < len(src) && isWord(src[i]) {
		i++
	}
	return i
}

// skipComment returns the offset after the comment at i, before any newline.
func skipComment(src []byte, i int) int {
	if src[i+1] == '/' {
		if n := bytes.IndexByte(src[i:], '\n'); n >= 0 {
			return i + n
		}
		return len(src)
	}
	if n := bytes.Index(src[i+2:], []byte("*/")); n >= 0 {
		return i + n + 4
	}
	return i + 2 // unterminated: what follows is not silently dropped
}

// skipLiteral returns the offset after the string or rune at i. One that is not
// terminated ends with its line.
func skipLiteral(src []byte, i int) int {
	quote := src[i]
	if quote == '`' {
		if n := bytes.IndexByte(src[i+1:], '`'); n >= 0 {
			return i + n + 2
		}
		return i + 1
	}
	for i++; i < len(src) && src[i] != '\n'; i++ {
		if src[i] == quote {
			return i + 1
		}
		if src[i] == '\\' && i+1 < len(src) && src[i+1] != '\n' {
			i++
		}
	}
	return i
}
