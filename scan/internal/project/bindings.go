package project

import (
	"go/types"
	"slices"

	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/report"
	"github.com/fitscan/fit/scan/internal/resolve"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// fewComponents is the size up to which trying every component for an interface
// costs the container next to nothing. Such a root has no bindings, so its file
// changes only with its list of packages.
const fewComponents = 50

// bindingsOf lists the bindings of r for each package that has components. The
// packages must have been merged, which gives the components their constraints.
func (p *pass) bindingsOf(r *root) []model.Bindings {
	var components []*collect.Component
	var groups []model.Bindings
	groupOf := map[*collect.Component]int{}
	for _, pkg := range sorted(r.all) {
		own := slices.DeleteFunc(slices.Clone(p.collected[pkg.Path].Components), func(c *collect.Component) bool {
			return c.Constraint != "" || c.Generic != nil || c.Broken
		})
		if len(own) == 0 {
			continue
		}
		slices.SortStableFunc(own, func(a, b *collect.Component) int { return report.Compare(a.Pos, b.Pos) })
		for _, c := range own {
			groupOf[c] = len(groups)
		}
		components, groups = append(components, own...), append(groups, model.Bindings{Package: pkg.Path})
	}
	if len(components) <= fewComponents {
		return nil
	}
	for i, interfaces := range resolve.Implemented(p.collector, components) {
		group := &groups[groupOf[components[i]]]
		for _, iface := range interfaces {
			group.List = append(group.List, model.Binding{
				Interface: iface.Name, Type: p.nameInRegistry(r, iface.Type),
				Component: components[i].Name, Implementer: p.nameInRegistry(r, p.collector.Types.Type(components[i].Type.Key)),
			})
		}
	}
	return groups
}

// nameInRegistry spells t for the registry of r, if t is a plain exported type, or a
// pointer to one, of a package that r scans and can import in every build. The
// container finds such a type faster than a name.
func (p *pass) nameInRegistry(r *root, t types.Type) model.Code {
	var star model.Code
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		star, t = "*", pointer.Elem()
	}
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || r.module || named.TypeArgs() != nil || !named.Obj().Exported() || p.collector.Env.Constraint(named.Obj()) != "" {
		return ""
	}
	pkg := r.all[named.Obj().Pkg().Path()]
	if pkg == nil || !pkg.Module.Own || p.linked(r, pkg) || !typeset.CanImport(r.outPath, pkg.Path) {
		return ""
	}
	return star + typeset.Name(named.Obj())
}
