package migrate

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/scan"
)

// An injector is one of wire's, with what its use directives must say.
type injector struct {
	*wire.Injector
	root *root
	// listed holds the steps that it names, the bindings among them.
	listed map[*wire.Provider]bool
	// values gives the variable that holds each of its values.
	values map[*wire.Provider]string
}

// A need is a type that a step, or the injector's result, asks for.
type need struct {
	// asker is nil for the result.
	asker *wire.Provider
	// want provides the type for wire, and may be a binding.
	want *wire.Provider
	// fitting lists all that the injector sees and that has or implements the type.
	fitting []*wire.Provider
}

// chooseList lists the steps that are no components, and then as few others as
// it takes for each need to have just wire's provider as its candidate. This is
// a forecast; the scanner, which has the rules, checks it afterwards.
func (in *injector) chooseList(components map[types.Object]*wire.Provider) {
	in.listed = map[*wire.Provider]bool{}
	seen := slices.Clone(in.Arguments)
	for _, p := range in.Steps {
		if p.Kind != wire.Argument && p.Kind != wire.Binding {
			in.listed[p] = components[declaration(p)] == nil
			delete(components, declaration(p))
			seen = append(seen, p)
		}
	}
	// Without a word from the user, fit doubts that a component is meant as a fmt.Stringer.
	for _, p := range in.Steps {
		if p.Kind == wire.Binding && in.root.isCommonInterface(p.Out) && !in.listed[in.Source(p.Out)] && in.Source(p.Out).Kind != wire.Argument {
			in.listed[p] = true
		}
	}
	for _, p := range components {
		seen = append(seen, p)
	}
	needs := in.needs(seen)
	var added []*wire.Provider
	for i := in.firstUnmet(needs); i >= 0 && !in.listed[needs[i].want]; i = in.firstUnmet(needs) {
		in.listed[needs[i].want], added = true, append(added, needs[i].want)
	}
	// A later addition can make an earlier one needless.
	for _, p := range added {
		in.listed[p] = false
		in.listed[p] = in.firstUnmet(needs) >= 0
	}
}

// isCommonInterface reports whether t has only methods that many types have, and is
// not declared in a package that r scans.
func (r *root) isCommonInterface(t types.Type) bool {
	for p := range r.scanned {
		if obj := typeObject(t); obj != nil && obj.Pkg() != nil && obj.Pkg().Path() == p.Path {
			return false
		}
	}
	iface, ok := t.Underlying().(*types.Interface)
	return ok && scan.IsGeneral(iface)
}

// needs returns those of all steps, with the providers among seen that fit them.
func (in *injector) needs(seen []*wire.Provider) []need {
	var known typeutil.Map
	needOf := func(asker *wire.Provider, t types.Type) need {
		fitting, ok := known.At(t).([]*wire.Provider)
		if !ok {
			iface, isInterface := t.Underlying().(*types.Interface)
			fitting = slices.DeleteFunc(slices.Clone(seen), func(p *wire.Provider) bool {
				return !types.Identical(p.Out, t) && (!isInterface || scan.IsContext(t) || !types.Implements(p.Out, iface))
			})
			known.Set(t, fitting)
		}
		return need{asker, in.Provider(t), fitting}
	}
	needs := []need{needOf(nil, in.Out)}
	for _, p := range in.Steps {
		for _, t := range p.In {
			if p.Kind == wire.Binding {
				t = in.Source(t).Out
			}
			needs = append(needs, needOf(p, t))
		}
	}
	return needs
}

// firstUnmet returns the index of a need that would not get wire's provider, or -1.
func (in *injector) firstUnmet(needs []need) int {
	return slices.IndexFunc(needs, func(n need) bool {
		isBinding := func(p *wire.Provider) bool { return p != nil && p.Kind == wire.Binding }
		if isBinding(n.want) && in.listed[n.want] || isBinding(n.asker) && !in.listed[n.asker] {
			return false
		}
		candidates := slices.DeleteFunc(slices.Clone(n.fitting), func(p *wire.Provider) bool { return p == n.asker })
		candidates = prefer(candidates, func(p *wire.Provider) bool { return in.listed[p] || p.Kind == wire.Argument })
		candidates = prefer(candidates, func(p *wire.Provider) bool { return types.Identical(p.Out, n.want.Out) })
		return len(candidates) != 1 || candidates[0] != in.Source(n.want.Out)
	})
}

// prefer narrows a list to the better providers, if it has any.
func prefer(list []*wire.Provider, better func(*wire.Provider) bool) []*wire.Provider {
	if !slices.ContainsFunc(list, better) {
		return list
	}
	return slices.DeleteFunc(list, func(p *wire.Provider) bool { return !better(p) })
}

// meetsHooks reports whether fit would call a method of something that in builds,
// unless it is told not to. wire calls none.
func (in *injector) meetsHooks() bool {
	return slices.ContainsFunc(in.Steps, func(p *wire.Provider) bool {
		has := func(name, signature string) bool {
			found, _, _ := types.LookupFieldOrMethod(p.Out, false, nil, name)
			method, ok := found.(*types.Func)
			return ok && unnamed(method.Signature()) == signature
		}
		const hook = "func(context.Context) error"
		names := []string{"PostConstruct", "PreDestroy", "OnInitialized", "OnStarted", "OnStopping"}
		return (p.Kind == wire.Call || p.Kind == wire.Struct) &&
			(has("Close", "func() error") && !p.Cleanup || slices.ContainsFunc(names, func(name string) bool { return has(name, hook) }))
	})
}

// unnamed spells a signature without the names of its parameters and results.
func unnamed(sig *types.Signature) string {
	strip := func(list *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range list.Variables() {
			vars = append(vars, types.NewParam(v.Pos(), nil, "", types.Unalias(v.Type())))
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(nil, nil, nil, strip(sig.Params()), strip(sig.Results()), sig.Variadic()).String()
}
