package resolve

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/typeset"
)

// detailed is how many problems get notes and hints, each of which costs a
// search of the whole graph.
const detailed = 100

const mismatchHint = "ask for that type, or for another name"

func (r *resolver) reportAll(problems []*problem) {
	count := 0
	for _, p := range problems {
		if p.Kind == wiring.NotFound && (r.root.Open || r.failed[p.Want.Type] || r.spoiled(p)) {
			continue
		}
		pos := p.Node.Data.Pos
		if p.Need >= 0 {
			pos = p.Node.Data.Needs[p.Need].Pos
		}
		e := r.list.At(pos, "%s", p.Message())
		if count++; count > detailed {
			continue
		}
		for _, note := range p.Notes() {
			if e.Note(pos, "%s", note.Text); note.Node != nil {
				e.Notes[len(e.Notes)-1].Pos = note.Node.Data.Pos
			}
		}
		e.Hints = p.Hints()
		switch {
		case p.Kind == wiring.Unshared && len(p.Node.Data.Getters) > 0:
			e.Hints = []string{"let the getter return an error too; it then makes a lookup on each call"}
		case p.Kind == wiring.Duplicate:
			e.Hint("names and aliases share one namespace; rename one of them")
		case p.Kind == wiring.Ambiguous && r.injector != nil:
			e.Hint("to choose for injector %s alone, name one with //fit:use, or write //fit:use Interface=provider", r.injector.Name)
		case p.Kind == wiring.Cycle && r.injector != nil:
			e.Hints = []string{"an injector can close a cycle only among singletons, through a //fit:inject field or setter"}
		case p.Kind == wiring.Mismatch:
			e.Hint(mismatchHint)
		case p.Kind == wiring.NotFound && len(e.Hints) == 0:
			e.Hints = r.hints(p)
		}
	}
}

// spoiled reports whether a problem only follows from a type error, which is
// reported in its place.
func (r *resolver) spoiled(p *problem) bool {
	if typeset.Invalid(p.Want.Type) {
		return true
	}
	if p.Want.Type == "" || !types.IsInterface(r.Types.Type(p.Want.Type)) {
		return false
	}
	wanted := r.Types.Methods(p.Want.Type)
	if slices.ContainsFunc(wanted, func(m typeset.Method) bool { return typeset.Invalid(m.Key) && r.Env.Explain(m.Func, nil) }) {
		return true
	}
	for _, m := range r.index.of(p.Node.Space).invalid {
		if slices.ContainsFunc(wanted, func(w typeset.Method) bool { return w.Id() == m.Id() }) && r.Env.Explain(m.Func, nil) {
			return true
		}
	}
	return false
}

// hints says what to do about a need that nothing in the graph comes close to.
func (r *resolver) hints(p *problem) []string {
	if p.Want.Name != "" {
		return []string{fmt.Sprintf("give a component that name with //fit:component name=%s or //fit:alias", p.Want.Name)}
	}
	want, text := r.Types.Type(p.Want.Type), r.Types.Describe(p.Want.Type)
	hints := slices.Clone(r.refusals[p.Want.Type])
	hints = append(hints, r.nearShapes(p)...)
	// A component with all the method names is nearer than code that is not one
	// yet, and that is nearer than a component that lacks a method.
	drifted, lacking := r.nearImplementers(p)
	hints = slices.Concat(hints, drifted, r.world.Suggest(r.root.Path, want), lacking)
	if len(hints) > 0 {
		return hints
	}
	if r.injector != nil {
		return []string{fmt.Sprintf("mark what provides it //fit:component, name a provider with //fit:use, or give injector %s a parameter of type %s", r.injector.Name, text)}
	}
	supply := fmt.Sprintf("mark var _ %s //fit:external and pass it with registry.Supply", text)
	if _, basic := want.Underlying().(*types.Basic); !basic {
		return []string{"mark a type or a function that provides it //fit:component, or " + supply}
	}
	label, n := "", p.Node.Data.Needs[p.Need]
	if !n.Field {
		label = cmp.Or(n.Label, "parameter") + " "
	}
	return []string{fmt.Sprintf(`read it from configuration with //fit:value %s"${key}", or %s`, label, supply)}
}
