package project

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/scan/internal/load"
	"github.com/fitscan/fit/scan/internal/resolve"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/internal/warn"
	"github.com/fitscan/fit/scan/model"
)

// bodies is what the checks for warnings read of the user's build.
type bodies struct {
	packages   []*warn.Package
	lookups    []*lookup
	registered warn.Registered
}

// A lookup is a call such as registry.Get in one of the user's packages.
type lookup struct {
	warn.Lookup
	pkg *load.Package
	// file is the outline of the file that holds the call.
	file *load.File
	// answers has the outcome in each root, from the pass's latest round.
	answers map[*root]*resolve.Lookup
}

// readBodies finds the lookups in the scanned packages, and in the main packages
// that use a root without being scanned. It asks for their types to be checked.
func (p *pass) readBodies() {
	packages := p.packages()
	named, _ := p.listDirs(p.group.Dirs) // an error only leaves fewer warnings
	for _, pkg := range named {
		if p.scanned[pkg.Path] == nil && pkg.Name == "main" && slices.ContainsFunc(p.roots, func(r *root) bool { return uses(pkg, r) }) {
			packages = append(packages, pkg)
		}
	}
	for _, pkg := range packages {
		source := &warn.Package{Path: pkg.Path, Name: pkg.Name, Own: pkg.Module.Own, Plain: p.isPlain(pkg.Path)}
		for _, f := range pkg.Files {
			file := warn.Outlined(p.loader.Fset(), f.Source(), f.Syntax)
			source.Files = append(source.Files, file)
			found := file.Lookups(&p.bodies.registered)
			if !source.Own {
				continue
			}
			for _, l := range found {
				p.bodies.lookups = append(p.bodies.lookups, &lookup{Lookup: l, pkg: pkg, file: f, answers: map[*root]*resolve.Lookup{}})
				for _, e := range []ast.Expr{l.Type, l.Tag, l.Name} {
					if e != nil {
						p.wanted = append(p.wanted, load.Root{Package: pkg, File: f, Expr: e, Depth: load.Deep})
					}
				}
			}
		}
		p.bodies.packages = append(p.bodies.packages, source)
	}
}

// uses reports whether r scans pkg, or pkg imports r's registry.
func uses(pkg *load.Package, r *root) bool {
	return r.all[pkg.Path] != nil || slices.Contains(importsOf(pkg.Files), r.outPath)
}

// lookupsFor returns the lookups whose types are known, for r to answer.
func (p *pass) lookupsFor(r *root) []*resolve.Lookup {
	var list []*resolve.Lookup
	for _, l := range p.bodies.lookups {
		need := model.Need{Type: p.typeIn(l, l.Type)}
		if l.Name != nil {
			if name := p.evaluate(l, l.Name).Value; name != nil && name.Kind() == constant.String {
				need.Name = constant.StringVal(name)
			}
		}
		if l.Tag != nil {
			need.Tag = p.typeIn(l, l.Tag)
		}
		if delete(l.answers, r); need.Type.Key != "" && (l.Tag == nil || need.Tag.Key != "") && (l.Name == nil || need.Name != "") {
			l.answers[r] = &resolve.Lookup{Need: need}
			list = append(list, l.answers[r])
		}
	}
	return list
}

// typeIn returns the type that e spells in l's file, or the zero Type.
func (p *pass) typeIn(l *lookup, e ast.Expr) model.Type {
	if found := p.evaluate(l, e); found.IsType() && !typeset.Invalid(typeset.Key(found.Type)) {
		return p.collector.Types.Add(found.Type)
	}
	return model.Type{}
}

// evaluate returns what e means in l's file, or the zero value if that is not known.
func (p *pass) evaluate(l *lookup, e ast.Expr) types.TypeAndValue {
	pkg := p.prog.Types(l.pkg)
	// The checker has no scope for a file of which nothing was needed.
	for _, scope := range []token.Pos{l.file.Syntax().Package, token.NoPos} {
		info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
		if pkg != nil && types.CheckExpr(p.prog.Fset, pkg, scope, e, info) == nil {
			return info.Types[e]
		}
	}
	return types.TypeAndValue{}
}

// addWarnings makes the checks of package warn. passes starts with the user's build.
func (s *scanner) addWarnings(passes []*pass) {
	defer s.disk.Time("warnings")()
	own := passes[0]
	prog := warn.Program{Types: own.collector.Types, Packages: own.bodies.packages}
	for _, pkg := range prog.Packages {
		pkg.Collected = own.collected[pkg.Path]
	}
	if !s.list.FailedSince(0) { // a graph with errors lacks links, and would mislead
		prog.Graphs = own.resolvedGraphs()
		for _, other := range passes[1:] {
			prog.OtherBuilds = append(prog.OtherBuilds, other.resolvedGraphs()...)
		}
		own.warnOfUnmetLookups()
	}
	warn.Check(prog, s.list)
}

func (p *pass) resolvedGraphs() []warn.Graph {
	var graphs []warn.Graph
	for _, r := range p.roots {
		for _, in := range p.injectorsOf(r) { // which is only a part of what the root scans
			graphs = append(graphs, warn.Graph{Nodes: slices.Concat(in.Nodes, in.Rivals), Types: p.collector.Types, Open: true})
		}
		g := warn.Graph{Nodes: p.nodes[r], Types: p.collector.Types, Open: r.module || r.part}
		for _, l := range p.bodies.lookups {
			if answer := l.answers[r]; answer != nil {
				g.Lookups = append(g.Lookups, answer.Link)
			}
		}
		graphs = append(graphs, g)
	}
	return graphs
}

// warnOfUnmetLookups warns of each lookup in an application that no root can
// answer, not even a module, which the program might load as a child.
func (p *pass) warnOfUnmetLookups() {
	for _, l := range p.bodies.lookups {
		var unmet *resolve.Lookup
		met := false
		for _, r := range p.roots {
			switch answer := l.answers[r]; {
			case answer == nil:
			case answer.Failure == nil:
				met = met || r.module || uses(l.pkg, r)
			case !r.module && !r.part && uses(l.pkg, r):
				unmet = cmp.Or(unmet, answer)
			}
		}
		if met || unmet == nil || p.bodies.registered.MayMeet(l.Lookup, types.IsInterface(p.collector.Types.Type(unmet.Need.Type.Key))) {
			continue
		}
		e := p.list.Errorf(l.Pos, "registry.%s will fail: %s", l.Func, unmet.Failure.Message).Warn(annotations.UnmetLookup)
		if e.Hints = unmet.Failure.Hints; len(e.Hints) == 0 {
			e.Hint("add a component that meets it, or ask for another")
		}
	}
}

// ownFiles returns the test whether a file, as diagnostics name it, is the user's
// and part of every build.
func (s *scanner) ownFiles() func(name string) bool {
	names := map[string]bool{}
	for _, p := range s.scanned {
		for _, f := range p.Files {
			names[s.list.File(f.Path)] = p.Module.Own && f.Constraint == nil
		}
	}
	return func(name string) bool { return names[name] }
}
