package annotations

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Directive is one parsed comment.
type Directive struct {
	Verb string
	Args []Arg
	// Text is the directive without its prefix and any trailing comment.
	Text string
}

// An Arg is a plain word, a flag such as optional, or key=value.
type Arg struct {
	Key, Value string
	Flag       bool
	// Offset is where the argument starts in the comment, in bytes.
	Offset int
}

// Words returns the arguments that are neither flags nor key=value.
func (d Directive) Words() []Arg {
	return slices.DeleteFunc(slices.Clone(d.Args), func(a Arg) bool { return a.Flag || a.Key != "" })
}

// Has reports whether the directive has the given flag.
func (d Directive) Has(flag string) bool {
	return slices.ContainsFunc(d.Args, func(a Arg) bool { return a.Flag && a.Value == flag })
}

// Get returns the argument with the given key. Its Value is empty if there is none.
func (d Directive) Get(key string) Arg {
	for _, a := range d.Args {
		if a.Key == key {
			return a
		}
	}
	return Arg{}
}

// An Error is a mistake in a comment.
type Error struct {
	// Offset is where the mistake starts in the comment, in bytes.
	Offset        int
	Message, Hint string
	// Fixed is the whole comment as it was probably meant, or empty.
	Fixed string
}

func (e *Error) Error() string { return e.Message }

// Parse reads one comment, given with its // or /*. It returns neither a
// directive nor an error for prose, and an error for a near miss such as
// "// fit:lazy".
func Parse(comment string) (*Directive, *Error) {
	comment = strings.TrimRightFunc(comment, unicode.IsSpace)
	if fixed := nearMiss(comment); fixed != "" {
		return nil, &Error{Message: fmt.Sprintf("%q is not a directive, and would be taken for prose", comment),
			Hint: "write " + fixed, Fixed: fixed}
	}
	if !strings.HasPrefix(comment, Prefix) {
		return nil, nil
	}
	return parse(comment)
}

func parse(comment string) (*Directive, *Error) {
	end := wordEnd(comment, len(Prefix))
	verb := comment[len(Prefix):end]
	spec, ok := Lookup(verb)
	if !ok {
		return nil, unknownVerb(verb, comment[end:])
	}
	d := &Directive{Verb: verb}
	for {
		rest := strings.TrimLeftFunc(comment[end:], unicode.IsSpace)
		if rest == "" || strings.HasPrefix(rest, "//") && !strings.HasPrefix(rest, Prefix) {
			break
		}
		start := len(comment) - len(rest)
		if strings.HasPrefix(rest, Prefix) {
			return nil, &Error{Offset: start, Message: "two directives on one line", Hint: "give each a line of its own"}
		}
		arg, next, err := readArg(comment, start, spec)
		if err != nil {
			return nil, err
		}
		d.Args, end = append(d.Args, arg), next
	}
	d.Text = comment[len(Prefix):end]
	if err := spec.checkArgs(d, comment); err != nil {
		return nil, err
	}
	return d, nil
}

// wordEnd returns the end of the word at start. Brackets may enclose spaces, as
// in Pair[A, B].
func wordEnd(s string, start int) int {
	depth := 0
	for i, r := range s[start:] {
		switch {
		case r == '[' && strings.Contains(s[start+i:], "]"):
			depth++
		case r == ']' && depth > 0:
			depth--
		case depth == 0 && unicode.IsSpace(r):
			return start + i
		}
	}
	return len(s)
}

// readArg reads the argument at start, and returns where it ends.
func readArg(s string, start int, spec Spec) (Arg, int, *Error) {
	arg, end := Arg{Offset: start}, wordEnd(s, start)
	if i := strings.IndexAny(s[start:end], "=\"`$"); i >= 0 && s[start+i] == '=' {
		if i == 0 {
			return arg, 0, &Error{Offset: start, Message: "= has no key before it", Hint: "write key=value without spaces"}
		}
		arg.Key, start = s[start:start+i], start+i+1
	}
	if start == end {
		return arg, 0, &Error{Offset: arg.Offset, Message: arg.Key + "= has no value", Hint: "write key=value without spaces"}
	}
	if s[start] != '"' && s[start] != '`' {
		arg.Value = s[start:end]
		arg.Flag = arg.Key == "" && slices.Contains(spec.flags, arg.Value)
		if strings.ContainsAny(arg.Value, "\"`“”") || arg.Value[0] == '\'' {
			return arg, 0, &Error{Offset: start, Message: "stray quote in " + arg.Value, Hint: `enclose the whole value in plain double quotes: "a b"`}
		}
		return arg, end, nil
	}
	quoted, err := strconv.QuotedPrefix(s[start:])
	if err != nil {
		return arg, 0, &Error{Offset: start, Message: "quoted text is not closed, or has a bad escape",
			Hint: "it is a Go string: double each backslash, or use backquotes"}
	}
	arg.Value, _ = strconv.Unquote(quoted)
	end = start + len(quoted)
	if r, _ := utf8.DecodeRuneInString(s[end:]); end < len(s) && !unicode.IsSpace(r) {
		return arg, 0, &Error{Offset: end, Message: "missing space after quoted text"}
	}
	return arg, end, nil
}
