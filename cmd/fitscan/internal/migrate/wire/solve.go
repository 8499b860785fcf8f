package wire

import (
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
)

// index files the providers of in by type. wire allows one for each type, and
// does not allow even the same one to be listed twice.
func (r *Reader) index(in *Injector, entries []entry) {
	for _, p := range slices.Concat(in.Arguments, flatten(entries)) {
		switch first := in.Provider(p.Out); {
		case first == nil:
			in.providers.Set(p.Out, p)
		case first.Pos == p.Pos:
			r.refuse(p.Pos, "list its set once", "injector %s gets %s twice", in.Func.Name(), p)
		default:
			r.refuse(p.Pos, "remove one", "injector %s has two providers of %s: %s, and %s (%s)",
				in.Func.Name(), source.TypeText(p.Out), p, first, r.problems.Position(first.Pos))
		}
	}
}

// checkCycles reports cycles, also among providers that the result does not need.
func (r *Reader) checkCycles(in *Injector, entries []entry) {
	done := map[*Provider]bool{nil: true}
	var visit func(chain []*Provider, p *Provider)
	visit = func(chain []*Provider, p *Provider) {
		if done[p] {
			return
		}
		if i := slices.Index(chain, p); i >= 0 {
			var hops []string
			for _, hop := range append(chain[i:], p) {
				hops = append(hops, hop.String())
			}
			r.refuse(p.Pos, "", "injector %s has a cycle: %s", in.Func.Name(), strings.Join(hops, " needs "))
			return
		}
		for _, t := range p.In {
			visit(append(chain, p), in.Provider(t))
		}
		done[p] = true
	}
	for _, p := range flatten(entries) {
		visit(nil, p)
	}
}

// solve finds the steps of in: depth first, in the order of the parameters.
func (r *Reader) solve(in *Injector, _ []entry) {
	name := in.Func.Name()
	done := map[*Provider]bool{}
	var visit func(t types.Type, asker *Provider)
	visit = func(t types.Type, asker *Provider) {
		p := in.Provider(t)
		if p == nil {
			pos, who := in.Func.Pos(), "its result"
			if asker != nil {
				pos, who = asker.Pos, asker.String()
			}
			r.refuse(pos, "add a provider to its wire.Build", "injector %s has no provider of %s, which %s needs", name, source.TypeText(t), who)
			return
		}
		if done[p] {
			return
		}
		done[p] = true
		if p.Cleanup && !in.Cleanup {
			r.refuse(p.Pos, "add a func() to its results", "%s returns a cleanup, but injector %s does not", p, name)
		}
		if p.Fail && !in.Fail {
			r.refuse(p.Pos, "add an error to its results", "%s returns an error, but injector %s does not", p, name)
		}
		if p.Kind == Value {
			r.checkValue(in, p)
		}
		for _, t := range p.In {
			visit(t, p)
		}
		in.Steps = append(in.Steps, p)
	}
	visit(in.Out, nil)
}

// checkUsed reports the arguments of wire.Build that add nothing to the result.
// Each field of a wire.FieldsOf counts by itself.
func (r *Reader) checkUsed(in *Injector, entries []entry) {
	used := map[*Provider]bool{}
	for _, p := range in.Steps {
		used[p] = true
	}
	for _, e := range entries {
		if name, _ := callee(in.File, e.expr); name != "FieldsOf" {
			if !slices.ContainsFunc(e.providers, func(p *Provider) bool { return used[p] }) {
				r.refuse(e.expr.Pos(), "remove it", "injector %s does not use %s", in.Func.Name(), types.ExprString(e.expr))
			}
			continue
		}
		for _, p := range e.providers {
			if !slices.ContainsFunc(e.providers, func(q *Provider) bool { return used[q] && q.Fields[0] == p.Fields[0] }) {
				r.refuse(e.expr.Pos(), "remove it", "injector %s does not use the field %s", in.Func.Name(), p.Fields[0].Name())
			}
		}
	}
}
