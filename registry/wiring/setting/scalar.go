package setting

import (
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"
)

// A Kind is a type that a scalar can be parsed as.
type Kind uint8

// The kinds. The last five are time.Duration, time.Time, url.URL, fs.FileMode and config.Size.
const (
	Invalid Kind = iota
	String
	Bool
	Int
	Int8
	Int16
	Int32
	Int64
	Uint
	Uint8
	Uint16
	Uint32
	Uint64
	Uintptr
	Float32
	Float64
	Complex64
	Complex128
	Duration
	Time
	URL
	FileMode
	Size
)

var kinds = [...]struct {
	name string
	bits int
}{
	Invalid: {"invalid", 0}, String: {"string", 0}, Bool: {"bool", 0},
	Int: {"int", 0}, Int8: {"int8", 8}, Int16: {"int16", 16}, Int32: {"int32", 32}, Int64: {"int64", 64},
	Uint: {"uint", 0}, Uint8: {"uint8", 8}, Uint16: {"uint16", 16}, Uint32: {"uint32", 32}, Uint64: {"uint64", 64},
	Uintptr: {"uintptr", 0}, Float32: {"float32", 32}, Float64: {"float64", 64},
	Complex64: {"complex64", 64}, Complex128: {"complex128", 128},
	Duration: {"time.Duration", 0}, Time: {"time.Time", 0}, URL: {"net/url.URL", 0},
	FileMode: {"io/fs.FileMode", 32}, Size: {"github.com/fitscan/fit/registry/config.Size", 64},
}

// String gives the name that [KindOf] takes.
func (k Kind) String() string { return kinds[k].name }

// KindOf gives the kind of a basic type ("uint16", "byte") or of a type named
// with its import path ("time.Duration", "net/url.URL"), and else Invalid.
func KindOf(name string) Kind {
	switch name {
	case "byte":
		return Uint8
	case "rune":
		return Int32
	}
	for k, info := range kinds {
		if info.name == name {
			return Kind(k)
		}
	}
	return Invalid
}

// Check reports whether [Scalar] accepts text.
func Check(kind Kind, text string) error {
	_, err := Scalar(kind, text)
	return err
}

// Scalar parses text as a string, bool, int64, uint64, float64, complex128,
// time.Duration, time.Time or url.URL that fits kind. An error never quotes the
// text, which may be secret; it reads on from "the value is".
func Scalar(kind Kind, text string) (any, error) {
	if kind == String {
		return text, nil
	}
	text = strings.TrimSpace(text)
	bits := kinds[kind].bits
	switch kind {
	case Bool:
		return ParseBool(text)
	case Int, Int8, Int16, Int32, Int64:
		n, err := strconv.ParseInt(decimal(text), 0, bits)
		return n, numberError(err, kind, "a whole number")
	case Uint, Uint8, Uint16, Uint32, Uint64, Uintptr:
		digits, negative := strings.CutPrefix(decimal(text), "-")
		if !negative {
			digits = strings.TrimPrefix(digits, "+")
		}
		n, err := strconv.ParseUint(digits, 0, bits)
		if err == nil && negative && n != 0 {
			err = strconv.ErrRange
		}
		return n, numberError(err, kind, "a whole number")
	case Float32, Float64:
		f, err := strconv.ParseFloat(text, bits)
		return f, numberError(err, kind, "a number such as 1.5")
	case Complex64, Complex128:
		c, err := strconv.ParseComplex(text, bits)
		return c, numberError(err, kind, "a complex number such as 1+2i")
	case Duration:
		return parseDuration(text)
	case FileMode:
		return parseFileMode(text)
	case Size:
		return parseSize(text)
	case Time:
		return parseTime(text)
	case URL:
		u, err := url.Parse(text)
		if err != nil {
			return nil, errors.New("not a URL such as https://example.com/path")
		}
		return *u, nil
	}
	return nil, errors.New("of a type that cannot be configured")
}

// ParseBool reads true, yes, on or 1, and false, no, off or 0, in any case.
func ParseBool(text string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, errors.New("not a boolean; write true or false")
}

// decimal drops leading zeros, so that 010 is ten and only 0o10 is octal, and
// the .0 that some programs write after a whole number. It writes out an exponent.
func decimal(text string) string {
	text = strings.TrimSuffix(withoutExponent(text), ".0")
	digits := strings.TrimLeft(text, "+-")
	sign := text[:len(text)-len(digits)]
	for len(digits) > 1 && digits[0] == '0' && '0' <= digits[1] && digits[1] <= '9' {
		digits = digits[1:]
	}
	return sign + digits
}

func numberError(err error, kind Kind, want string) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, strconv.ErrRange):
		return fmt.Errorf("out of range: it overflows %s", kind)
	}
	return fmt.Errorf("not a valid %s; write %s", kind, want)
}

func parseTime(text string) (time.Time, error) {
	layouts := []string{time.RFC3339, "2006-01-02 15:04:05Z07:00", "2006-01-02T15:04:05", time.DateTime, time.DateOnly}
	for _, layout := range layouts {
		if t, err := time.Parse(layout, strings.ToUpper(text)); err == nil {
			return t, nil
		}
	}
	return time.Time{}, errors.New("not a time; write 2006-01-02 or 2006-01-02T15:04:05Z")
}

// Number gives a numeral as an int or a float64, for a field of type any.
// It gives nil for one that fits neither without loss.
func Number(text string) any {
	isHex := strings.ContainsAny(text, "xX")
	if i, err := Scalar(Int, text); err == nil && (isHex || !strings.ContainsAny(text, "eE")) {
		return int(i.(int64))
	}
	if f, err := strconv.ParseFloat(text, 64); err == nil && strings.ContainsAny(text, ".eE") {
		return f
	}
	return nil
}
