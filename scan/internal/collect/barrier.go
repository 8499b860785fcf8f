package collect

import (
	"cmp"
	"go/types"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/fitscan/fit/scan/internal/typeset"
)

// A jsonPlace says how encoding/json comes to a value, which decides the methods that it calls.
type jsonPlace uint8

const (
	// behindPointer is also the place of an argument or a result itself.
	behindPointer jsonPlace = iota
	addressable
	// inMap is a map's value, or a field or an array's element within one. It has no
	// address, so its methods with a pointer receiver are not called when it is written.
	inMap
)

// within returns the place of a field or an array's element of a value at p.
func (p jsonPlace) within() jsonPlace { return max(p, addressable) }

// A jsonCheck follows the rules of encoding/json through one type.
type jsonCheck struct {
	*builder
	seen map[placedType]bool
}

type placedType struct {
	key   string
	place jsonPlace
}

// barrier says why a t would not come out of JSON as it went in, or is empty.
func (b *builder) barrier(t types.Type) string {
	return jsonCheck{b, map[placedType]bool{}}.value(t, behindPointer)
}

// deepen loads what the methods of t can come from: t, and the types that it embeds.
func (c jsonCheck) deepen(t types.Type, seen map[string]bool) {
	if p, ok := types.Unalias(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		if seen[typeset.Key(named)] {
			return
		}
		seen[typeset.Key(named)] = true
		c.Env.Deepen(named)
	}
	if s, ok := t.Underlying().(*types.Struct); ok {
		for f := range s.Fields() {
			if f.Embedded() {
				c.deepen(f.Type(), seen)
			}
		}
	}
}

func (c jsonCheck) value(t types.Type, place jsonPlace) string {
	text := typeset.Text(t)
	if named, ok := types.Unalias(t).(*types.Named); ok {
		if c.seen[placedType{typeset.Key(named), place}] {
			return ""
		}
		c.seen[placedType{typeset.Key(named), place}] = true
	}
	c.deepen(t, map[string]bool{})
	if encodes, why := encodesItself(t, place, "JSON", "Text"); encodes || why != "" {
		return why
	}
	switch u := t.Underlying().(type) {
	case *types.Basic:
		if u.Info()&types.IsComplex != 0 || u.Kind() == types.UnsafePointer {
			return "JSON has no " + u.Name()
		}
		return ""
	case *types.Pointer:
		why := c.value(u.Elem(), behindPointer)
		if encodes, _ := encodesItself(u.Elem(), behindPointer, "JSON", "Text"); why == "" && encodes && isNamed(t) {
			return "the pointer type " + text + " hides the Unmarshal method of " + typeset.Text(u.Elem())
		}
		return why
	case *types.Slice:
		return c.value(u.Elem(), addressable)
	case *types.Array:
		return c.value(u.Elem(), place.within())
	case *types.Map:
		return cmp.Or(c.key(u.Key()), c.value(u.Elem(), inMap))
	case *types.Struct:
		return c.fields(t, place.within(), "", &jsonObject{text, map[string]string{}, []types.Type{t}})
	case *types.Interface:
		return text + " is an interface"
	case *types.Chan:
		return text + " is a channel"
	}
	return text + " is a function"
}

func isNamed(t types.Type) bool {
	_, named := types.Unalias(t).(*types.Named)
	return named
}

func isBasic(t types.Type, info types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}

func (c jsonCheck) key(t types.Type) string {
	c.deepen(t, map[string]bool{})
	place := inMap
	if isBasic(t, types.IsString) {
		// encoding/json does not call MarshalText for these, so package plugin does.
		if place = addressable; jsonMethod(t, true, "UnmarshalText") == nil {
			return ""
		}
	}
	encodes, why := encodesItself(t, place, "Text")
	if why == "" && !encodes && !isBasic(t, types.IsString|types.IsInteger) {
		return typeset.Text(t) + " cannot be a key in JSON"
	}
	return why
}

// A jsonObject is a struct while its fields, and those that it embeds, are listed.
type jsonObject struct {
	text string
	// fields holds the selector of each field, by its name in JSON.
	fields map[string]string
	// enclosing are the structs that lead to the one being listed.
	enclosing []types.Type
}

// fields checks the fields of the struct t, which prefix selects within object.
func (c jsonCheck) fields(t types.Type, place jsonPlace, prefix string, object *jsonObject) string {
	s, owner := t.Underlying().(*types.Struct), typeset.Text(t)
	for i := range s.NumFields() {
		f, tag := s.Field(i), reflect.StructTag(s.Tag(i)).Get("json")
		if f.Name() == "_" || tag == "-" {
			continue
		}
		c.deepen(f.Type(), map[string]bool{})
		target, targetPlace := f.Type(), place
		if p, ok := types.Unalias(target).(*types.Pointer); ok {
			target, targetPlace = p.Elem(), addressable
		}
		_, isStruct := target.Underlying().(*types.Struct)
		if !f.Exported() && !(f.Embedded() && isStruct && target == f.Type()) {
			return "the field " + f.Name() + " of " + owner + " is unexported"
		}
		options := strings.Split(tag, ",")
		name, why := jsonName(options[0]), ""
		if name == "" && f.Embedded() && isStruct {
			why = c.embedded(target, targetPlace, prefix+f.Name()+".", object)
		} else {
			name = cmp.Or(name, f.Name())
			if other, taken := object.fields[name]; taken {
				return "the fields " + other + " and " + prefix + f.Name() + " of " + object.text + ` are both "` + name + `" in JSON`
			}
			object.fields[name] = prefix + f.Name()
			why = cmp.Or(c.value(f.Type(), place), fieldBarrier(f, target, options[1:]))
		}
		if why != "" {
			return why + ", in the field " + f.Name() + " of " + owner
		}
	}
	return ""
}

