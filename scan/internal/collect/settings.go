package collect

import (
	"cmp"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/registry/wiring/setting"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// skipKey, as the key of a field, keeps it out of configuration.
const skipKey = "-"

const bindable = "use strings, booleans, numbers, durations, times, URLs, encoding.TextUnmarshalers, and slices, maps, structs and pointers of those"

// prefix reads a config directive on a type.
func (b *builder) prefix(m *marks.Mark) {
	for _, arg := range m.Args {
		if arg.Key != "prefix" {
			b.Report.Errorf(m.At(arg), "on a type, //fit:config takes only prefix=").Hint("move this argument to a field")
		}
	}
	if _, ok := b.obj.Type().Underlying().(*types.Struct); !ok {
		b.Report.Errorf(m.Pos, "%s is not a struct, so //fit:config cannot bind it", b.obj.Name()).Hint("use //fit:value on a parameter of its constructor")
	} else if b.c.Prefix = m.Get("prefix").Value; len(m.Args) == 0 {
		b.Report.Errorf(m.Pos, "on a type, //fit:config needs prefix=").Hint("write //fit:config prefix=%s", setting.KeyOf(b.obj.Name()))
	}
}

// value adds the setting of a value directive on v, a field or parameter in the
// declaration of in.
func (b *builder) value(m *marks.Mark, v *types.Var, in types.Object, selector string) {
	words := m.Words()
	text := words[len(words)-1]
	if len(words) > 1 {
		b.surplusWord(m, words, v)
		return
	}
	s := model.Setting{
		Name: v.Name(), Pos: b.Report.Position(v.Pos()), Type: b.spell(v.Type(), in, v.Pos()),
		Template: text.Value, Secret: m.Has("secret"), Field: selector,
	}
	if v.IsField() {
		s.Description = b.Env.Marks(v).Doc()
	}
	s.Shape = b.bindableShape(v, s.Type)
	b.c.Settings = append(b.c.Settings, s)
	template, err := setting.Parse(text.Value)
	if err != nil || text.Value == "" {
		if err == nil {
			b.Report.Errorf(m.At(text), "the value is empty").Hint(`write "${key}" or "${key:default}"`)
		} else {
			b.Report.Errorf(m.At(text), "malformed value: %v", err).Hint(`write "${key}" or "${key:default}"; $${ is a literal ${`)
		}
		return
	}
	fallback, ok := template.Fallback()
	if !ok || s.Shape == nil || fallback == "" {
		return
	}
	shape, items := s.Shape, []string{fallback}
	if shape.Kind == "list" {
		shape, items = shape.Elem, setting.Split(fallback)
	}
	for _, item := range items {
		kind := setting.KindOf(shape.Kind)
		if kind == setting.Invalid {
			if shape.Kind == "struct" {
				b.Report.Errorf(m.At(text), "%s takes a block of keys, so it cannot default to a text", s.Type.Text).Hint(`write "${key}"`)
			}
		} else if err := setting.Check(kind, item); err != nil && s.Secret {
			b.Report.Errorf(m.At(text), "the default of %s is %v", v.Name(), err)
		} else if err != nil {
			b.Report.Errorf(m.At(text), "the default %q of %s is %v", item, v.Name(), err)
		}
	}
}

// surplusWord reports a value directive on a field that has two words.
func (b *builder) surplusWord(m *marks.Mark, words []annotations.Arg, field *types.Var) {
	for _, word := range words {
		if word.Value != field.Name() && wiring.Nearest(word.Value, []string{"secret"}) != "" {
			b.Report.Errorf(m.At(word), "unexpected argument %q of //fit:value", word.Value).Hint("did you mean secret?")
			return
		}
	}
	e := b.Report.Errorf(m.At(words[0]), "//fit:value on a field takes one text")
	if words[0].Value == field.Name() {
		e.Hint("remove %s: only a parameter is named", field.Name())
	} else {
		e.Hint(`quote all of it: //fit:value "${key:a default}"`)
	}
}

// bindableShape returns the shape of v's type, or reports that it has none.
func (b *builder) bindableShape(v *types.Var, t model.Type) *model.Shape {
	b.structs = 0
	shape := b.shape(v.Type(), nil)
	hideRecursion(shape)
	if shape == nil && !typeset.Invalid(t.Key) {
		e := b.Report.Errorf(v.Pos(), "%s is a %s, which cannot be read from configuration", v.Name(), t.Text).Hint("%s", bindable)
		if b.c.Prefix != "" && v.IsField() {
			e.Hint("to leave it out, mark it //fit:config key=%s", skipKey)
		}
	}
	return shape
}

// config adds the setting for a field that has a config directive, or, with a
// nil d, for one of a struct that is bound as a whole.
func (b *builder) config(f *types.Var, tag string, d *marks.Decl, via route) {
	field := b.describeField(f, tag, d)
	if field.Key == skipKey || f.Name() == "_" {
		return
	}
	if d == nil {
		// A mutex and its like hold nothing that configuration could set.
		if named := typeset.Base(f.Type()); !b.site.Sees(f) || named != nil && named.Obj().Pkg() != nil && strings.HasPrefix(named.Obj().Pkg().Path()+"/", "sync/") {
			return
		}
	}
	selector, ok := b.reach(f, via, f.Pos(), true)
	if !ok {
		return
	}
	s := model.Setting{
		Name: f.Name(), Pos: b.Report.Position(f.Pos()), Type: b.spell(f.Type(), f, f.Pos()), Field: selector,
		Key: field.Key, Description: field.Description, Required: field.Required, Secret: field.Secret,
	}
	s.Shape, s.Set = b.bindableShape(f, s.Type), b.liveSetter(f)
	if m := d.Get("config"); m != nil && m.Has("setter") {
		if s.Setter = s.Set != nil; !s.Setter {
			b.Report.Errorf(m.Pos, "%s is marked setter, but %s has no method to set it", f.Name(), b.c.Name).
				Hint("add Set%s(%s), which may return an error", Title(f.Name()), s.Type.Text)
		}
	}
	s.Aliases = field.Aliases
	b.separateAliases(&s, d, f)
	if i := slices.IndexFunc(b.c.Settings, func(o model.Setting) bool { return o.Key != "" && setting.Fold(o.Key) == setting.Fold(s.Key) }); i >= 0 {
		b.Report.Errorf(f.Pos(), "%s and %s have the same key %q", b.c.Settings[i].Name, f.Name(), s.Key).
			Hint("keys ignore case, - and _; give one of them another with //fit:config key=")
	}
	b.c.Settings = append(b.c.Settings, s)
}

// separateAliases keeps the aliases of s and of the settings before it from being
// the key of another. It is an error only if the directive d of s says so.
func (b *builder) separateAliases(s *model.Setting, d *marks.Decl, f *types.Var) {
	is := func(key string) func(string) bool {
		return func(alias string) bool { return setting.Fold(alias) == setting.Fold(key) }
	}
	for i := range b.c.Settings {
		other := &b.c.Settings[i]
		if m := d.Get("config"); m != nil && slices.ContainsFunc(setting.Split(m.Get("alias").Value), is(other.Key)) {
			b.Report.Errorf(m.At(m.Get("alias")), "an alias of %s is the key of %s", f.Name(), other.Name).Hint("keys ignore case, - and _; remove the alias")
		}
		s.Aliases, other.Aliases = slices.DeleteFunc(s.Aliases, is(other.Key)), slices.DeleteFunc(other.Aliases, is(s.Key))
	}
}

// describeField reads the key and the config directive, if any, of a field.
func (b *builder) describeField(f *types.Var, tag string, d *marks.Decl) model.Field {
	tags := setting.ReadTags(tag, f.Name())
	field := model.Field{Name: f.Name(), Key: tags.Key, Aliases: tags.Aliases, Pos: b.Report.Position(f.Pos()), Description: d.Doc()}
	if m := d.Get("config"); m != nil {
		field.Marked, field.Required, field.Secret = true, m.Has("required"), m.Has("secret")
		if key := m.Get("key").Value; key != "" || field.Key == skipKey {
			field.Key, field.Aliases = key, nil
		}
		if alias := m.Get("alias"); alias.Key != "" {
			field.Aliases = append(setting.Split(alias.Value), field.Aliases...)
			own := func(key string) bool { return setting.Fold(key) == setting.Fold(cmp.Or(field.Key, f.Name())) }
			if slices.ContainsFunc(field.Aliases, own) {
				b.Report.Errorf(m.At(alias), "the alias of %s is its key already", f.Name()).Hint("keys ignore case, - and _; remove alias=")
			}
		}
		if desc := m.Get("desc"); desc.Key != "" {
			field.Description = desc.Value
		}
		if arg := m.Get("prefix"); arg.Key != "" {
			b.Report.Errorf(m.At(arg), "prefix= applies to a struct type, not to a field").Hint("write key=%s", arg.Value)
		}
	}
	field.Inline = field.Key == "" && (f.Embedded() || tags.Inline)
	if field.Key == "" {
		field.Key = setting.KeyOf(f.Name())
	}
	return field
}

// liveSetter returns the component's Set<Field> method, or nil.
func (b *builder) liveSetter(f *types.Var) *model.Func {
	found, _, _ := types.LookupFieldOrMethod(b.c.typ, false, f.Pkg(), "Set"+Title(f.Name()))
	fn, ok := found.(*types.Func)
	if !ok {
		return nil
	}
	sig := fn.Signature()
	results, ok := errorResult(sig)
	if !ok || sig.Params().Len() != 1 || !types.Identical(sig.Params().At(0).Type(), f.Type()) {
		b.Report.Errorf(fn.Pos(), "%s will not set %s live: a reload rebuilds %s instead", fn.Name(), f.Name(), b.c.Name).Warn(annotations.Signature).
			Hint("make it a func(%s), which may return an error", typeset.Text(f.Type()))
		return nil
	}
	b.touch(fn)
	set := &model.Func{Name: model.Code(fn.Name()), Method: true, Results: results,
		Params: []model.Param{{Source: model.FromSetting, Index: len(b.c.Settings), Variadic: sig.Variadic()}}}
	set.Signature, _ = b.site.Spell(sig)
	return set
}
