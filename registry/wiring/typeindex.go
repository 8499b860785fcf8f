package wiring

import "math/bits"

// A typeIndex holds what a space has for each type. It is an open-addressed table
// without pointers, so the collector need not scan it. One probe answers a need.
type typeIndex struct {
	entries []typeEntry // their number is a power of two
	count   int
}

// A typeEntry names nodes by their place in Space.Nodes, plus 1, so that 0 is none.
type typeEntry struct {
	id TypeID // 0 if the entry is free
	// last is the last node of exactly that type.
	last int32
	// sole is the plain singleton that meets every ordinary request for the type, if
	// there is one: the only node of the type, or the only implementer.
	sole int32
}

// find returns the entry for id, or else the free one where it belongs.
func (x *typeIndex) find(id TypeID) *typeEntry {
	const goldenRatio = 0x9e3779b97f4a7c15
	for at := uint64(id) * goldenRatio >> 32; ; at++ {
		if e := &x.entries[at&uint64(len(x.entries)-1)]; e.id == id || e.id == 0 {
			return e
		}
	}
}

// add returns the entry for id, which it makes if need be.
func (x *typeIndex) add(id TypeID) *typeEntry {
	if x.count*4 >= len(x.entries)*3 {
		x.reserve(x.count)
	}
	e := x.find(id)
	if e.id == 0 {
		e.id = id
		x.count++
	}
	return e
}

// reserve makes room for at least count types and half as many again.
func (x *typeIndex) reserve(count int) {
	old := x.entries
	x.entries = make([]typeEntry, 2<<bits.Len(uint(max(count, 2))))
	for _, e := range old {
		if e.id != 0 {
			*x.find(e.id) = e
		}
	}
}
