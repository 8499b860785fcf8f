package plan

import (
	"sync"

	"github.com/fitscan/fit/registry/gen"
)

// A Slot is a component's identity from plan to plan. [Catalog.NewSlots] makes
// them. A plan only hands them on and compares them, and never looks inside.
type Slot any

// assignSlots gives each node the slot that it had before, or a new one.
func (p *Plan) assignSlots(previous *Plan) {
	missing := len(p.Graph.Nodes)
	if previous != nil {
		type identity struct {
			def        *gen.Component
			path, name string
		}
		slots := make(map[identity]Slot, len(previous.Graph.Nodes))
		for _, n := range previous.Graph.Nodes {
			slots[identity{n.Data.Def, n.Space.Path, n.Name}] = n.Data.Slot
		}
		for _, n := range p.Graph.Nodes {
			if n.Data.Slot = slots[identity{n.Data.Def, n.Space.Path, n.Name}]; n.Data.Slot != nil {
				missing--
			}
		}
	}
	next := p.catalog.NewSlots(missing)
	for _, n := range p.Graph.Nodes {
		if n.Data.Slot == nil {
			n.Data.Slot = next()
		}
	}
}

// A slotIndex finds nodes by slot. Only refreshes need it, so it is made late.
type slotIndex struct {
	once    sync.Once
	nodes   map[Slot]*Node
	holders map[Slot][]Hop
}

func (p *Plan) indexSlots() {
	p.index.nodes = make(map[Slot]*Node, len(p.Graph.Nodes))
	p.index.holders = make(map[Slot][]Hop, len(p.Graph.Nodes))
	for _, n := range p.Graph.Nodes {
		p.index.nodes[n.Data.Slot] = n
		for _, e := range n.Edges {
			p.index.holders[e.To.Data.Slot] = append(p.index.holders[e.To.Data.Slot], Hop{From: n, Edge: e})
		}
	}
}

// NodeOf returns the node that has the slot in p or its ancestors, or nil.
func (p *Plan) NodeOf(s Slot) *Node {
	for ; p != nil; p = p.Parent {
		p.index.once.Do(p.indexSlots)
		if n := p.index.nodes[s]; n != nil {
			return n
		}
	}
	return nil
}

// HoldersOf lists the edges that lead from nodes of p to the slot.
func (p *Plan) HoldersOf(s Slot) []Hop {
	p.index.once.Do(p.indexSlots)
	return p.index.holders[s]
}
