package resolve

import (
	"go/types"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/collect"
	"github.com/fitscan/fit/scan/internal/typeset"
	"github.com/fitscan/fit/scan/model"
)

// An Interface is a defined interface type, with its name as package reflect spells it.
type Interface struct {
	Type types.Type
	Name string
}

// Implemented lists, for each of components, the interfaces that it implements
// and that any of them asks for, sorted by name.
//
// The result is written to a file that all builds share, so components must not
// hang on a build constraint, and methods that do are taken to be missing.
func Implemented(c *collect.Collector, components []*collect.Component) [][]Interface {
	all, exact := &space{}, map[string]bool{}
	for i, comp := range components {
		if comp.Flags.IsComponent() {
			all.Nodes = append(all.Nodes, &node{ID: int32(i), Type: comp.Type.Key, Data: comp})
			exact[comp.Type.Key] = exact[comp.Type.Key] || comp.Flags&wiring.Default == 0
		}
	}
	x, seen := &index{Set: c.Types}, map[string]bool{}
	implemented := make([][]Interface, len(components))
	for _, comp := range components {
		for _, need := range comp.Needs {
			key := soughtInterface(c, need)
			if key == "" || exact[key] || seen[key] {
				continue
			}
			seen[key] = true
			for _, n := range x.Implementers(all, key, "") {
				lacks := func(m typeset.Method) bool { return !slices.Contains(n.Data.Methods, m.Name()) }
				if !slices.ContainsFunc(c.Types.Methods(key), lacks) {
					implemented[n.ID] = append(implemented[n.ID], Interface{c.Types.Type(key), runtimeName(c.Types.Type(key), key)})
				}
			}
		}
	}
	for _, interfaces := range implemented {
		slices.SortFunc(interfaces, func(a, b Interface) int { return strings.Compare(a.Name, b.Name) })
	}
	return implemented
}

// soughtInterface returns the key of the defined interface among whose
// implementers need picks one, or "". A collection has none: the container tries
// every component for it, so that stale bindings cannot leave an element out.
func soughtInterface(c *collect.Collector, need model.Need) string {
	if need.Name != "" {
		return ""
	}
	key := need.Type.Key
	shape, x := c.Types.Shape(key)
	for shape == wiring.Provider || shape == wiring.Ref {
		key = x
		shape, x = c.Types.Shape(key)
	}
	named, _ := types.Unalias(c.Types.Type(key)).(*types.Named)
	if shape != wiring.Interface || named == nil || named.Obj().Pkg() == nil {
		return ""
	}
	methods := c.Types.Methods(key)
	if len(methods) == 0 || slices.ContainsFunc(methods, func(m typeset.Method) bool { return c.Env.Constraint(m.Func) != "" }) {
		return ""
	}
	return key
}

// runtimeName spells a defined type, whose key is given, as package reflect does.
func runtimeName(t types.Type, key string) string {
	if pkg := typeset.Base(t).Obj().Pkg(); pkg.Name() == "main" {
		key = "main" + strings.TrimPrefix(key, pkg.Path())
	}
	return strings.ReplaceAll(key, ", ", ",")
}
