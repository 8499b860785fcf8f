package registry

import (
	"cmp"
	"slices"

	"github.com/fitscan/fit/registry/internal/fault"
)

// children are the realms that a realm has loaded. They are guarded by tree.mu.
type children struct {
	// all has each child from before its start to the end of its stop, by the level
	// in its options and then in the order of loading.
	all []*realm
	// listed says, of the realm that has this struct, that it is a child that has
	// started and not begun to stop. Only such a one is found by lookups and calls.
	listed bool
}

// attachLocked adds a child that is about to start.
func (cs *children) attachLocked(child *realm) error {
	for _, other := range cs.all {
		if other.path == child.path && !other.stage.stopping() && (!child.options.Swap || !other.children.listed) {
			return fault.New(ErrAmbiguous, "a child container of that name is already loaded; unload it first")
		}
	}
	cs.all = append(cs.all, child)
	slices.SortStableFunc(cs.all, func(a, b *realm) int { return cmp.Compare(a.options.Level, b.options.Level) })
	return nil
}

func (cs *children) detachLocked(child *realm) {
	cs.all = slices.DeleteFunc(cs.all, func(other *realm) bool { return other == child })
}

// listLocked lets lookups find a child that has started. In the same step it hides the
// one that this replaces, which it returns.
func (cs *children) listLocked(child *realm) (old *realm) {
	if old = cs.findLocked(child.path); old != nil {
		old.unlistLocked()
	}
	child.children.listed = true
	return old
}

func (r *realm) unlistLocked() { r.children.listed = false }

func (r *realm) listedLocked() bool { return r.children.listed }

// findLocked returns the listed child at path, or nil.
func (cs *children) findLocked(path string) *realm {
	for _, child := range cs.all {
		if child.path == path && child.listedLocked() {
			return child
		}
	}
	return nil
}

func (cs *children) allLocked() []*realm { return slices.Clone(cs.all) }

// family returns r and its listed descendants, parents first.
func (r *realm) family() []*realm {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	return r.descendLocked((*realm).listedLocked)
}

// descendLocked returns r and the descendants that pass keep, parents first. A nil
// keep passes all.
func (r *realm) descendLocked(keep func(*realm) bool) []*realm {
	all := []*realm{r}
	for k := 0; k < len(all); k++ {
		for _, child := range all[k].children.all {
			if keep == nil || keep(child) {
				all = append(all, child)
			}
		}
	}
	return all
}
