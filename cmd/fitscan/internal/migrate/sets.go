package migrate

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/source"
	"github.com/fitscan/fit/cmd/fitscan/internal/migrate/wire"
	"github.com/fitscan/fit/scan/folder"
)

// A set is a declaration that only wire has a use for: provider sets, or a stub.
// A stub calls wire.Build in a file without the wireinject tag. wire cannot
// replace it, so it returns nothing of use.
type set struct {
	file  *source.File
	names []*ast.Ident
	stub  *ast.FuncDecl
	uses  []*set
	// user is a place where code that stays refers to it.
	user token.Pos
}

// reach adds s, and all that it uses, to found.
func (s *set) reach(found map[*set]bool) {
	if !found[s] {
		found[s] = true
		for _, used := range s.uses {
			used.reach(found)
		}
	}
}

// removeSets removes the sets that nothing refers to any more, among those that
// lie in the migrated folder or that its injectors used. It warns of the rest.
func (m *migration) removeSets() {
	sets := m.findSets()
	involved, live := map[*set]bool{}, map[*set]bool{}
	m.linkSets(sets).reach(involved)
	for _, s := range sets {
		if folder.Within(m.Dir, s.file.Path) {
			involved[s] = true
		}
	}
	for _, s := range sets {
		if s.user.IsValid() || !involved[s] {
			s.reach(live)
		}
	}
	for _, s := range sets {
		if involved[s] && s.user.IsValid() {
			m.problems.Warnf(s.names[0].Pos(), "delete it when that use is gone", "%s stays, and with it the import of wire, since %s refers to it",
				s.names[0].Name, m.problems.Position(s.user))
		}
		if live[s] {
			m.keepsWire[s.file] = true
		} else if s.stub != nil {
			m.problems.Warnf(s.stub.Name.Pos(), "", "%s is removed: it calls wire.Build without the %s tag, so it is no injector, and nothing calls it",
				s.stub.Name.Name, wire.Tag)
			s.file.Remove(s.stub.Doc, s.stub)
		}
	}
	isLive := func(spec ast.Spec) bool { return sets[spec] == nil || live[sets[spec]] }
	m.eachDecl(func(f *source.File, d ast.Decl) {
		decl, ok := d.(*ast.GenDecl)
		if !ok || len(decl.Specs) == 0 {
			return
		}
		if !slices.ContainsFunc(decl.Specs, isLive) {
			f.Remove(decl.Doc, decl)
			return
		}
		for _, spec := range decl.Specs {
			if !isLive(spec) {
				f.Remove(spec.(*ast.ValueSpec).Doc, spec)
			}
		}
	})
}

// eachDecl visits the hand-written declarations that may involve wire, in the
// modules that are migrated.
func (m *migration) eachDecl(visit func(*source.File, ast.Decl)) {
	for _, p := range m.prog.Own {
		if p.Info == nil || !slices.Contains(m.modules, p.Module.Dir) {
			continue
		}
		for _, f := range p.Files {
			if !ast.IsGenerated(f.AST) {
				for _, d := range f.AST.Decls {
					visit(f, d)
				}
			}
		}
	}
}

// findSets returns the sets by their syntax.
func (m *migration) findSets() map[ast.Node]*set {
	sets := map[ast.Node]*set{}
	m.eachDecl(func(f *source.File, d ast.Decl) {
		switch d := d.(type) {
		case *ast.FuncDecl:
			if d.Recv == nil && wire.IsStub(f, d) {
				sets[d] = &set{file: f, names: []*ast.Ident{d.Name}, stub: d}
			}
		case *ast.GenDecl:
			isOther := func(id *ast.Ident) bool { return !wire.IsMarker(f.Package.Info.Defs[id]) }
			for _, spec := range d.Specs {
				if spec, ok := spec.(*ast.ValueSpec); ok && !slices.ContainsFunc(spec.Names, isOther) {
					sets[spec] = &set{file: f, names: spec.Names}
				}
			}
		}
	})
	return sets
}

// linkSets fills in the uses and the user of each set. It returns a set that
// uses what the migrated injectors did.
func (m *migration) linkSets(sets map[ast.Node]*set) *set {
	byObject := map[types.Object]*set{}
	injectors, owners := &set{}, map[ast.Node]*set{}
	for n, s := range sets {
		owners[n] = s
		for _, id := range s.names {
			byObject[s.file.Package.Info.Defs[id]] = s
		}
	}
	for _, r := range m.roots {
		for _, in := range r.injectors {
			owners[in.Decl.Body] = injectors
		}
	}
	refer := func(owner *set, id *ast.Ident, obj types.Object) {
		switch s := byObject[obj]; {
		case s == nil || obj == nil:
		case owner != nil:
			owner.uses = append(owner.uses, s)
		case !s.user.IsValid():
			s.user = id.Pos()
		}
	}
	var walk func(*types.Info, ast.Node, *set)
	walk = func(info *types.Info, top ast.Node, owner *set) {
		ast.Inspect(top, func(n ast.Node) bool {
			if n != top && owners[n] != nil {
				walk(info, n, owners[n])
				return false
			}
			if id, ok := n.(*ast.Ident); ok {
				refer(owner, id, info.Uses[id])
			}
			return true
		})
	}
	for _, p := range m.prog.Own {
		if p.Info == nil {
			continue
		}
		for _, f := range p.Files {
			walk(p.Info, f.AST, nil)
		}
		var names []string
		for obj := range byObject {
			if obj != nil && obj.Pkg() == p.Types {
				names = append(names, obj.Name())
			}
		}
		for _, f := range m.unbuilt {
			if _, gone := m.changes[f.Path]; !gone {
				for _, id := range m.prog.Mentions(f, p, names) {
					refer(nil, id, p.Types.Scope().Lookup(id.Name))
				}
			}
		}
	}
	return injectors
}
