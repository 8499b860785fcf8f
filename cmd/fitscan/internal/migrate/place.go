package migrate

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/scan"
)

// place gives each part its form. A directive on a constructor counts for every
// root that scans its package, so a constructor is marked only if that is right
// for all of them. Otherwise each root that uses it gets a factory to call it.
func (m *migration) place() {
	special := m.specialTypes()
	unfit := map[*types.Func]bool{}
	for _, r := range m.roots {
		r.collect(special)
		seen := map[*types.Func]bool{}
		for _, p := range r.parts {
			if p.Kind == wire.Call {
				takesBox := slices.ContainsFunc(p.needs, func(need *part) bool { return need.boxed })
				unfit[p.Func] = unfit[p.Func] || seen[p.Func] || p.boxed || takesBox || !m.editable(p.Func)
				seen[p.Func] = true
			}
		}
	}
	for {
		m.mark(unfit)
		// What stands by may be all that makes a constructor need names, so it goes first.
		misfits := m.find((*root).intruders)
		if len(misfits) == 0 {
			misfits = m.find(m.unmarkable)
		}
		if len(misfits) == 0 {
			return
		}
		for _, p := range misfits {
			unfit[p.Func] = true
		}
	}
}

func (m *migration) find(in func(*root) []*part) (found []*part) {
	for _, r := range m.roots {
		found = append(found, in(r)...)
	}
	return found
}

// editable reports whether fn is hand-written by the user, the same in every
// build, and in a package that means nothing to fit yet.
func (m *migration) editable(fn *types.Func) bool {
	f := m.prog.FileOf(fn)
	if f == nil || !f.Package.Own || ast.IsGenerated(f.AST) || f.Imports("C") || f.Package.Mentions(annotations.Prefix) {
		return false
	}
	return m.hasInjectors(f) || !f.Requires(wire.Tag) && f.Condition(wire.Tag) == ""
}

func (m *migration) hasInjectors(f *source.File) bool {
	r := m.rootAt(f.Package)
	return r != nil && slices.ContainsFunc(r.injectors, func(in *wire.Injector) bool { return in.File == f })
}

func (m *migration) rootAt(p *source.Package) *root {
	if i := slices.IndexFunc(m.roots, func(r *root) bool { return r.pkg == p }); i >= 0 {
		return m.roots[i]
	}
	return nil
}

// mark marks every constructor that is not unfit, and works out what follows.
func (m *migration) mark(unfit map[*types.Func]bool) {
	inPackage := map[*source.Package][]*part{}
	for _, r := range m.roots {
		r.scanned = nil
		for _, p := range r.parts {
			if p.Kind != wire.Call {
				continue
			}
			if p.form = written; unfit[p.Func] {
				continue
			}
			// To scan another root would be to take on all that it scans.
			pkg := m.prog.FileOf(p.Func).Package
			if pkg.Module.Dir != r.pkg.Module.Dir || pkg != r.pkg && m.rootAt(pkg) != nil {
				continue
			}
			if p.form = marked; !slices.Contains(r.scanned, pkg) {
				r.scanned = append(r.scanned, pkg)
			}
			if !slices.ContainsFunc(inPackage[pkg], p.sameCall) {
				inPackage[pkg] = append(inPackage[pkg], p)
			}
		}
	}
	for _, r := range m.roots {
		r.bystanders = nil
		for _, pkg := range r.scanned {
			for _, p := range inPackage[pkg] {
				if !slices.ContainsFunc(r.parts, p.sameCall) {
					r.bystanders = append(r.bystanders, p)
				}
			}
		}
		r.bind()
	}
}

func (p *part) sameCall(q *part) bool { return p.Func == q.Func }

// intruders returns the bystanders that would rival a component of r, or whose
// own needs r cannot meet.
func (r *root) intruders() (found []*part) {
	for _, p := range r.bystanders {
		rival := slices.ContainsFunc(r.parts, func(q *part) bool { return types.Identical(p.Out, q.Out) })
		unmet := slices.ContainsFunc(p.In, func(t types.Type) bool {
			candidates := r.candidates(t)
			return !scan.IsContext(t) && (len(candidates) != 1 || candidates[0] == p || r.leadsTo(candidates[0], p, map[*part]bool{}))
		})
		if rival || unmet {
			found = append(found, p)
		}
	}
	return found
}

// leadsTo reports whether one bystander would need another, in r.
func (r *root) leadsTo(from, to *part, seen map[*part]bool) bool {
	if from == to || seen[from] || !slices.Contains(r.bystanders, from) {
		return from == to
	}
	seen[from] = true
	return slices.ContainsFunc(from.In, func(t types.Type) bool {
		return slices.ContainsFunc(r.candidates(t), func(next *part) bool { return r.leadsTo(next, to, seen) })
	})
}

// unmarkable returns the marked parts of r that need an inject directive which
// has no parameter name to refer to, or which would mislead another root.
func (m *migration) unmarkable(r *root) (found []*part) {
	for _, p := range r.parts {
		if p.form != marked {
			continue
		}
		sig, pkg := p.Func.Signature(), m.prog.FileOf(p.Func).Package
		shared := slices.ContainsFunc(m.roots, func(o *root) bool { return o != r && slices.Contains(o.scanned, pkg) })
		for i, need := range p.needs {
			name, byName := sig.Params().At(i).Name(), r.needsName(need)
			if byName && shared || (byName || p.variadic(i)) && (name == "" || name == "_") {
				found = append(found, p)
			}
		}
	}
	return found
}

// variadic reports whether p is a call whose i-th parameter is variadic.
func (p *part) variadic(i int) bool {
	return p.Kind == wire.Call && p.Func.Signature().Variadic() && i == len(p.In)-1
}
