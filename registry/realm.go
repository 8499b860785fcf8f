package registry

import (
	"cmp"
	"errors"
	"path"
	"slices"

	"github.com/fitscan/fit/registry/internal/setup"
)

// A realm is a container that is started and stopped as a whole: the root or a loaded
// child, with the child containers of its registrars. Each field that can change has a
// type of its own, which says what guards it.
type realm struct {
	tree      *tree
	container Container
	parent    *Container // that has loaded it; nil for the root
	name      string     // given to Load
	path      string     // the names from the root down, joined by "/"
	options   *setup.Container

	stage      stage        // how far it has come, from created to stopped
	editions   editions     // its plans
	singletons singletons   // its singletons
	aggregates store        // the aggregates that lookups outside a scope have asked for
	lookups    lookups      // the lookups outside a scope that are running constructors
	scopes     scopes       // its open scopes
	children   children     // the realms that it has loaded
	startups   startupQueue // the start callbacks that have yet to run
	runs       runs         // its run methods
	late       late         // what its stop had to leave for later
}

func newRealm(t *tree, parent *Container, name string, module *Module, opts []Option) (*realm, error) {
	o := setup.Apply(opts)
	if o.Key != nil {
		return nil, errors.New("registry.Key is an option of Scope only")
	}
	r := &realm{tree: t, parent: parent, name: name, options: o.ForContainer()}
	r.container.realm = r
	if parent != nil {
		r.path = path.Join(parent.Path(), name)
		inherit(r.options, parent.realm.options)
	}
	r.singletons.init(t)
	r.lookups.init(t)
	return r, r.editions.init(r, module, o.Supplies)
}

// inherit gives a child the options of its parent that are not about components.
func inherit(o, parent *setup.Container) {
	o.Logger, o.StopTimeout = cmp.Or(o.Logger, parent.Logger), cmp.Or(o.StopTimeout, parent.StopTimeout)
	o.Listeners = slices.Concat(parent.Listeners, o.Listeners)
	o.Sequential, o.ParallelStop = o.Sequential || parent.Sequential, o.ParallelStop || parent.ParallelStop
}

// within reports whether r is ancestor, or one of its descendants.
func (r *realm) within(ancestor *realm) bool {
	for r != ancestor && r.parent != nil {
		r = r.parent.realm
	}
	return r == ancestor
}

// lineage returns r and its ancestors, nearest first.
func (r *realm) lineage() []*realm {
	all := []*realm{r}
	for r.parent != nil {
		r = r.parent.realm
		all = append(all, r)
	}
	return all
}
