package registry

import (
	"sync"
	"sync/atomic"

	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// A typeCache remembers the answers to Get. It is an open-addressed table that
// only grows, so readers need no lock.
type typeCache struct {
	table atomic.Pointer[[]atomic.Pointer[cached]]
	mu    sync.Mutex // orders the writers, and guards count
	count int
}

type cached struct {
	id     typekey.ID
	slot   *slot // if link is a singleton
	scoped bool  // link is a scoped component that the container builds
	plain  bool  // link is a prototype that has nothing but a constructor
	need   need
	link   link
}

// probe returns the place that holds id, or else the free one where it belongs.
func probe(table []atomic.Pointer[cached], id typekey.ID) (*atomic.Pointer[cached], *cached) {
	for at := id.Hash(); ; at++ {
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
	_, e := probe(*table, typekey.IDOf(key))
	return e
}

func (c *typeCache) add(key any, l link) {
	e := &cached{id: typekey.IDOf(key), need: need{Type: key}, link: l}
	if l.Node != nil && l.Node.Flags.Shared() {
		e.slot = slotOf(l.Node)
	}
	if n := l.Node; n != nil && n.Flags&(wiring.Prototype|wiring.External) == wiring.Prototype {
		e.plain = n.Data.Roles&plan.ConstructorOnly != 0 && n.Data.Fault == nil
	}
	e.scoped = l.Node != nil && l.Node.Flags&(wiring.Scoped|wiring.External) == wiring.Scoped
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
