package collect

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

const resultsHint = "a constructor returns T, then optionally a cleanup (func() or func() error), then optionally an error"

func isError(t types.Type) bool { return types.Identical(t, types.Universe.Lookup("error").Type()) }

// construct describes the call of the constructor.
func (b *builder) construct(sig *types.Signature, args []types.Type) {
	f := &model.Func{Name: typeset.Name(b.ctor) + b.typeArgs(args)}
	if recv := sig.Recv(); recv != nil {
		f.Name, f.Method = model.Code(b.ctor.Name()), true
		b.c.Name = b.ctor.Pkg().Name() + "." + b.decl.Owner + "." + b.ctor.Name()
		f.Receiver, _ = b.site.Spell(recv.Type())
		b.receiver(recv)
	} else if !b.site.Sees(b.ctor) {
		b.Report.Errorf(b.ctor.Pos(), "generated code in %s cannot call %s", b.site.Path, b.ctor.Name())
	}
	f.Results = b.resultRoles(sig, b.ctor, b.ctor.Name(), "a constructor", resultsHint)
	b.arguments(f, b.ctor, sig, b.use(b.ctor), false)
	b.c.Func, b.c.OriginByFunc = f, len(args)+len(b.via) == 0 && !b.Env.Standard(b.ctor.Pkg())
	for _, need := range b.c.Needs {
		b.takes = append(b.takes, need.Type.Key)
	}
}

// resultRoles says what each result of sig is for. sig is written in the declaration
// of in; name, kind and hint describe that in an error.
func (b *builder) resultRoles(sig *types.Signature, in types.Object, name, kind, hint string) []model.Result {
	roles := []model.Result{model.Value}
	for i := 1; i < sig.Results().Len(); i++ {
		result, last := sig.Results().At(i), i == sig.Results().Len()-1
		switch key := typeset.Key(result.Type().Underlying()); {
		case last && isError(result.Type()):
			roles = append(roles, model.Err)
		case i == 1 && key == "func()":
			roles = append(roles, model.Cleanup)
		case i == 1 && key == "func() error":
			roles = append(roles, model.Close)
		case typeset.Invalid(key):
			b.spell(result.Type(), in, result.Pos())
		default:
			b.Report.Errorf(result.Pos(), "result %d of %s has the type %s, which %s cannot return there", i+1, name, typeset.Text(result.Type()), kind).
				Hint("%s", hint)
		}
	}
	return roles
}

// typeArgs returns "[A, B]", or "" for no arguments.
func (b *builder) typeArgs(args []types.Type) model.Code {
	if len(args) == 0 {
		return ""
	}
	names := make([]string, len(args))
	for i, arg := range args {
		names[i] = typeset.Text(arg)
	}
	return model.Code("[" + strings.Join(names, ", ") + "]")
}

// receiver adds the need for the component whose method is the constructor.
func (b *builder) receiver(recv *types.Var) {
	owner := b.receivers[0]
	t := owner.typ
	if len(b.params) > 0 {
		if t = typeset.Base(recv.Type()); typeset.IsPointer(owner.typ) {
			t = types.NewPointer(t)
		}
	}
	need := b.need(recv.Name(), t, b.ctor, recv.Pos())
	switch {
	case len(b.receivers) > 1:
	case owner.Generic != nil:
		need.AnyTag = len(owner.Tags) > 0
	default:
		need.Name = owner.uniqueName()
	}
	b.c.Needs = append(b.c.Needs, need)
}

// uniqueName returns a name of c that no component of another package can have by default.
func (c *Component) uniqueName() string {
	if c.Flags&wiring.Named != 0 || c.Kind == model.External {
		return c.Name
	}
	_, identifier, _ := strings.Cut(c.Name, ".")
	return c.Package + "." + identifier
}

// arguments says where each argument of a constructor or setter comes from.
func (b *builder) arguments(f *model.Func, fn *types.Func, sig *types.Signature, d *marks.Decl, setter bool) {
	params := slices.Collect(sig.Params().Variables())
	marked := b.parameterMarks(fn, params, d, setter)
	for i, p := range params {
		m, variadic := marked[p], sig.Variadic() && i == len(params)-1
		switch {
		case m != nil && m.Verb == "value":
			f.Params = append(f.Params, model.Param{Source: model.FromSetting, Index: len(b.c.Settings), Variadic: variadic})
			b.value(m, p, fn, "")
		case typeset.IsContext(p.Type()):
			if m != nil {
				b.Report.Errorf(m.Pos, "%s is the context of the start or lookup, and is not injected", p.Name()).Hint("remove the directive")
			}
			f.Params = append(f.Params, model.Param{Source: model.FromContext})
			if b.c.Flags |= wiring.Blocks; !setter {
				b.c.Flags |= wiring.NewTakesContext
			}
		case variadic && m == nil && (setter || !b.listed) && (!setter || len(params) > 1):
		default:
			need := b.need(p.Name(), p.Type(), fn, p.Pos())
			need.Setter, need.Optional = setter, variadic && m == nil && !setter // see SettleVariadic
			b.qualify(&need, d, fn, m)
			f.Params = append(f.Params, model.Param{Source: model.FromNeed, Index: len(b.c.Needs), Variadic: variadic})
			b.c.Needs = append(b.c.Needs, need)
		}
	}
	if slices.Contains(f.Results, model.Err) {
		b.c.Flags |= wiring.Blocks
	}
	f.Signature, _ = b.site.Spell(sig)
}

