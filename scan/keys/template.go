package keys

import (
	"strings"

	"github.com/fitscan/fit/registry/wiring/setting"
	"github.com/fitscan/fit/scan/model"
)

// template adds the keys of the placeholders in t. Those in a child container
// fall back on the root's keys, so that is where they are listed.
func (c *collector) template(of Key, t setting.Template) {
	holes := t.Placeholders()
	_, lone := t.Lone()
	fallbacks := 0 // how many of the next holes lie within a default
	for i, hole := range holes {
		k := of
		k.Path, k.Required = split(rewrite(hole.Key, func(string) string { return AnyName })), !hole.HasDefault && fallbacks == 0
		k.Fragment = !lone || i > 0 && !standsFor(holes[i-1], hole, i == 1)
		if k.Fragment {
			k.Type, k.Shape = "string", &model.Shape{Kind: "string"}
		}
		if hole.HasDefault {
			// The default of a placeholder within it may be a secret's.
			k.Defaults = []string{rewrite(hole.Default, func(key string) string { return "${" + key + "}" })}
			k.Unsafe = k.Unsafe || len(hole.Default.Placeholders()) > 0
		}
		k.Unsafe = k.Unsafe || fallbacks > 0
		fallbacks = max(fallbacks-1, 0)
		if len(hole.Default.Placeholders()) > 0 {
			fallbacks = max(fallbacks, len(hole.Key.Placeholders())+len(hole.Default.Placeholders()))
		}
		c.value(k, initial{})
	}
}

// standsFor reports whether inner is all of the default of the first hole, outer.
func standsFor(outer, inner setting.Placeholder, first bool) bool {
	only, lone := outer.Default.Lone()
	return first && lone && only.Key.String() == inner.Key.String()
}

// rewrite returns the text of t, with what spell makes of each placeholder's key.
func rewrite(t setting.Template, spell func(key string) string) string {
	const open, closed = "\x00(", "\x00)" // keep what spell gives apart from a literal ${
	text, _ := t.Expand(func(key string) (string, bool, error) {
		return strings.NewReplacer("${", open, "}", closed).Replace(spell(key)), true, nil
	})
	return strings.NewReplacer(open, "${", closed, "}").Replace(setting.Escape(text))
}
