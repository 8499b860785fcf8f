package plan

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/stereotype"
)

// An absence is a component that is not active.
type absence struct {
	name, pkg string
	// why completes a sentence that starts with the name.
	why string
	typ any            // nil for a decorator or an invoked function
	def *gen.Component // nil for a registration
}

// notSupplied is why an external singleton that has no value is absent.
const notSupplied = "is external: pass it with registry.Supply"

// Unsupplied describes the external singletons of v that have no value.
func (v *View) Unsupplied() []stereotype.Metadata {
	var found []stereotype.Metadata
	for _, a := range v.absent {
		if a.why == notSupplied {
			n := define(&Node{Space: v.Space}, a.def, a.pkg, 0)
			n.Data.findings = &v.Plan.noFindings
			found = append(found, *describeNode(n))
		}
	}
	return found
}

// absenceHints explains a failed request by the components that are not active.
func (v *View) absenceHints(problem *Problem) []string {
	if problem.Kind != wiring.NotFound {
		return nil
	}
	var hints []string
	for s := v.Space; s != nil; s = s.Parent {
		p := s.Types.(*Plan)
		absent := p.Views[s.Index].absent
		if s.Index == 0 {
			absent = slices.Concat(absent, p.orphans())
		}
		for _, a := range absent {
			if a.wouldMeet(&problem.Want) {
				hints = append(hints, cmp.Or(a.name, typekey.Describe(a.typ))+" "+a.why)
				if a.why == notSupplied && problem.Node != nil && problem.Node.Flags&wiring.Scoped != 0 {
					hints = append(hints, "to supply it to each scope, mark its declaration //fit:scoped too")
				}
			}
		}
	}
	return hints
}

func (a absence) wouldMeet(want *Need) bool {
	switch {
	case a.typ == nil:
		return false
	case want.Name == "":
		return typekey.Fits(a.typ, want.Type)
	}
	_, identifier, _ := strings.Cut(a.name, ".")
	return want.Name == a.name || want.Name == a.pkg+"."+identifier || a.def != nil && a.def.More != nil && slices.Contains(a.def.More.Aliases, want.Name)
}

// orphans lists the components that are in no container because none of their
// parents is. Only a failure needs them, so they are not kept.
func (p *Plan) orphans() []absence {
	var absent []absence
	offered := map[*gen.Component]bool{}
	for _, n := range p.Graph.Nodes {
		offered[n.Data.Def] = true
	}
	for above := p; above != nil; above = above.Parent {
		for _, v := range above.Views {
			absent = append(absent, v.absent...)
		}
		if above == p {
			for _, a := range absent {
				offered[a.def] = true
			}
		}
	}
	waiting := slices.DeleteFunc(p.catalog.declaredNodes(), func(n *Node) bool {
		return len(More(n).Parents) == 0 || offered[n.Data.Def] || !n.Flags.IsComponent()
	})
	first := len(absent)
	add := func(n *Node, why string) {
		absent = append(absent, absence{name: n.Name, pkg: n.Package, why: why, typ: n.Type, def: n.Data.Def})
	}
	for k := 0; k < len(absent); k++ { // absent grows, since an orphan may be a parent too
		parent := absent[k]
		waiting = slices.DeleteFunc(waiting, func(n *Node) bool {
			follows := parent.typ != nil && p.Graph.IsParent(&Node{Type: parent.typ}, n)
			if follows {
				add(n, "is off, since its parent "+parent.name+" "+parent.why)
			}
			return follows
		})
	}
	for _, n := range waiting {
		add(n, "is off, since its parent "+typekey.Describe(More(n).Parents[0])+" is not among the active components that it can see")
	}
	return absent[first:]
}
