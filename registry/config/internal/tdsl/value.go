package tdsl

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/fitscan/fit/registry/internal/conf"
)

type kind uint8

const (
	nullKind kind = iota
	textKind
	boolKind
	intKind
	floatKind
)

// A value is the result of an expression. A number keeps its digits as typed.
type value struct {
	kind    kind
	text    string
	bare    bool   // text without quotes, which is no operand
	outside bool   // from env() or prop(), so text may stand for a number
	days    bool   // written as 7d, which is a double unless a duration is wanted
	unset   string // the call that found nothing and had no default
}

func boolean(b bool) value { return value{kind: boolKind, text: strconv.FormatBool(b)} }

func numeral(digits string, float bool) value {
	if float || strings.ContainsAny(digits, ".eE") {
		return value{kind: floatKind, text: digits}
	}
	return value{kind: intKind, text: digits}
}

func (v value) isNumber() bool { return v.kind == intKind || v.kind == floatKind }

// numeric gives v as a number, if it is one or stands for one.
func (v value) numeric() (value, bool) {
	if text := strings.TrimSpace(v.text); v.kind == textKind && v.outside {
		if m := number.FindStringSubmatch(text); m != nil && m[1] == text {
			return numeral(text, false), true
		}
	}
	return v, v.isNumber()
}

func (v value) node(origin string) *conf.Node {
	n := conf.NewText(v.text, origin)
	if v.days {
		n.Days = v.text + "d"
	}
	switch v.kind {
	case nullKind:
		n.Kind = conf.Null
	case boolKind:
		n.Value = strings.EqualFold(v.text, "true")
	case intKind:
		if i, err := strconv.Atoi(v.text); err == nil {
			n.Value = i
		}
	case floatKind:
		if f, err := strconv.ParseFloat(v.text, 64); err == nil {
			n.Value = f
		}
	}
	return n
}

func (p *parser) unsetError(v value) error {
	return p.errorf("%s is not set; set it, or give a default as the second argument", v.unset)
}

// apply computes a op b. Once a run of + has met text, joined holds its result.
func (p *parser) apply(op byte, a, b value, joined *strings.Builder) (value, error) {
	for _, v := range []value{a, b} {
		switch {
		case v.unset != "":
			return value{}, p.unsetError(v)
		case v.bare:
			return value{}, p.errorf("text with spaces or punctuation needs quotes")
		case v.kind == nullKind:
			return value{}, p.errorf("%c cannot take null", op)
		}
	}
	if op == '+' && (a.kind == textKind || b.kind == textKind) {
		if joined.Len() == 0 {
			joined.WriteString(a.text)
		}
		if joined.Len()+len(b.text) > conf.MaxFileSize {
			return value{}, p.errorf("the text is longer than the limit of %d MiB", conf.MaxFileSize>>20)
		}
		joined.WriteString(b.text)
		return value{kind: textKind, text: joined.String()}, nil
	}
	a, okA := a.numeric()
	b, okB := b.numeric()
	if !okA || !okB {
		return value{}, p.errorf("%c takes numbers", op)
	}
	if y, _ := strconv.ParseFloat(b.text, 64); op == '/' && y == 0 {
		return value{}, p.errorf("division by zero")
	}
	compute := integers
	if a.kind == floatKind || b.kind == floatKind {
		compute = floats
	}
	result, ok := compute(op, a.text, b.text)
	if !ok {
		return value{}, p.errorf("%c overflows 64 bits", op)
	}
	return result, nil
}

func integers(op byte, a, b string) (value, bool) {
	i, errA := strconv.ParseInt(a, 10, 64)
	j, errB := strconv.ParseInt(b, 10, 64)
	if errA != nil || errB != nil {
		return value{}, false
	}
	x, y := big.NewInt(i), big.NewInt(j)
	switch op {
	case '+':
		x.Add(x, y)
	case '-':
		x.Sub(x, y)
	case '*':
		x.Mul(x, y)
	default:
		x.Quo(x, y)
	}
	return value{kind: intKind, text: x.String()}, x.IsInt64()
}

func floats(op byte, a, b string) (value, bool) {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	switch op {
	case '+':
		x += y
	case '-':
		x -= y
	case '*':
		x *= y
	default:
		x /= y
	}
	return value{kind: floatKind, text: strconv.FormatFloat(x, 'f', -1, 64)}, errA == nil && errB == nil && !math.IsInf(x, 0)
}
