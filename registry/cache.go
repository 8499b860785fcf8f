package registry

import (
	"reflect"
	"sync"
	"sync/atomic"
)

// A typeCache remembers the answers to Get. It is an open-addressed table that
// only grows, so readers need no lock.
type typeCache struct {
	table atomic.Pointer[[]atomic.Pointer[cached]]
	mu    sync.Mutex
	count int
}

type cached struct {
	id   uintptr
	slot *slot // if link is a singleton
	need need
	link link
}

// typeID is the address of a key's type descriptor, which never moves.
func typeID(key any) uintptr {
	if key == nil {
		return 0
	}
	return reflect.ValueOf(reflect.TypeOf(key)).Pointer()
}

func scatter(id uintptr) uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	return uint64(id) * goldenRatio >> 32
}

// probe returns the place that holds id, or else the free one where it belongs.
func probe(table []atomic.Pointer[cached], id uintptr) (*atomic.Pointer[cached], *cached) {
	for at := scatter(id); ; at++ {
		place := &table[at&uint64(len(table)-1)]
		if e := place.Load(); e == nil || e.id == id {
			return place, e
		}
	}
}

func (c *typeCache) find(key any) *cached {
	table := c.table.Load()
	if table == nil {
		return nil
	}
	_, e := probe(*table, typeID(key))
	return e
}

func (c *typeCache) add(key any, l link) {
	e := &cached{id: typeID(key), need: need{Type: key}, link: l}
	if l.Node != nil && l.Node.Flags.Shared() {
		e.slot = l.Node.Data.slot
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	var table []atomic.Pointer[cached]
	if p := c.table.Load(); p != nil {
		table = *p
	}
	if c.count*2 >= len(table) {
		larger := make([]atomic.Pointer[cached], max(16, len(table)*2))
		for k := range table {
			if old := table[k].Load(); old != nil {
				place, _ := probe(larger, old.id)
				place.Store(old)
			}
		}
		table = larger
		c.table.Store(&larger)
	}
	if place, old := probe(table, e.id); old == nil {
		place.Store(e)
		c.count++
	}
}
