package registry

import (
	"slices"
	"weak"

	"github.com/fitscan/fit/registry/wiring"
)

// followers lists the Providers and Refs that long-lived instances hold. A refresh moves
// them on at once, since one that is seldom used would otherwise keep the old plan and the
// old instance from being collected. It is guarded by tree.mu.
type followers struct {
	handles []weak.Pointer[handle] // some have been collected with their holders
}

// follow lists h, unless it goes to something that ends with a request.
func (b *builder) follow(h *handle) {
	inAggregate := b.depth > 0 && b.top.node.Load().Flags&wiring.Aggregate != 0
	if b.scope != nil || !b.inSingleton && b.tx == nil && !inAggregate {
		return
	}
	pointer, f := weak.Make(h), &b.tree.followers
	b.tree.mu.Lock()
	defer b.tree.mu.Unlock()
	if len(f.handles) == cap(f.handles) {
		f.pruneLocked()
		f.handles = slices.Grow(f.handles, len(f.handles))
	}
	f.handles = append(f.handles, pointer)
}

func (f *followers) pruneLocked() {
	f.handles = slices.DeleteFunc(f.handles, func(p weak.Pointer[handle]) bool { return p.Value() == nil })
}

// moveFollowers points the handles to the committed graph.
func (t *tree) moveFollowers() {
	t.mu.Lock()
	t.followers.pruneLocked()
	all := slices.Clone(t.followers.handles)
	t.mu.Unlock()
	for _, pointer := range all {
		if h := pointer.Value(); h != nil {
			h.catchUp()
		}
	}
}
