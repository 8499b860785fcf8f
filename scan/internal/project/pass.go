package project

import (
	"errors"
	"go/ast"
	"go/token"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/internal/marks"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/resolve"
	"github.com/fitscan/fit/scan/model"
)

// A pass collects and resolves everything under one build. The loader checks
// only what it is asked for, so a pass starts from what the directives mention,
// and repeats whenever the work turns out to need more.
type pass struct {
	*scanner
	build *load.Loader

	wanted []load.Root
	asked  map[declaration]bool
	again  bool
	files  map[*token.File]*load.File

	prog      *load.Program
	collector *collect.Collector
	graphs    *report.List // what is wrong with the graphs, rather than the packages
	collected map[string]*collect.Package
	nodes     map[*root][]*model.Node
	derived   map[*root][]*resolve.Derived
	// injections holds the outcome for each injector of a root.
	injections map[*root][]*injection
	bodies     bodies // only in the user's own build
}

type declaration struct {
	pkg  *load.Package
	name string
}

// mostRounds is far above what nested extensions and structs take.
const mostRounds = 200

func (s *scanner) run(build *load.Loader) (*pass, error) {
	p := &pass{scanner: s, build: build, asked: map[declaration]bool{}, files: map[*token.File]*load.File{}}
	build.SetConstructors(slices.ContainsFunc(s.roots, func(r *root) bool { return r.auto }))
	var packages []*load.Package
	decls := map[*load.Package][]*marks.Decl{}
	for _, scanned := range s.packages() {
		pkg, err := build.Import(scanned.Path)
		if err != nil {
			return nil, err
		}
		for _, f := range handWritten(pkg) {
			if found := s.source(f).decls; len(found) > 0 && slices.Contains(pkg.Files, f) {
				decls[pkg] = append(decls[pkg], found...)
				for _, d := range found {
					p.seed(pkg, f, d)
				}
			}
		}
		packages = append(packages, pkg)
		p.wanted = append(p.wanted, load.Root{Package: pkg})
	}
	if build == s.loader {
		p.readBodies()
	}
	for range mostRounds {
		var err error
		if p.prog, err = build.Check(p.wanted); err != nil {
			return nil, err
		}
		p.again = false
		if p.round(packages, decls); !p.again {
			return p, nil
		}
	}
	return nil, errors.New("extensions or configuration structs nest too deeply")
}

func (p *pass) round(packages []*load.Package, decls map[*load.Package][]*marks.Decl) {
	end := p.disk.Time("collect")
	p.collector, p.graphs = collect.New(p, p.list.Fork(), p.used), p.list.Fork()
	p.collected = map[string]*collect.Package{}
	for _, pkg := range packages {
		p.collected[pkg.Path] = p.collector.Package(p.prog.Types(pkg), decls[pkg])
	}
	if end(); p.again {
		return
	}
	defer p.disk.Time("resolve")()
	p.nodes, p.derived = map[*root][]*model.Node{}, map[*root][]*resolve.Derived{}
	p.injections = map[*root][]*injection{}
	for _, r := range p.roots {
		if p.inject(r); r.plain {
			continue
		}
		in := resolve.Root{Path: r.pkg.Path, Home: r.outPath, Open: r.module || r.part, Auto: r.auto, Defaults: r.defaults}
		p.gather(&in, r, 0, map[string]bool{})
		in.Lookups = p.lookupsFor(r)
		list := p.graphs
		if r.part || !r.pkg.Module.Own { // the root that holds it reports what still matters
			list = list.Fork()
		}
		p.nodes[r], p.derived[r] = resolve.Resolve(p.collector, p, in, list)
	}
}

// gather adds the packages of r to in, in the order that the container takes them.
func (p *pass) gather(in *resolve.Root, r *root, defaults wiring.Flags, seen map[string]bool) {
	if r.defaults != 0 {
		defaults = r.defaults
	}
	for _, m := range r.modules {
		if !seen[m.pkg.Path] {
			p.gather(in, m, defaults, seen)
			in.Inherited = append(in.Inherited, p.derived[m]...)
		}
	}
	for _, pkg := range r.members {
		if !seen[pkg.Path] {
			seen[pkg.Path] = true
			in.Members = append(in.Members, resolve.Member{Package: p.collected[pkg.Path], Defaults: defaults, Writable: pkg.Module.Own})
		}
	}
}

// ask has the named declaration checked from the next round on.
func (p *pass) ask(pkg *load.Package, name string, depth load.Depth) {
	if key := (declaration{pkg, name}); !p.asked[key] || depth == load.Full {
		p.asked[key], p.again = true, true
		p.wanted = append(p.wanted, load.Root{Package: pkg, Name: name, Depth: depth})
	}
}

// seed asks for what d is sure to need, so that one round is usually enough.
func (p *pass) seed(pkg *load.Package, f *load.File, d *marks.Decl) {
	expr := func(e ast.Expr, depth load.Depth) {
		p.wanted = append(p.wanted, load.Root{Package: pkg, File: f, Expr: e, Depth: depth})
	}
	depth := load.Deep
	if d.Get("config", "value") != nil {
		depth = load.Full
	}
	if d.Owner != "" {
		p.ask(pkg, d.Owner, load.Deep)
	}
	switch node := d.Node.(type) {
	case *ast.TypeSpec:
		p.ask(pkg, d.Name.Name, depth)
		for _, name := range constructorNames(d) {
			p.ask(pkg, name, load.Deep)
		}
		if iface, ok := node.Type.(*ast.InterfaceType); ok && d.Get("contract") != nil {
			for _, m := range iface.Methods.List {
				if sig, ok := m.Type.(*ast.FuncType); ok && sig.Results != nil && len(sig.Results.List) > 0 {
					expr(sig.Results.List[0].Type, load.Deep)
				}
			}
		}
	case *ast.FuncDecl:
		if d.Place == annotations.Func {
			p.ask(pkg, d.Name.Name, load.Deep)
		} else if d.Get("component", "inject", "value") != nil {
			p.ask(pkg, d.Owner+"."+d.Name.Name, load.Deep)
		}
	case *ast.ValueSpec:
		if p.ask(pkg, d.Name.Name, load.Deep); node.Type != nil {
			expr(node.Type, load.Deep)
		}
	case *ast.Field:
		expr(node.Type, depth)
	}
	for _, m := range d.Marks {
		for _, ref := range collect.References(m) {
			qualifier, name := collect.SplitReference(ref)
			if target, _ := p.find(pkg, f, qualifier, name); target != nil {
				p.ask(target, name, load.Deep)
			}
		}
	}
}

// constructorNames lists the functions that could build the type that d marks.
func constructorNames(d *marks.Decl) []string {
	if m := d.Get("component"); m != nil && m.Get("constructor").Value != "" {
		return []string{m.Get("constructor").Value}
	}
	if d.Get("component", "config") == nil {
		return nil
	}
	return collect.ConstructorNames(d.Name.Name)
}
