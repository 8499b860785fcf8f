package templates

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/scan/model"
)

// A function is an injector or an accessor, as injector.tmpl takes it.
type function struct {
	Name       string
	Doc        []string
	TypeParams []local
	Params     []*variable
	Results    []string
	Tasks      []*task
	// Value and Zero are the first result, with and without success.
	Value, Zero *expr
	// Cleans and Fails say that it returns a cleanup and an error, and Closes that
	// the cleanup returns an error too. Cleanups is what that must call.
	Cleans, Closes, Fails bool
	Cleanups              []cleanup
	Err                   *variable

	// The fields for a parallel injector. Locals are declared before the tasks.
	GroupType      string
	Group, Context *variable
	Parent         *expr
	Locals         []*variable

	// The fields for an accessor.
	Subject, Alias string
	Forward        *expr
	Body           *step
}

// A variable gets its name once all the code around it is spelled.
type variable struct {
	Name, Type string
	// Element is set, in place of Type, for a variadic parameter.
	Element string
	wishes  []string
}

func (v *variable) String() string { return v.Name }

type task struct {
	// Done is nil if no other task waits for it.
	Done                *variable
	After               []*variable
	Concurrent, Resumes bool
	Steps               []*step
}

type step struct {
	F            *function
	Value, Field *expr
	// Targets takes the results. Declares is set if any of them is a new variable.
	Targets         []*variable
	Declares, Fails bool
	// Converted is a variable to declare before the step sets it.
	Converted *variable
	Deferred  bool
	// Harmless is an error to pass over, which the function Is recognizes.
	Harmless *expr
	Is       string
	// Cleanup is what the step returns or defers, if anything.
	Cleanup *cleanup
	Guard   *expr
	Unless  []*expr
	// Undo is what to call if it fails. If Folded is set, that is declared first,
	// to stand for Folding.
	Undo, Folding []cleanup
	Folded        *cleanup
}

// A cleanup is a func(), or a func() error if Fails is set.
type cleanup struct {
	Var   *variable
	Fails bool
}

// A sequence is a function literal that calls cleanups.
type sequence struct {
	Calls []cleanup
	// Fails makes it return the first error.
	Fails bool
	Err   *variable
}

// Sequence returns the function literal that calls the cleanups of f in list.
func (f *function) Sequence(list []cleanup) sequence { return sequence{list, f.Closes, f.Err} }

type expr struct {
	Form     model.Form
	Var      *variable
	Code     string
	Member   string
	Operand  *expr
	TypeArgs []string
	Args     []arg
	Address  bool
	// Tall puts each element of a literal on a line of its own.
	Tall bool
}

type arg struct {
	Key    string
	Value  *expr
	Spread bool
}

// A body spells the code of one function.
type body struct {
	*scope
	f    *function
	vars map[*model.Var]*variable
	// all lists the variables in the order in which they choose their names.
	all []*variable
	// used holds the names from outside that the code mentions.
	used map[string]bool
}

func (s *scope) newBody(name string) *body {
	return &body{scope: s, f: &function{Name: name}, vars: map[*model.Var]*variable{}, used: map[string]bool{}}
}

func (b *body) spell(c model.Code) string {
	text := b.code(c)
	for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return r != '.' && len(identifiers(string(r))) == 0 }) {
		name, _, _ := strings.Cut(strings.TrimLeft(part, "."), ".")
		b.used[name] = true
	}
	return text
}

func (b *body) spellAll(list []model.Code) (texts []string) {
	for _, c := range list {
		texts = append(texts, b.spell(c))
	}
	return texts
}

func (b *body) newVariable(wishes ...string) *variable {
	b.all = append(b.all, &variable{wishes: wishes})
	return b.all[len(b.all)-1]
}

func (b *body) variable(v *model.Var) *variable {
	if v != nil && b.vars[v] == nil {
		b.vars[v] = b.newVariable(v.Names...)
	}
	return b.vars[v]
}

func (b *body) signature(params []*model.Var, variadic bool, results []model.Code) {
	for i, p := range params {
		v := b.variable(p)
		if v.Type = b.spell(p.Type); variadic && i == len(params)-1 {
			v.Element = strings.TrimPrefix(v.Type, "[]")
		}
		if !p.Read && !token.IsIdentifier(p.Names[0]) || !p.Read && p.Names[0] == "_" {
			v.Name = "_"
		}
		b.f.Params = append(b.f.Params, v)
	}
	b.f.Results = b.spellAll(results)
}

func (b *body) expr(e *model.Expr) *expr {
	if e == nil {
		return nil
	}
	out := &expr{
		Form: e.Form, Var: b.variable(e.Var), Code: b.spell(e.Code), Member: e.Member, Operand: b.expr(e.Operand),
		TypeArgs: b.spellAll(e.TypeArgs), Address: e.Address, Tall: e.Form == model.Literal && len(e.Args) > 3,
	}
	for _, a := range e.Args {
		out.Args = append(out.Args, arg{a.Key, b.expr(a.Value), a.Spread})
	}
	return out
}

