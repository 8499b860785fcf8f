package resolve

import (
	"fmt"
	"go/types"

	"github.com/fitscan/fit/annotations"
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/typeset"
)

// nearShapes returns hints for a need that is met if it is written a little
// differently.
func (r *resolver) nearShapes(p *problem) []string {
	want := r.Types.Type(p.Want.Type)
	var hints []string
	for _, t := range variants(want) {
		if r.provides(p, t) {
			hints = append(hints, fmt.Sprintf("%s can be injected; take that type instead", typeset.Text(t)))
		}
	}
	switch u := want.Underlying().(type) {
	case *types.Pointer:
		if len(hints) == 0 && types.IsInterface(u.Elem()) {
			hints = append(hints, fmt.Sprintf("%s is an interface; take it, not a pointer to it", typeset.Text(u.Elem())))
		}
	case *types.Signature:
		if u.Params().Len() == 0 && u.Results().Len() > 0 && r.provides(p, u.Results().At(0).Type()) {
			hints = append(hints, fmt.Sprintf("to defer the lookup, take registry.Provider[%s]", typeset.Text(u.Results().At(0).Type())))
		}
	}
	return hints
}

// variants lists the types that one might write t for.
func variants(t types.Type) []types.Type {
	switch u := t.Underlying().(type) {
	case *types.Pointer:
		return []types.Type{u.Elem()}
	case *types.Slice:
		return []types.Type{u, types.NewPointer(t)}
	case *types.Map:
		return []types.Type{types.NewMap(types.Typ[types.String], u.Elem()), types.NewPointer(t)}
	case *types.Chan:
		return []types.Type{types.NewChan(types.SendRecv, u.Elem())}
	}
	return []types.Type{types.NewPointer(t)}
}

// provides reports whether the asker of p would get something if it asked for t.
func (r *resolver) provides(p *problem, t types.Type) bool {
	other := need{Type: r.Types.Add(t).Key, Tag: p.Want.Tag, Flags: p.Want.Flags & wiring.AnyTag}
	if other.Type == p.Want.Type {
		return false
	}
	if l, failure := p.Node.Space.Match(&other, p.Node); failure == nil {
		return !emptyCollection(l)
	}
	for _, g := range r.generics {
		if args, _ := r.Infer(g, t); args != nil {
			return true
		}
	}
	return false
}

func emptyCollection(l link) bool {
	return l.Group != nil && len(l.Group.Items) == 0 && (l.Group.Shape == wiring.Slice || l.Group.Shape == wiring.Map)
}

// warnOfEmptyCollections reports each []T that stays empty while there are
// components of type *T, and the reverse.
func (r *resolver) warnOfEmptyCollections(g *graph) {
	for _, n := range g.Nodes {
		for i, l := range n.Links() {
			if !emptyCollection(l) {
				continue
			}
			_, element := r.Types.Shape(l.Group.Type)
			if typeset.Base(r.Types.Type(element)) == nil {
				continue
			}
			for o := range n.Space.OfType(r.Types.Flip(element)) {
				if o != n {
					r.list.At(n.Data.Needs[i].Pos, "the %s that %s takes is empty", r.Types.Describe(l.Group.Type), n.Name).Warn(annotations.EmptyCollection).
						Hint("%s has the type %s; collect that", o, r.Types.Describe(o.Type))
					break
				}
			}
		}
	}
}
