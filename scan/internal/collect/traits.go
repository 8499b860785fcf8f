package collect

import (
	"go/token"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

const (
	timings   = wiring.Lazy | wiring.Eager
	transient = wiring.Prototype | wiring.Aggregate | wiring.Scoped
	lifetimes = wiring.Singleton | transient
)

var flagOf = map[string]wiring.Flags{
	"lazy": wiring.Lazy, "eager": wiring.Eager, "singleton": wiring.Singleton, "prototype": wiring.Prototype,
	"aggregate": wiring.Aggregate, "scoped": wiring.Scoped, "preferred": wiring.Preferred, "default": wiring.Default,
	"export": wiring.Export, "private": wiring.Private, "registrar": wiring.Registrar, "inactive": wiring.Inactive,
	"local": wiring.Local,
}

// traits applies the directives on the component's own declaration.
func (b *builder) traits() {
	if b.decl == nil {
		return
	}
	c := b.c
	for _, m := range b.decl.Marks {
		c.Flags |= flagOf[m.Verb]
		if m.Text != "component" && !slices.Contains([]string{"inject", "value", "config", "scan"}, m.Verb) {
			c.Annotations = append(c.Annotations, m.Text)
		}
		switch m.Verb {
		case "component", "external", "contract":
			if arg := m.Get("name"); arg.Value != "" && b.checkName(m, arg) {
				c.Name, c.Flags = arg.Value, c.Flags|wiring.Named
			}
		case "use":
			b.Report.Errorf(m.Pos, "//fit:use stands on %s, which is not an injector", c.Name).Hint("move it to a //fit:injector")
		case "alias":
			for _, arg := range m.Args {
				if b.checkName(m, arg) && !slices.Contains(c.Aliases, arg.Value) {
					c.Aliases = append(c.Aliases, arg.Value)
				}
			}
		case "label":
			for _, arg := range m.Args {
				b.label(m, arg)
			}
		case "tag":
			c.Tags = b.appendTypes(c.Tags, m)
		case "parent":
			c.Parents = b.appendTypes(c.Parents, m)
		case "registrar":
			if arg := m.Get("class"); arg.Value != "" {
				c.Class = b.typeArg(b.decl, b.obj, m, arg)
			}
		case "order":
			n, err := strconv.ParseInt(m.Args[0].Value, 10, 32)
			if c.Order = int(n); err != nil {
				b.Report.Errorf(m.At(m.Args[0]), "order %s is not a whole number of at most 9 digits", m.Args[0].Value).Hint("write, for example, //fit:order 10")
			}
		case "depends":
			for _, arg := range m.Args {
				c.Needs = append(c.Needs, model.Need{Name: arg.Value, Pos: b.Report.Position(m.At(arg))})
			}
		case "when":
			for _, arg := range m.Args {
				b.when(m, arg)
			}
		}
	}
	if len(b.receivers) == 1 { // a factory method comes and goes with its receiver
		recv := b.receivers[0]
		c.When = append(slices.Clone(recv.When), c.When...)
		c.Flags |= recv.Flags & wiring.Inactive
		if recv.subject.decl.Get("inherit") != nil {
			c.Flags |= wiring.Inherited
		}
		if len(c.Parents) == 0 {
			c.Parents = recv.Parents
		}
	}
	if c.Prefix != "" && len(c.Needs) == 0 {
		c.Flags |= wiring.Bound
	}
}

func (b *builder) checkName(m *marks.Mark, arg annotations.Arg) bool {
	switch {
	case len(b.params) > 0:
		b.Report.Errorf(m.At(arg), "%s is generic, and its instances cannot share the name %q", b.c.Name, arg.Value).
			Hint("remove it; each instance is named after its type arguments")
	case arg.Value == "" || strings.ContainsFunc(arg.Value, unicode.IsControl):
		b.Report.Errorf(m.At(arg), "the name %q is empty or holds a control character", arg.Value)
	case m.Verb == "alias" && strings.Contains(arg.Value, ","):
		b.Report.Errorf(m.At(arg), "the alias %q holds a comma", arg.Value).Hint("separate aliases with spaces")
	default:
		return true
	}
	return false
}

// label reads one argument of a label directive.
func (b *builder) label(m *marks.Mark, arg annotations.Arg) {
	label := model.Label{Key: arg.Key, Value: arg.Value}
	if arg.Key == "" {
		label = model.Label{Key: arg.Value}
	}
	switch {
	case label.Key == "" || strings.ContainsFunc(label.Key, func(r rune) bool { return r == ',' || unicode.IsSpace(r) || unicode.IsControl(r) }):
		b.Report.Errorf(m.At(arg), "the key %q of a label is empty, or holds a comma or a space", label.Key).
			Hint(`separate labels with spaces, and quote a value that has some: team=sales note="ask first"`)
	case slices.ContainsFunc(b.c.Labels, func(o model.Label) bool { return o.Key == label.Key }):
		b.Report.Errorf(m.At(arg), "%s already has the label %s", b.c.Name, label.Key).Hint("keep one")
	default:
		b.c.Labels = append(b.c.Labels, label)
	}
}

func (b *builder) appendTypes(list []model.Type, m *marks.Mark) []model.Type {
	for _, arg := range m.Args {
		if t := b.typeArg(b.decl, b.obj, m, arg); t.Key != "" {
			list = append(list, t)
		}
	}
	return list
}

// when reads one selector. The ! may stand before the key, the = or the value.
func (b *builder) when(m *marks.Mark, arg annotations.Arg) {
	w := model.When{Key: arg.Key, Value: arg.Value}
	if arg.Key == "" {
		w = model.When{Key: arg.Value}
	}
	negate := func(text string, cut bool) string {
		w.Not = w.Not != cut
		return text
	}
	w.Key = negate(strings.CutPrefix(w.Key, "!"))
	w.Key = negate(strings.CutSuffix(w.Key, "!"))
	w.Value = negate(strings.CutPrefix(w.Value, "!"))
	switch {
	case w.Key == "" || strings.ContainsAny(w.Key, "!${}|&") || w.Value == "" && (arg.Key != "" || w.Key == "func" || w.Key == "profile") || strings.HasPrefix(w.Value, "="):
		b.Report.Errorf(m.At(arg), "malformed selector").Hint("write key, key=value, profile=name or func=Func, with ! before it to negate")
		return
	case w.Key == "func":
		w = model.When{Func: b.selector(m, arg, w.Value), Not: w.Not}
	}
	opposite := w
	if opposite.Not = !w.Not; slices.Contains(b.c.When, opposite) {
		b.Report.Errorf(m.At(arg), "this selector contradicts an earlier one, so %s would never be active", b.c.Name).Hint("keep one")
	}
	b.c.When = append(b.c.When, w)
}

// selector returns the code for the function of when func=.
func (b *builder) selector(m *marks.Mark, arg annotations.Arg, name string) model.Code {
	obj := b.lookup(b.decl, b.obj, m.At(arg), name)
	if obj == nil {
		return ""
	}
	if key := typeset.Key(obj.Type()); key != "func() bool" && key != "func(func(string) (string, bool)) bool" {
		b.Report.Errorf(m.At(arg), "%s is a %s, which cannot select", name, typeset.Text(obj.Type())).
			Hint("make it a func() bool or a func(lookup func(key string) (string, bool)) bool")
	} else if !b.site.Sees(obj) {
		b.Report.Errorf(m.At(arg), "%s is not visible from package %s", name, b.site.Path).Hint("export it")
	}
	return typeset.Name(obj)
}

// markPos returns the position of the first of the given directives on the
// declaration, or else of the declaration.
func (b *builder) markPos(verbs ...string) token.Pos {
	if m := b.decl.Get(verbs...); m != nil {
		return m.Pos
	}
	return b.obj.Pos()
}

func (b *builder) mustBeSingleton(why string) {
	if b.c.Flags&transient != 0 {
		b.Report.Errorf(b.markPos("prototype", "aggregate", "scoped"), "%s %s, so it cannot be %s", b.c.Name, why, b.c.Flags.Stereotype()).
			Hint("only a singleton can; remove //fit:%s", b.c.Flags.Stereotype())
	}
	b.c.Flags = b.c.Flags&^transient | wiring.Singleton
}

// lifetime checks the timing and lifetime, and applies the package's defaults.
func (b *builder) lifetime() {
	c := b.c
	switch {
	case c.Flags&wiring.Eager != 0 && c.Flags&transient != 0:
		b.Report.Errorf(b.markPos("eager"), "//fit:eager contradicts //fit:%s: only a singleton is built at start", c.Flags.Stereotype()).Hint("keep one")
	case b.kind == model.Variable:
		if m := b.decl.Get("lazy", "prototype", "aggregate", "scoped"); m != nil {
			b.Report.Errorf(m.Pos, "%s is a variable, which is one ready instance, so it cannot be %s", c.Name, m.Verb).Hint("remove the directive, or write a factory function")
		}
	case b.kind == model.External:
		if m := b.decl.Get("lazy", "aggregate", "depends", "registrar", "local"); m != nil {
			b.Report.Errorf(m.Pos, "//fit:%s does not apply to %s, which the program supplies", m.Verb, c.Name).Hint("remove it")
		}
	case len(c.Run) > 0:
		if c.Flags&wiring.Lazy != 0 {
			b.Report.Errorf(b.markPos("lazy"), "%s has a run method, so it cannot be lazy", c.Name).Hint("remove //fit:lazy")
		}
		b.mustBeSingleton("has a run method")
		c.Flags |= wiring.Eager
	case len(c.Health) > 0:
		b.mustBeSingleton("has a health method")
	case b.kind == model.Contract:
		b.contractLifetime()
	}
	if c.Flags&wiring.Registrar != 0 {
		b.mustBeSingleton("is a registrar")
	}
	c.Flags = c.Flags.Inherit(b.defaults)
	b.CheckTeardown(c, c.Flags)
}

// CheckTeardown warns if comp has a teardown that, with these flags, never runs.
func (c *Collector) CheckTeardown(comp *Component, flags wiring.Flags) {
	if flags&wiring.Prototype == 0 || comp.Flags&wiring.Derived != 0 {
		return
	}
	cleans := func(r model.Result) bool { return r == model.Cleanup || r == model.Close }
	if len(comp.Destroy) > 0 || slices.Contains(comp.Methods, "PreDestroy") || comp.Func != nil && slices.ContainsFunc(comp.Func.Results, cleans) {
		c.Report.At(comp.Pos, "this prototype is never destroyed, so its destroy hook or cleanup never runs").Warn(annotations.NeverClosed).
			Hint("mark it //fit:aggregate to have each instance destroyed with its owner")
	}
}
