package project

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/calls"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/resolve"
	"github.com/fitscan/fit/scan/model"
)

// An injection is one injector in one build.
type injection struct {
	*calls.Plan
	graph *resolve.Injection
}

// inject resolves and plans each injector of r by itself.
func (p *pass) inject(r *root) {
	home := p.collected[r.pkg.Path]
	if !r.pkg.Module.Own || len(home.Injectors) == 0 && !r.plain && !slices.ContainsFunc(home.Decls(), func(d *marks.Decl) bool { return d.Get("set") != nil }) {
		return
	}
	in := resolve.Root{Path: r.pkg.Path, Home: r.pkg.Path, Auto: r.auto, Plain: r.plain, Defaults: r.defaults}
	p.gather(&in, r, 0, map[string]bool{})
	in.Inherited = nil // an injector derives for itself
	listings := make([]*resolve.Listing, len(home.Injectors))
	for i, injector := range home.Injectors {
		listings[i] = resolve.List(p.collector, p, in, home, injector)
	}
	if p.accessors[r] == nil {
		p.accessors[r] = calls.NewNames(rootWorld{p.scanner, r})
	}
	for i, injector := range home.Injectors {
		if listings[i] == nil || p.again {
			continue
		}
		if graph := resolve.Inject(p.collector, p, in, injector, listings[i], p.graphs); graph != nil && !p.again {
			if plan := calls.Make(graph, p, p.accessors[r], p.graphs); plan != nil {
				p.injections[r] = append(p.injections[r], &injection{plan, graph})
			}
		}
	}
	if len(p.injections[r]) == len(injectorsIn(p.decls(r.pkg.Files))) && p.build == p.loader {
		p.warnOfIdleListings(r, listings)
	}
}

// warnOfIdleListings warns of the sets that no injector uses, and of what a plain
// root marks in vain.
func (p *pass) warnOfIdleListings(r *root, listings []*resolve.Listing) {
	for _, d := range p.collected[r.pkg.Path].Decls() {
		for _, m := range d.All("set") {
			if name := m.Args[0].Value; !slices.ContainsFunc(listings, func(l *resolve.Listing) bool { return l != nil && l.Sets[name] != nil }) {
				p.graphs.Errorf(m.Pos, "no injector uses the set %s", name).Warn(annotations.NoEffect).Hint("add //fit:use %s to an injector, or remove the set", name)
			}
		}
	}
	if !r.plain {
		return
	}
	if len(injectorsIn(p.decls(handWritten(r.pkg)))) == 0 && !slices.ContainsFunc(p.roots, func(o *root) bool { return slices.Contains(o.followed, r) }) {
		p.graphs.Errorf(r.pos(), "this root is plain and has no injector, so nothing is generated").Warn(annotations.NoEffect).
			Hint("put //fit:injector build above var _ func() *App, in this package")
		return
	}
	p.warnOfUncalled(r)
}

// warnOfUncalled warns of the invoked functions, run methods and health methods that
// the injectors of the plain root r pass over, unless some container calls them.
func (p *pass) warnOfUncalled(r *root) {
	reached := map[model.Position]bool{}
	for _, in := range p.injections[r] {
		for _, n := range in.graph.Reached {
			reached[n.Data.Pos] = true
		}
	}
	for _, pkg := range r.members {
		for _, c := range p.collected[pkg.Path].Components {
			var what, hint string
			switch {
			case c.Flags&wiring.Invoked != 0 && !reached[c.Pos]:
				what, hint = c.Name, "an injector builds only what its result needs; to have this called too, add //fit:use "+c.Name
			case len(c.Run) > 0 && !reached[c.Pos]:
				what, hint = "the run method of "+c.Name, "only a container runs it; remove plain, or remove //fit:run and call the method yourself"
			case len(c.Health) > 0:
				what, hint = "the health method of "+c.Name, "only a container checks health; remove plain, or remove //fit:health and call the method yourself"
			}
			if what != "" && !p.hasContainer(pkg.Path) {
				p.graphs.At(c.Pos, "no injector of %s calls %s", r.pkg.Path, what).Warn(annotations.NoEffect).Hint("%s", hint)
			}
		}
	}
}

