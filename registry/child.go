package registry

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/setup"
)

// Load starts a child container from a module, and calls its run methods. It
// works while c serves, and leaves c's own components as they are. If the child
// fails to start, nothing of it remains.
//
// The child sees its own components, then c's, then what farther ancestors
// export. Its configuration is the block called name in c's, over the sources of
// [WithConfig]. It stops before c does, or alone if a run method of its fails.
func (c *Container) Load(ctx context.Context, name string, module *Module, opts ...Option) (*Container, error) {
	if c.scope != nil {
		return nil, c.whole("Load")
	}
	if name == "" || name == "." || name == ".." || strings.Contains(name, "/") {
		return nil, fmt.Errorf("cannot load %q: a child container needs a name without a slash", name)
	}
	ctx = orBackground(ctx)
	v, _, err := c.view()
	if err != nil {
		return nil, err
	}
	if v.Plan.ViewAt(path.Join(c.Path(), name)) != nil {
		return nil, fault.New(ErrAmbiguous, "cannot load %q: a registrar has a child container of that name", name)
	}
	child, err := newRealm(c.realm.tree, v.container, name, module, opts)
	if err == nil {
		err = c.realm.attach(child)
	}
	if err == nil {
		err = child.start(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot load %q: %w", name, err)
	}
	old := c.realm.list(child)
	if listed := child.options.Listed; listed != nil {
		listed()
	}
	if old != nil {
		stopCtx, cancel := old.fresh(ctx)
		defer cancel()
		child.logError(ctx, "the container that was replaced did not stop cleanly", old.stop(stopCtx, true))
	}
	if _, err := child.launch(ctx); err != nil {
		return nil, err
	}
	return &child.container, nil
}

// inherit gives a child the options of its parent that are not about components.
func (r *realm) inherit(parent *setup.Container) {
	o := r.options
	o.Logger, o.StopTimeout = cmp.Or(o.Logger, parent.Logger), cmp.Or(o.StopTimeout, parent.StopTimeout)
	o.Listeners, o.Sequential = slices.Concat(parent.Listeners, o.Listeners), o.Sequential || parent.Sequential
}

func (r *realm) attach(child *realm) error {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	if r.stopping != nil {
		return ErrStopped
	}
	for _, other := range r.children {
		if other.path == child.path && other.stopping == nil && (!child.options.Swap || !other.listed) {
			return fault.New(ErrAmbiguous, "a child container of that name is already loaded; unload it first")
		}
	}
	r.children = append(r.children, child)
	slices.SortStableFunc(r.children, func(a, b *realm) int { return cmp.Compare(a.options.Level, b.options.Level) })
	return nil
}

// list lets lookups find a child that has started, in the same step hiding the
// one that it replaces, which it returns.
func (r *realm) list(child *realm) (old *realm) {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	if child.stopping != nil {
		return nil
	}
	if old = r.child(child.path); old != nil {
		old.listed = false
	}
	child.listed = true
	r.tree.reroute()
	return old
}

// child returns the listed child at path, or nil. tree.mu is held.
func (r *realm) child(path string) *realm {
	for _, child := range r.children {
		if child.path == path && child.listed {
			return child
		}
	}
	return nil
}

// Unload stops the child container that Load started under name, as Stop does.
func (c *Container) Unload(ctx context.Context, name string) error {
	r := c.realm
	r.tree.mu.Lock()
	child := r.child(path.Join(c.Path(), name))
	r.tree.mu.Unlock()
	switch {
	case child != nil:
		return child.stop(orBackground(ctx), true)
	case r.stage() == lifecycle.Stopped:
		return ErrStopped
	}
	return fault.New(ErrNotFound, "cannot unload %q: no child container of that name is loaded", name)
}

// Child returns the child container called name: one that was loaded, or a
// registrar's, which has the registrar's name.
func (c *Container) Child(name string) (*Container, error) {
	v, _, err := c.view()
	if err != nil {
		return nil, err
	}
	for _, child := range v.children() {
		if child.Space.Path == path.Join(c.Path(), name) {
			return child.container, nil
		}
	}
	return nil, fault.New(ErrNotFound, "there is no child container called %q", name)
}

// children returns the containers directly below v.
func (v *view) children() []*view {
	var found []*view
	r := v.container.realm
	for _, other := range v.Plan.Views {
		if other.Space.Parent == v.Space {
			found = append(found, &view{View: other, container: r.containerOf(other)})
		}
	}
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	for _, child := range r.children {
		if child.listed && child.parent.branch == v.container.branch {
			found = append(found, &child.edition.Load().views[0])
		}
	}
	return found
}

// family returns r and its listed descendants, parents first.
func (r *realm) family() []*realm {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	return r.descend(func(child *realm) bool { return child.listed })
}

// descend returns r and the descendants that pass keep, parents first. tree.mu
// is held.
func (r *realm) descend(keep func(*realm) bool) []*realm {
	all := []*realm{r}
	for k := 0; k < len(all); k++ {
		for _, child := range all[k].children {
			if keep(child) {
				all = append(all, child)
			}
		}
	}
	return all
}