// embedded checks a struct whose fields are written as those of object. Its own methods
// play no part: had object inherited them, its fields would not be listed.
func (c jsonCheck) embedded(t types.Type, place jsonPlace, prefix string, object *jsonObject) string {
	if slices.ContainsFunc(object.enclosing, func(outer types.Type) bool { return typeset.Key(outer) == typeset.Key(t) }) {
		return typeset.Text(t) + " embeds itself"
	}
	inner := *object
	inner.enclosing = append(slices.Clip(object.enclosing), t)
	return c.fields(t, place, prefix, &inner)
}

// fieldBarrier says why the methods of target, which f is or points to, fail in that field.
func fieldBarrier(f *types.Var, target types.Type, options []string) string {
	switch encodes, _ := encodesItself(target, behindPointer, "JSON", "Text"); {
	case !encodes:
	case !f.Exported():
		return "the methods of the unexported " + typeset.Text(target) + " cannot be called"
	case slices.Contains(options, "string") && isBasic(target, types.IsOrdered|types.IsBoolean) && jsonMethod(target, true, "MarshalJSON") == nil:
		return "the option string applies when " + typeset.Text(target) + " is read, but not when it writes itself"
	}
	return ""
}

// jsonName returns the name in a tag, unless encoding/json ignores it for a character.
func jsonName(name string) string {
	for _, r := range name {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && (r < ' ' || r > '~' || strings.ContainsRune("\"'`\\", r)) {
			return ""
		}
	}
	return name
}

// jsonMethod returns the path of embedded fields to one of the four methods that
// encoding/json looks for, with the method's own index last. It is nil if t lacks it.
func jsonMethod(t types.Type, addressable bool, name string) []int {
	obj, path, _ := types.LookupFieldOrMethod(t, addressable, nil, name)
	method, ok := obj.(*types.Func)
	if !ok {
		return nil
	}
	sig := method.Signature()
	values := slices.Concat(slices.Collect(sig.Params().Variables()), slices.Collect(sig.Results().Variables()))
	if len(values) != 2 || (sig.Params().Len() == 1) != strings.HasPrefix(name, "Un") || sig.Params().Len() > 1 || !isError(values[1].Type()) ||
		!types.Identical(values[0].Type(), types.NewSlice(types.Typ[types.Byte])) {
		return nil
	}
	return path
}

// encodesItself reports whether t has a Marshal method for one of the formats, and what
// is wrong with its methods at that place, if anything.
func encodesItself(t types.Type, place jsonPlace, formats ...string) (encodes bool, why string) {
	if types.IsInterface(t) || typeset.IsPointer(t) {
		return false, ""
	}
	text := typeset.Text(t)
	for _, format := range formats {
		marshal, unmarshal := "Marshal"+format, "Unmarshal"+format
		writes, reads := jsonMethod(t, true, marshal), jsonMethod(t, true, unmarshal)
		switch {
		case writes == nil, place == inMap && !isNamed(t) && jsonMethod(t, false, marshal) == nil: // then neither is called
			continue
		case reads == nil:
			why = text + " has " + marshal + " but no " + unmarshal
		case place == inMap && jsonMethod(t, false, marshal) == nil:
			why = text + " has " + marshal + " with a pointer receiver, which is not called for what a map holds"
		case place != behindPointer && !isNamed(t):
			why = unmarshal + " is not called for the unnamed " + text
		}
		return true, cmp.Or(why, inherited(t, writes, marshal), inherited(t, reads, unmarshal))
	}
	// A method that only reads is taken to accept what encoding/json writes, if it can.
	if reads := jsonMethod(t, true, "UnmarshalJSON"); reads != nil && len(formats) > 1 {
		if place == behindPointer || isNamed(t) {
			why = inherited(t, reads, "UnmarshalJSON")
		}
		return false, why
	}
	if jsonMethod(t, true, "UnmarshalText") != nil && !isBasic(t, types.IsString) && len(formats) > 1 && (place == behindPointer || isNamed(t)) {
		why = text + " has UnmarshalText but no MarshalText"
	}
	return false, why
}

// inherited says what goes wrong if t gets a method along a path of embedded fields.
func inherited(t types.Type, path []int, method string) string {
	for outer := t; len(path) > 1; path = path[1:] {
		s := outer.Underlying().(*types.Struct)
		f := s.Field(path[0])
		source := typeset.Text(t) + " gets " + method + " from the embedded " + f.Name()
		for i := range s.NumFields() {
			if i != path[0] && s.Field(i).Name() != "_" && reflect.StructTag(s.Tag(i)).Get("json") != "-" {
				return source + ", which drops its other fields"
			}
		}
		if outer = f.Type(); typeset.IsPointer(outer) || types.IsInterface(outer) {
			return source + ", which is nil when it is read"
		}
	}
	return ""
}