// hasContainer reports whether a root that is not plain scans the package at path,
// even one that this run is not for.
func (s *scanner) hasContainer(path string) bool {
	if !s.isPlain(path) {
		return true
	}
	everywhere, _ := s.everywhere() // an error only leaves fewer excuses
	return slices.ContainsFunc(everywhere, func(p *load.Package) bool {
		r := s.declaredRoot(p)
		return r != nil && !r.plain && s.rootOf(p).all[path] != nil
	})
}

func (p *pass) injectorsOf(r *root) []*model.Injector {
	var graphs []*model.Injector
	for _, in := range p.injections[r] {
		graphs = append(graphs, in.Graph)
	}
	return graphs
}

// injectorFunc returns the function that fitscan writes for the injector of that
// name in pkg, or nil. Generated files are not loaded, but another injector may list it.
func (p *pass) injectorFunc(pkg *load.Package, name string) types.Object {
	d := p.injectorNamed(pkg, name)
	if d == nil {
		return nil
	}
	expr, info := d.Node.(*ast.ValueSpec).Type, &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	if key := (declaration{pkg, "injector " + name}); !p.asked[key] {
		p.asked[key], p.again = true, true
		p.wanted = append(p.wanted, load.Root{Package: pkg, File: p.fileAt(pkg, d.File.Package), Expr: expr, Depth: load.Deep})
	}
	if p.again || types.CheckExpr(p.prog.Fset, p.prog.Types(pkg), d.File.Package, expr, info) != nil {
		return nil
	}
	if sig, ok := info.Types[expr].Type.Underlying().(*types.Signature); ok {
		return types.NewFunc(d.Get("injector").Pos, p.prog.Types(pkg), name, sig)
	}
	return nil
}

func (s *scanner) injectorNamed(pkg *load.Package, name string) *marks.Decl {
	for _, d := range injectorsIn(s.decls(pkg.Files)) {
		if d.Get("injector").Words()[0].Value == name && d.Node.(*ast.ValueSpec).Type != nil {
			return d
		}
	}
	return nil
}

func injectorsIn(decls []*marks.Decl) []*marks.Decl {
	return slices.DeleteFunc(slices.Clone(decls), func(d *marks.Decl) bool { return d.Get("injector") == nil })
}

// isPlain reports whether the package at path is scanned, and by plain roots alone.
func (s *scanner) isPlain(path string) bool {
	return s.scanned[path] != nil && !slices.ContainsFunc(s.roots, func(r *root) bool { return !r.plain && r.all[path] != nil })
}

// wantSharers adds the ordinary roots that scan the package of a plain one. Its
// file holds their table beside the injectors, whichever root a run is for.
func (s *scanner) wantSharers() error {
	shared := slices.DeleteFunc(slices.Clone(s.roots), func(r *root) bool { return !r.plain || r.pkg.Name == "main" || !s.hasComponents(r.pkg) })
	if len(shared) == 0 {
		return nil
	}
	everywhere, err := s.everywhere()
	for _, p := range everywhere {
		if r := s.declaredRoot(p); r != nil && !r.plain && slices.ContainsFunc(shared, func(o *root) bool { return s.rootOf(p).all[o.pkg.Path] != nil }) {
			s.want(r)
		}
	}
	return err
}

// checkInjectorsHaveRoot reports the injectors and sets of a package that is no root.
func (s *scanner) checkInjectorsHaveRoot(p *load.Package) {
	for _, d := range s.decls(handWritten(p)) {
		if m := d.Get("injector", "set"); m != nil && s.declaredRoot(p) == nil {
			s.list.Errorf(m.Pos, "//fit:%s stands in package %s, which is no root", m.Verb, p.Name).
				Hint("put //fit:scan ./... plain above the package clause, with patterns that match the components")
		}
	}
}

// A rootWorld is the calls.World of one root.
type rootWorld struct {
	s *scanner
	r *root
}

func (w rootWorld) Imports(from, to string) bool { return w.s.imports(from, to) }

func (w rootWorld) Suffix(path string) string {
	p := w.r.all[path]
	if p == nil || !p.Module.Own {
		return ""
	}
	words := rootWords(w.r, p)
	for i, word := range words {
		words[i] = collect.Title(word)
	}
	return "For" + strings.Join(words, "")
}
