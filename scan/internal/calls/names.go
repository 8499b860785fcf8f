package calls

import (
	"go/types"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// namesOf suggests names for the variable that holds c, whose type is t.
func namesOf(c *collect.Component, t types.Type) []string {
	names, ctor := namesFor(t), c.Constructor()
	if c.Kind == model.Selected {
		return slices.Insert(names, 0, lower(c.Fields[0]))
	} else if ctor == nil {
		return names
	}
	noun := ctor.Name()
	for _, verb := range []string{"New", "new", "Provide", "provide"} {
		if rest, ok := strings.CutPrefix(noun, verb); ok && rest == collect.Title(rest) {
			noun = rest
		}
	}
	switch {
	case c.Flags&wiring.Decorator != 0:
		return []string{lower(noun) + collect.Title(names[0])}
	case noun == "":
		return names
	case names[0] == "value":
		return []string{lower(noun), lower(noun) + "Value"}
	case noun == ctor.Name(): // it may be a verb, such as Dial
		return append(names, lower(noun))
	}
	return slices.Insert(names, 1, lower(noun))
}

// prefixed suggests names such as closeDB, for a function that acts on v, a t.
func prefixed(verb string, v *model.Var, t types.Type) (names []string) {
	for _, name := range v.Names {
		if name == lower(typeName(t)) {
			name = typeName(t)
		}
		names = append(names, verb+collect.Title(name))
	}
	return names
}

// namesFor suggests names for a variable of the type t.
func namesFor(t types.Type) []string {
	if typeset.IsContext(t) {
		return []string{"ctx"}
	}
	plural := ""
	for {
		switch u := t.(type) {
		case interface{ Obj() *types.TypeName }:
			name := u.Obj().Name() + plural
			switch pkg := u.Obj().Pkg(); {
			case pkg == nil:
				return []string{"value"}
			case pkg.Name() == "main" || strings.EqualFold(pkg.Name(), name):
				return []string{lower(name)}
			default:
				return []string{lower(name), pkg.Name() + collect.Title(name)}
			}
		case *types.Pointer:
			t = u.Elem()
		case interface{ Elem() types.Type }:
			t, plural = u.Elem(), "s"
		default:
			return []string{"value"}
		}
	}
}

// lower turns DB into db, and HTTPServer into httpServer.
func lower(name string) string {
	capitals := len(name) - len(strings.TrimLeftFunc(name, unicode.IsUpper))
	if _, last := utf8.DecodeLastRuneInString(name[:capitals]); capitals > last && capitals < len(name) && name[capitals:] != "s" {
		capitals -= last // it starts the next word
	}
	return strings.ToLower(name[:capitals]) + name[capitals:]
}