// parameterMarks pairs the inject and value directives of d with parameters.
func (b *builder) parameterMarks(fn *types.Func, params []*types.Var, d *marks.Decl, setter bool) map[*types.Var]*marks.Mark {
	all := d.All("inject", "value")
	if len(all) == 0 {
		return nil
	}
	marked := map[*types.Var]*marks.Mark{}
	var names []string
	for _, p := range params {
		names = append(names, p.Name())
	}
	plain := slices.DeleteFunc(slices.Clone(params), func(p *types.Var) bool { return typeset.IsContext(p.Type()) })
	for _, m := range all {
		rest, word := *m, annotations.Arg{}
		words := m.Words()
		if m.Verb == "value" {
			words = words[:len(words)-1]
		}
		if len(words) > 0 {
			word = words[0]
		} else if len(m.Args) > 0 && m.Args[0].Flag && slices.Contains(names, m.Args[0].Value) {
			word = m.Args[0] // a parameter that is called secret or optional
		}
		rest.Args = slices.DeleteFunc(slices.Clone(m.Args), func(a annotations.Arg) bool { return a == word })
		var p *types.Var
		switch i := slices.Index(names, word.Value); {
		case word.Value == "" && setter && len(m.Args) == 0:
			continue
		case word.Value == "" && setter && len(plain) == 1:
			p = plain[0]
		case word.Value == "":
			spec, _ := annotations.Lookup(m.Verb)
			b.Report.Errorf(m.Pos, "//fit:%s must name the parameter of %s that it is for", m.Verb, fn.Name()).Hint("usage: %s", spec.Usage())
			continue
		case i < 0 || word.Value == "_":
			e := b.Report.Errorf(m.At(word), "%s has no parameter named %s", fn.Name(), word.Value)
			flag := map[string]string{"inject": "optional", "value": "secret"}[m.Verb]
			if near := wiring.Nearest(word.Value, append(slices.Clip(names), flag)); near != "" && near != "_" {
				e.Hint("did you mean %s?", near)
			} else if word.Value == "_" || slices.Contains(names, "") {
				e.Hint("give the parameter a name, and use that here")
			} else if m.Verb == "value" && strings.Contains(word.Value, "${") {
				e.Hint(`name the parameter first, and quote all of the text: "${key:a default}"`)
			} else if list := strings.Join(strings.Fields(strings.Join(names, " ")), ", "); list != "" {
				e.Hint("its parameters are %s", list)
			}
			continue
		default:
			p = params[i]
		}
		if marked[p] != nil {
			b.Report.Errorf(m.Pos, "parameter %s of %s already has a //fit:%s", p.Name(), fn.Name(), marked[p].Verb).Hint("keep one")
		}
		marked[p] = &rest
	}
	return marked
}

// need returns a plain request for t, which is written in the declaration of in.
func (b *builder) need(label string, t types.Type, in types.Object, pos token.Pos) model.Need {
	need := model.Need{Label: label, Pos: b.Report.Position(pos), Type: b.spell(t, in, pos)}
	core := typeset.Core(t)
	named, _ := types.Unalias(core).(*types.Named)
	if named != nil {
		b.Env.Deepen(named)
	}
	if named != nil && (types.IsInterface(core) || core.Underlying() == types.Typ[types.Invalid]) {
		b.checkComplete(named)
	}
	return need
}

// qualify applies an inject directive, which may be nil, to need.
func (b *builder) qualify(need *model.Need, d *marks.Decl, in types.Object, m *marks.Mark) {
	if m == nil {
		return
	}
	for _, word := range m.Words() {
		if wiring.Nearest(word.Value, []string{"optional"}) != "" {
			b.Report.Errorf(m.At(word), "unexpected argument %q of //fit:inject", word.Value).Hint("did you mean optional?")
			continue
		}
		b.Report.Errorf(m.At(word), "unexpected argument %q: only a function has parameters to name", word.Value).
			Hint("to ask for a component by name, write name=%s", word.Value)
	}
	need.Name, need.Optional = m.Get("name").Value, m.Has("optional")
	switch tag := m.Get("tag"); {
	case tag.Value == "":
	case need.Name != "":
		b.Report.Errorf(m.At(tag), "tag= contradicts name=, which picks one component already").Hint("keep one")
	case tag.Value == "*":
		need.AnyTag = true
	default:
		need.Tag = b.typeArg(d, in, m, tag)
	}
}