// finish names the variables, so that none hides what the code mentions.
func (b *body) finish() *function {
	taken := func(name string) bool {
		return b.used[name] || !token.IsIdentifier(name) || name == "_" || types.Universe.Lookup(name) != nil
	}
	for _, v := range b.all {
		if v.Name != "" {
			continue
		}
		if i := slices.IndexFunc(v.wishes, func(name string) bool { return !taken(name) }); i >= 0 {
			v.Name = v.wishes[i]
		} else if i := slices.IndexFunc(v.wishes, func(name string) bool { return name != "_" && token.IsIdentifier(name+"2") }); i >= 0 {
			v.Name = numbered(v.wishes[i], taken)
		} else {
			v.Name = numbered("value", taken)
		}
		b.used[v.Name] = true
	}
	return b.f
}

func (s *scope) accessor(a *model.Accessor) *function {
	b := s.newBody(a.Name)
	f := b.f
	f.Subject, f.Alias = a.Subject, b.spell(a.Alias)
	if a.Forward != "" {
		f.Forward = &expr{Code: b.spell(a.Forward), TypeArgs: b.spellAll(a.TypeArgs)}
	}
	for _, p := range a.TypeParams {
		f.TypeParams, b.used[p.Name] = append(f.TypeParams, local{Name: p.Name, Type: b.spell(p.Constraint)}), true
	}
	if b.signature(a.Params, a.Variadic, a.Results); a.Body != nil {
		f.Body = &step{Value: b.expr(a.Body.Value), Field: b.expr(a.Body.Field)}
	}
	return b.finish()
}

func (s *scope) injector(in *model.Function) *function {
	b := s.newBody(in.Name)
	f := b.f
	f.Doc, f.Closes, f.Fails = in.Doc, slices.Contains(in.Roles, model.Close), slices.Contains(in.Roles, model.Err)
	f.Cleans = f.Closes || slices.Contains(in.Roles, model.Cleanup)
	b.signature(in.Params, in.Variadic, in.Results)
	if f.Err = b.newVariable("err"); in.Context != nil {
		f.GroupType, f.Group, f.Parent = b.spell(model.Code(in.Group)), b.newVariable("group"), b.expr(in.Parent)
		if f.Context = f.Parent.Var; f.Context == nil { // otherwise the parameter is set anew
			f.Context = b.variable(in.Context)
		}
		b.vars[in.Context] = f.Context
	}
	for _, t := range in.Tasks {
		out := &task{Concurrent: t.Concurrent, Resumes: t.Resumes}
		for _, i := range t.After {
			if earlier := f.Tasks[i]; earlier.Done == nil {
				earlier.Done = b.newVariable(readyNames(in.Tasks[i].Of)...)
			}
			out.After = append(out.After, f.Tasks[i].Done)
		}
		for _, st := range t.Steps {
			out.Steps = append(out.Steps, b.step(st))
		}
		f.Tasks = append(f.Tasks, out)
	}
	if f.Value = b.expr(in.Value); slices.ContainsFunc(in.Tasks, canFail) {
		f.Zero = b.expr(in.Zero)
	}
	return b.finish()
}

func canFail(t *model.Task) bool {
	return slices.ContainsFunc(t.Steps, func(s *model.Step) bool { return !s.Deferred && slices.Contains(s.Results, model.Err) })
}

func readyNames(of *model.Var) (names []string) {
	if of != nil {
		for _, name := range of.Names {
			names = append(names, name+"Done")
		}
	}
	return append(names, "done")
}

// longestUndo is how many cleanups a failure may call one by one. More are folded
// into one function, or the code would grow with the square of the graph.
const longestUndo = 8

func (b *body) step(in *model.Step) *step {
	f := b.f
	s := &step{
		F: f, Value: b.expr(in.Value), Field: b.expr(in.Field), Fails: slices.Contains(in.Results, model.Err), Deferred: in.Deferred,
		Guard: b.expr(in.Guard), Harmless: b.expr(in.Harmless),
	}
	for _, e := range in.Unless {
		s.Unless = append(s.Unless, b.expr(e))
	}
	if in.Harmless != nil {
		s.Is = b.spell(model.Qualified("errors", "errors", "Is"))
	}
	if in.Converts {
		s.Converted = s.Field.Var
		s.Converted.Type, f.Locals = b.spell(in.Field.Var.Type), append(f.Locals, s.Converted)
	}
	for _, role := range in.Results {
		target, declared := &variable{Name: "_"}, ""
		switch {
		case role == model.Err:
			target = f.Err
		case role == model.Value && in.Out.Read:
			target, declared, s.Declares = b.variable(in.Out), b.spell(in.Out.Type), true
		case role != model.Value && in.Cleanup != nil:
			target, s.Declares = b.variable(in.Cleanup), true
			s.Cleanup = &cleanup{target, role == model.Close}
		}
		if s.Targets = append(s.Targets, target); declared != "" {
			target.Type, f.Locals = declared, append(f.Locals, target)
		}
	}
	if in.Deferred {
		s.Cleanup = &cleanup{b.variable(in.Cleanup), s.Fails}
	} else if s.Fails && f.Group == nil {
		if len(f.Cleanups) > longestUndo {
			s.Folding, s.Folded = f.Cleanups, &cleanup{b.newVariable("cleanupEarlier"), f.Closes}
			f.Cleanups = []cleanup{*s.Folded}
		}
		s.Undo = f.Cleanups
	}
	if s.Cleanup != nil && f.Group == nil {
		f.Cleanups = append([]cleanup{*s.Cleanup}, f.Cleanups...)
	}
	return s
}
