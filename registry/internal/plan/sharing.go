package plan

import (
	"reflect"
	"sync"

	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// ConstructorTakesNoContext reports whether n's constructor is known to have no
// context parameter. A table of format 1 says so only if the constructor cannot block.
func ConstructorTakesNoContext(n *Node) bool {
	return n.Flags&wiring.NewTakesContext == 0 && (n.Data.Roles&format2 != 0 || n.Flags&wiring.Blocks == 0)
}

// HooksTakeNoContext reports whether one of n's marked hooks or setters may have no
// context parameter. A table of format 1 does not say.
func HooksTakeNoContext(n *Node) bool {
	return n.Flags&wiring.HooksTakeContext == 0 && n.Data.Roles&format2 != 0
}

// A Footprint stands for the objects that a component's code can reach through its
// dependencies. Each object at the bottom of the graph has a bit, and all that is
// built on it has that bit too. Beyond 256 such objects bits are used again, which
// can only make two footprints overlap that need not.
type Footprint [4]uint64

// Overlaps reports whether the two components may share a dependency.
func (f Footprint) Overlaps(g Footprint) bool {
	return f[0]&g[0]|f[1]&g[1]|f[2]&g[2]|f[3]&g[3] != 0
}

func (f *Footprint) add(g Footprint) {
	for k := range f {
		f[k] |= g[k]
	}
}

// footprints are those of a plan's nodes, worked out at their first use.
type footprints struct {
	once sync.Once
	// reached is, by ID, the footprint of a node, and offered what it adds to those
	// of its holders.
	reached, offered []Footprint
	bits             int // how many the plan and its ancestors have given out
}

// FootprintOf returns the footprint of n.
func FootprintOf(n *Node) Footprint { return n.Data.Plan.findFootprints().reached[n.ID] }

func (p *Plan) findFootprints() *footprints {
	f := &p.footprints
	f.once.Do(func() {
		if p.Parent != nil {
			f.bits = p.Parent.findFootprints().bits
		}
		f.reached, f.offered = make([]Footprint, len(p.Graph.Nodes)), make([]Footprint, len(p.Graph.Nodes))
		for _, n := range p.Graph.Order {
			var reached Footprint
			for _, e := range n.Edges {
				switch {
				case !e.Strong() || e.Need < 0 || n.Needs[e.Need].Type == nil: // not given to its code
				case p.Graph.Holds(e.To):
					reached.add(f.offered[e.To.ID])
				default:
					reached.add(e.To.Data.Plan.findFootprints().offered[e.To.ID])
				}
			}
			f.reached[n.ID], f.offered[n.ID] = reached, reached
			if reached == (Footprint{}) && isSharedObject(n) {
				f.offered[n.ID][f.bits/64%len(reached)] = 1 << (f.bits % 64)
				f.bits++
			}
		}
	})
	return f
}

// isSharedObject reports whether the holders of n have something in common that they
// could change. Numbers, strings and settings are only read.
func isSharedObject(n *Node) bool {
	kind := typekey.Type(n.Type).Kind()
	return n.Flags.Shared() && n.Flags&wiring.Bound == 0 && kind > reflect.Complex128 && kind != reflect.String
}
