package setting

import (
	"cmp"
	"fmt"
	"strings"
)

// A Placeholder is one ${key}, ${key:default}, or one of the shell's forms.
type Placeholder struct {
	Key        Template
	Default    Template
	HasDefault bool

	// operator is what stands between the key and Default, which for ? is a
	// message and for + a replacement. It is "$" for $NAME.
	operator string
}

// A Lookup gives the value of a key, and whether it is set. For the $NAME of a
// .env file the key is "$NAME", which stands for a variable of exactly that name.
type Lookup func(key string) (value string, ok bool, err error)

// A MissingError reports a placeholder with neither a value nor a default.
type MissingError struct {
	Key string
	// Message is that of ${key:?message}.
	Message string
}

func (e *MissingError) Error() string {
	if e.Message != "" {
		return fmt.Sprintf("key %s has no value: %s", e.Key, e.Message)
	}
	return fmt.Sprintf("key %s is not set and has no default", e.Key)
}

// Plain reports whether p is ${key} or ${key:default}. The other forms look at
// the text of the value.
func (p Placeholder) Plain() bool { return p.operator == "" || p.operator == ":" }

// Negative reports whether p is like ${PORT:-8080}, where the dash is a minus but
// may have been meant as the shell's.
func (p Placeholder) Negative() bool {
	key, _ := p.Key.Literal()
	return p.operator == ":" && LikeVariable(key) && strings.HasPrefix(p.Default.String(), "-")
}

// LikeVariable reports whether name is spelled in the manner of DB_PORT.
func LikeVariable(name string) bool {
	return name != "" && nameLength(name) == len(name) && name == strings.ToUpper(name)
}

// nameLength counts the bytes of the variable's name that text starts with.
func nameLength(text string) int {
	for i, c := range []byte(text) {
		if c != '_' && (c|0x20 < 'a' || c|0x20 > 'z') && (i == 0 || !isDigit(c)) {
			return i
		}
	}
	return len(text)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// operatorOf returns the operator that text, which follows a key, starts with.
func operatorOf(text string, shell bool) string {
	number := strings.TrimPrefix(strings.TrimPrefix(text, ":-"), ".")
	switch {
	case text[0] == '}':
		return ""
	case text[0] != ':':
		return text[:1]
	case strings.HasPrefix(text, ":?"), shell && (strings.HasPrefix(text, ":+") || strings.HasPrefix(text, ":=")),
		strings.HasPrefix(text, ":-") && (shell || number == "" || !isDigit(number[0])):
		return text[:2]
	}
	return ":"
}

func (p *Placeholder) write(b *strings.Builder) {
	if p.operator == "$" {
		b.WriteString(p.Key.String())
	} else {
		fmt.Fprintf(b, "${%s%s%s}", p.Key, p.operator, p.Default)
	}
}

func (p *Placeholder) expand(lookup Lookup) (string, error) {
	key, err := p.Key.Expand(lookup)
	if err != nil {
		return "", err
	}
	if rest, ok := p.Default.Literal(); ok && p.operator == "-" && rest != "" { // ${read-timeout} is a key, if there is one
		if value, ok, err := lookup(key + "-" + rest); ok || err != nil {
			return value, err
		}
	}
	key = strings.TrimSpace(key)
	value, ok, err := lookup(key)
	if len(p.operator) == len(":-") && value == "" {
		ok = false
	}
	switch {
	case err != nil:
		return "", err
	case strings.HasSuffix(p.operator, "+") && !ok:
		return "", nil
	case strings.HasSuffix(p.operator, "+"), p.HasDefault && !ok:
		return p.Default.Expand(lookup)
	case ok:
		return value, nil
	case p.operator == "$":
		return key, nil
	case p.operator != "":
		return "", &MissingError{Key: key, Message: cmp.Or(p.Default.String(), "set it")}
	}
	return "", &MissingError{Key: key}
}
