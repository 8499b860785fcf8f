package plan

import "github.com/fitscan/fit/registry/wiring"

// Invoked lists the functions that the start calls, in the order of the calls.
func (p *Plan) Invoked() []*Node {
	var found []*Node
	for _, s := range p.Graph.Spaces {
		for _, n := range s.Auxiliary {
			if n.Flags&wiring.Invoked != 0 && n.Data.Roles&Unwanted == 0 {
				found = append(found, n)
			}
		}
	}
	wiring.Sort(found)
	return found
}
