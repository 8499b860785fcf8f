package conf

import (
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
)

// A shape is the way in which a Go type is bound.
type shape uint8

const (
	noShape shape = iota
	scalarShape
	listShape
	mapShape
	structShape
	anyShape
)

func shapeOf(t reflect.Type) shape {
	switch k := t.Kind(); {
	case kindOf(t) != setting.Invalid || unmarshals(t) || isBytes(t):
		return scalarShape
	case k == reflect.Slice || k == reflect.Array:
		return listShape
	case k == reflect.Map && shapeOf(t.Key()) == scalarShape:
		return mapShape
	case k == reflect.Struct:
		return structShape
	case k == reflect.Interface && reflect.TypeFor[any]().Implements(t):
		return anyShape
	}
	return noShape
}

// kindOf gives the built-in way to parse a t. A type's own UnmarshalText comes
// before its underlying type's way.
func kindOf(t reflect.Type) setting.Kind {
	if t.PkgPath() != "" {
		if kind := setting.KindOf(t.PkgPath() + "." + t.Name()); kind != setting.Invalid || unmarshals(t) {
			return kind
		}
	}
	return setting.KindOf(t.Kind().String())
}

func unmarshals(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func isBytes(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem() == reflect.TypeFor[byte]()
}

func (b *binder) scalar(n *Node, t reflect.Type, p place) *value {
	switch {
	case n.Kind == Map:
		return b.fail(p, n.Origin, "a block is given, but %s takes a single value", t)
	case n.Kind == List && t.Kind() != reflect.String:
		return b.fail(p, n.Origin, "a list is given, but %s takes a single value", t)
	case n.Kind == List:
		return b.fail(p, n.Origin, "a list is given, but %s takes a single value; quote it if it is text", t)
	}
	text, origin, ok := b.text(n, &p)
	if !ok {
		return nil
	}
	switch kind := kindOf(t); {
	case kind == setting.Bool && n.isSwitch():
		text = "true"
	case kind == setting.FileMode && n.Computed:
		if mode, err := strconv.ParseUint(text, 10, 32); err == nil {
			text = "0" + strconv.FormatUint(mode, 8)
		}
	case kind == setting.Duration && n.Days != "":
		text = n.Days
	case setting.Int <= kind && kind <= setting.Uintptr && looksOctal(text) && !p.secret:
		b.warnings = append(b.warnings, Warning{Origin: origin, Text: p.key + " is read as decimal in spite of its leading zero; drop the zero, or start with 0o for octal"})
	case kind != setting.Bool:
		b.warnOfBare(n, p)
	}
	v := &value{shape: scalarShape, typ: t, text: text}
	if reflect.TypeOf(n.Value) == t && t.PkgPath() != "" {
		v.ready = n.Value
	}
	if _, err := v.parse(); err != nil {
		var own *unmarshalError
		switch {
		case !p.secret:
			return b.fail(p, origin, "%s is %v", quote(text), err)
		case errors.As(err, &own):
			return b.fail(p, origin, "the secret value is not a valid %s", t)
		}
		return b.fail(p, origin, "the secret value is %v", err)
	}
	b.record(p, text, origin)
	return v
}

// looksOctal reports whether Go, YAML 1.1 and chmod would read text as another number
// than the decimal one, as with 0644.
func looksOctal(text string) bool {
	return strings.HasPrefix(text, "0") && strings.Trim(text, "01234567") == "" && len(strings.TrimLeft(text, "0")) > 1
}

func quote(text string) string {
	if len(text) > 80 {
		return fmt.Sprintf("%.80q...", text)
	}
	return fmt.Sprintf("%q", text)
}

// An unmarshalError comes from a type's own UnmarshalText, and may quote the text.
type unmarshalError struct {
	typ   reflect.Type
	cause any
}

func (e *unmarshalError) Error() string { return fmt.Sprintf("not a valid %s: %v", e.typ, e.cause) }

// parse gives a new Go value for a scalar.
func (v *value) parse() (reflect.Value, error) {
	if v.ready != nil {
		return reflect.ValueOf(v.ready), nil
	}
	if kind := kindOf(v.typ); kind != setting.Invalid {
		parsed, err := setting.Scalar(kind, v.text)
		if err != nil {
			return reflect.Value{}, err
		}
		return reflect.ValueOf(parsed).Convert(v.typ), nil
	}
	ptr := reflect.New(v.typ)
	if u, ok := ptr.Interface().(encoding.TextUnmarshaler); ok {
		return ptr.Elem(), unmarshal(u, v)
	}
	ptr.Elem().SetBytes([]byte(v.text))
	return ptr.Elem(), nil
}

func unmarshal(u encoding.TextUnmarshaler, v *value) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = &unmarshalError{v.typ, fmt.Sprint("UnmarshalText panicked: ", r)}
		}
	}()
	if err := u.UnmarshalText([]byte(v.text)); err != nil {
		return &unmarshalError{v.typ, err}
	}
	return nil
}

// untyped binds an any: to a map[string]any, an []any, or a scalar of the type
// that its source gave it.
func (b *binder) untyped(c cursor, p place) *value {
	n := c.value()
	switch {
	case n == nil:
		return nil
	case n.Kind == Map:
		return b.mapping(c, reflect.TypeFor[map[string]any](), p)
	case n.Kind == List:
		return b.list(c, reflect.TypeFor[[]any](), p)
	}
	warned := len(b.warnings)
	v := b.scalar(n, reflect.TypeFor[string](), p)
	if n.Flag == Bare { // it may well be meant as a boolean
		b.warnings = b.warnings[:warned]
	}
	if v != nil && n.Value != nil {
		v.typ, v.ready = reflect.TypeOf(n.Value), n.Value
	}
	return v
}
