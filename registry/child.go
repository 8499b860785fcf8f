package registry

import (
	"context"
	"fmt"
	"path"
	"strings"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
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
		child.logError(ctx, "the container that was replaced did not stop cleanly", old.stop(stopCtx))
	}
	if err := child.launch(ctx); err != nil {
		return nil, err
	}
	return &child.container, nil
}

func (r *realm) attach(child *realm) error {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	if r.stage.stopping() {
		return ErrStopped
	}
	return r.children.attachLocked(child)
}

// list shows a child that has started, and returns the one that it replaces, or nil.
func (r *realm) list(child *realm) (old *realm) {
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	if child.stage.stopping() {
		return nil
	}
	old = r.children.listLocked(child)
	r.tree.routes.expireLocked()
	return old
}

// Unload stops the child container that Load started under name, as Stop does.
func (c *Container) Unload(ctx context.Context, name string) error {
	r := c.realm
	r.tree.mu.Lock()
	child := r.children.findLocked(path.Join(c.Path(), name))
	r.tree.mu.Unlock()
	switch {
	case child != nil:
		return child.stop(orBackground(ctx))
	case r.stage.current() == lifecycle.Stopped:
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
			found = append(found, &view{View: other, container: r.editions.containerOf(other)})
		}
	}
	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	for _, child := range r.children.allLocked() {
		if child.listedLocked() && child.parent.branch == v.container.branch {
			e, _ := child.editions.current()
			found = append(found, &e.views[0])
		}
	}
	return found
}
