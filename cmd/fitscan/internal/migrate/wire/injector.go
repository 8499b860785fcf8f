package wire

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
)

// An Injector is a function whose body wire writes.
type Injector struct {
	File *source.File
	Decl *ast.FuncDecl
	Func *types.Func
	// Out is what it returns, perhaps with a Cleanup, and with an error if it may Fail.
	Out           types.Type
	Cleanup, Fail bool
	// Result makes Out.
	Result *Node
	// Nodes lists what it builds, in wire's order.
	Nodes []*Node
	// Arguments has the node of each parameter, or nil if nothing needs it.
	Arguments []*Node
}

// A Node is a provider with the nodes that give it its In. Two injectors of a
// package share a node if they build it in the same way, all the way down.
type Node struct {
	*Provider
	Needs []*Node
}

// Injectors returns the injectors of p that can be read, and reports the others.
func (r *Reader) Injectors(p *source.Package) []*Injector {
	if p.Info == nil {
		return nil
	}
	var injectors []*Injector
	var shared typeutil.Map // []*Node by type
	for _, f := range p.Files {
		for _, d := range f.AST.Decls {
			decl, ok := d.(*ast.FuncDecl)
			if !ok || !f.Imports(Path) {
				continue
			}
			if in := r.injector(f, decl, &shared); in != nil {
				injectors = append(injectors, in)
			}
		}
	}
	return injectors
}

// injector returns nil if decl is no injector, or cannot be read.
func (r *Reader) injector(f *source.File, decl *ast.FuncDecl, shared *typeutil.Map) *Injector {
	var build *ast.CallExpr
	for n := range ast.Preorder(decl) {
		if name, call := callee(f, n); name == "Build" {
			build = call
		}
	}
	if build == nil {
		return nil
	}
	name := decl.Name.Name
	if !f.Requires(Tag) {
		r.problems.Warnf(decl.Name.Pos(), "delete it, and the provider sets that only it uses",
			"%s calls wire.Build in a file without the %s tag, so it is no injector and stays as it is", name, Tag)
		return nil
	}
	before := r.refusals
	fn, ok := f.Package.Info.Defs[decl.Name].(*types.Func)
	if !r.compiles(f, decl) || !ok {
		return nil
	}
	in := &Injector{File: f, Decl: decl, Func: fn}
	if in.Out, in.Cleanup, in.Fail, ok = results(fn.Signature()); !ok {
		r.refuse(decl.Name.Pos(), resultsHint, "%s does not have the results of an injector", name)
	}
	if decl.Recv != nil || decl.Type.TypeParams != nil {
		r.refuse(decl.Name.Pos(), "make it a plain function", "injector %s is a method or generic", name)
	}
	for _, stmt := range decl.Body.List {
		if !isScaffolding(stmt, build) {
			r.refuse(stmt.Pos(), "move it to the caller", "injector %s does more than call wire.Build and return", name)
		}
	}
	var arguments []*Provider
	for v := range fn.Signature().Params().Variables() {
		arguments = append(arguments, &Provider{Kind: Argument, Pos: v.Pos(), Out: v.Type()})
	}
	providers := r.all(f, build.Args)
	if r.refusals > before {
		return nil
	}
	s := solver{Reader: r, in: in, shared: shared}
	s.index(append(slices.Clone(arguments), providers...))
	in.Result = s.solve(in.Out)
	for _, p := range arguments {
		n, _ := s.built.At(p.Out).(*Node)
		in.Arguments = append(in.Arguments, n)
	}
	if r.refusals > before {
		return nil
	}
	return in
}

// isScaffolding reports whether stmt is build, panic(build), or a return.
func isScaffolding(stmt ast.Stmt, build *ast.CallExpr) bool {
	switch stmt := stmt.(type) {
	case *ast.ReturnStmt, *ast.EmptyStmt:
		return true
	case *ast.ExprStmt:
		call, ok := stmt.X.(*ast.CallExpr)
		return ok && (call == build || types.ExprString(call.Fun) == "panic" && call.Args[0] == build)
	}
	return false
}

// A solver finds the nodes of one injector.
type solver struct {
	*Reader
	in        *Injector
	shared    *typeutil.Map
	providers typeutil.Map // *Provider by type
	built     typeutil.Map // *Node by type
	chain     []*Provider
}

func (s *solver) index(providers []*Provider) {
	for _, p := range providers {
		first, ok := s.providers.At(p.Out).(*Provider)
		if !ok {
			s.providers.Set(p.Out, p)
		} else if !p.same(first) || p.Kind == Argument {
			s.refuse(p.Pos, "remove one", "injector %s has two providers of %s: %s, and %s (%s)",
				s.in.Func.Name(), source.TypeText(p.Out), p, first, s.problems.Position(first.Pos))
		}
	}
}

// solve builds t depth first, in the order of the parameters, as wire does.
func (s *solver) solve(t types.Type) *Node {
	if n, ok := s.built.At(t).(*Node); ok {
		return n
	}
	name := s.in.Func.Name()
	p, ok := s.providers.At(t).(*Provider)
	if !ok {
		pos, asker := s.in.Func.Pos(), "its result"
		if len(s.chain) > 0 {
			pos, asker = s.chain[len(s.chain)-1].Pos, s.chain[len(s.chain)-1].String()
		}
		s.refuse(pos, "add a provider to its wire.Build", "injector %s has no provider of %s, which %s needs", name, source.TypeText(t), asker)
		return nil
	}
	if i := slices.Index(s.chain, p); i >= 0 {
		var hops []string
		for _, hop := range append(slices.Clone(s.chain[i:]), p) {
			hops = append(hops, hop.String())
		}
		s.refuse(p.Pos, "", "injector %s has a cycle: %s", name, strings.Join(hops, " needs "))
		return nil
	}
	if p.Cleanup && !s.in.Cleanup {
		s.refuse(p.Pos, "add a func() to its results", "%s returns a cleanup, but injector %s does not", p, name)
	}
	if p.Fail && !s.in.Fail {
		s.refuse(p.Pos, "add an error to its results", "%s returns an error, but injector %s does not", p, name)
	}
	n := &Node{Provider: p}
	s.chain = append(s.chain, p)
	for _, t := range p.In {
		n.Needs = append(n.Needs, s.solve(t))
	}
	s.chain = s.chain[:len(s.chain)-1]
	known, _ := s.shared.At(t).([]*Node)
	if i := slices.IndexFunc(known, func(m *Node) bool { return m.same(p) && slices.Equal(m.Needs, n.Needs) }); i >= 0 {
		n = known[i]
	} else {
		s.shared.Set(t, append(known, n))
	}
	s.built.Set(t, n)
	s.in.Nodes = append(s.in.Nodes, n)
	return n
}
