package registry

// followers lists the Providers and Refs that singletons hold. A refresh moves them
// on at once, since one that is seldom used would otherwise keep the old plan and the
// old instance from being collected. It is guarded by tree.mu.
type followers struct {
	byOwner map[*instance][]*handle
}

// follow lists h under the singleton that is being built, if there is one.
func (b *builder) follow(h *handle) {
	if !b.inSingleton {
		return
	}
	owner := b.top
	owner.extras() // so that its destruction comes to forgetLocked
	t := b.tree
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.followers.byOwner == nil {
		t.followers.byOwner = map[*instance][]*handle{}
	}
	t.followers.byOwner[owner] = append(t.followers.byOwner[owner], h)
}

func (f *followers) forgetLocked(owner *instance) { delete(f.byOwner, owner) }

// moveFollowers points the handles of live instances to the committed graph.
func (t *tree) moveFollowers() {
	var all []*handle
	t.mu.Lock()
	for _, handles := range t.followers.byOwner {
		all = append(all, handles...)
	}
	t.mu.Unlock()
	for _, h := range all {
		h.catchUp()
	}
}
