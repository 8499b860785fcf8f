package resolve

import (
	"github.com/fitscan/fit/registry/wiring"
	"github.com/fitscan/fit/scan/internal/typeset"
)

// An index is the wiring.Types of one graph.
type index struct {
	*typeset.Set
	spaces map[*space]*spaceIndex
	ids    map[string]wiring.TypeID
}

// ID implements wiring.Types.
func (x *index) ID(key string) wiring.TypeID {
	if x.ids == nil {
		x.ids = map[string]wiring.TypeID{"": 0}
	}
	id, ok := x.ids[key]
	if !ok {
		id = wiring.TypeID(len(x.ids))
		x.ids[key] = id
	}
	return id
}

type spaceIndex struct {
	byMethod     map[string][]*node
	implementers map[string][]*node
	invalid      []typeset.Method // those with a type error in their signature
}

// Implementers implements wiring.Types. It tries only the nodes that have the
// interface's rarest method, so that matching stays linear.
func (x *index) Implementers(s *space, iface, _ string) []*node {
	in := x.of(s)
	found, ok := in.implementers[iface]
	if ok {
		return found
	}
	candidates := s.Nodes
	for _, m := range x.Methods(iface) {
		if with := in.byMethod[m.Key]; len(with) < len(candidates) {
			candidates = with
		}
	}
	for _, n := range candidates {
		if x.Fits(n.Type, iface) {
			found = append(found, n)
		}
	}
	in.implementers[iface] = found
	return found
}

// Known implements wiring.Types. fitscan always makes the full search.
func (*index) Known(*space, string, string) []*node { return nil }

func (x *index) of(s *space) *spaceIndex {
	if in := x.spaces[s]; in != nil {
		return in
	}
	in := &spaceIndex{byMethod: map[string][]*node{}, implementers: map[string][]*node{}}
	for _, n := range s.Nodes {
		for _, m := range x.Methods(n.Type) {
			in.byMethod[m.Key] = append(in.byMethod[m.Key], n)
			if typeset.Invalid(m.Key) {
				in.invalid = append(in.invalid, m)
			}
		}
	}
	if x.spaces == nil {
		x.spaces = map[*space]*spaceIndex{}
	}
	x.spaces[s] = in
	return in
}
