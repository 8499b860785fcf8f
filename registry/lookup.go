package registry

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// Get returns what a constructor parameter of type T would be given, building it
// if need be. Once a singleton is built, Get neither locks nor allocates.
//
// The build has the context of the scope, or else the background context; to
// pass another, get a [Provider]. The container does not remember the lookup, so
// the caller is not rebuilt when the result is refreshed.
func Get[T any](c *Container) (T, error) {
	v, err := c.get(typekey.Of[T]())
	t, _ := v.(T)
	return t, err
}

// Named is [Get] for the component with the given name or alias.
func Named[T any](c *Container, name string) (T, error) {
	var t T
	if name == "" {
		return t, fault.AtCaller(fault.New(ErrNotFound, "the lookup of %s has an empty name", typekey.Describe(typekey.Of[T]())))
	}
	v, err := c.lookup(&need{Type: typekey.Of[T](), Name: name}, (*view).matchOne)
	t, _ = v.(T)
	return t, err
}

// Tagged is [Get] among the components marked //fit:tag Tag.
func Tagged[T, Tag any](c *Container) (T, error) {
	v, err := c.lookup(&need{Type: typekey.Of[T](), Tag: typekey.Of[Tag]()}, (*view).matchOne)
	t, _ := v.(T)
	return t, err
}

// All returns every untagged component that is or implements T, by order and
// then by name. There may be none.
func All[T any](c *Container) ([]T, error) {
	v, err := c.lookup(&need{Type: typekey.Of[[]T]()}, func(v *view, d *need) (link, error) {
		l := v.Space.Collect(&need{Type: typekey.Of[T]()}, d.Type)
		return l, checkRefs(l, false)
	})
	all, _ := v.([]T)
	return all, err
}

// Lookup is [Get], except that if c sees no T, it searches every container of
// the tree: children, siblings and ancestors. It never finds a private component
// of another container. A result from a child is good until that is unloaded.
func Lookup[T any](c *Container) (T, error) {
	v, err := c.lookup(&need{Type: typekey.Of[T]()}, matchAnywhere)
	t, _ := v.(T)
	return t, err
}

// LookupAll is [All] over every container of the tree: children, siblings and
// ancestors. It leaves out the private components of other containers. Of those
// with equal order and name, a parent's comes before its child's.
func LookupAll[T any](c *Container) ([]T, error) {
	v, err := c.lookup(&need{Type: typekey.Of[[]T]()}, func(v *view, d *need) (link, error) {
		l := v.Space.CollectFrom(v.container.realm.tree.spaces(), &need{Type: typekey.Of[T]()}, d.Type)
		return l, checkRefs(l, false)
	})
	all, _ := v.([]T)
	return all, err
}

func (c *Container) get(key any) (_ any, err error) {
	v, epoch := c.realm.editions.ownView()
	if v == nil || c.scope != nil || c.branch != "" || c.realm.stage.current() == lifecycle.Stopped {
		if v, epoch, err = c.view(); err != nil {
			return nil, err
		}
	}
	e := v.cache.find(key)
	if e == nil || c.staging.Load() != nil {
		return c.lookup(&need{Type: key}, matchAndCache)
	}
	if e.slot != nil && c.scope == nil {
		if i := e.slot.at(epoch); i != nil {
			return i.value, nil
		}
	}
	return c.getUnbuilt(v, epoch, e)
}

// getUnbuilt is the rest of get, kept apart so that the frame of a warm Get is small.
func (c *Container) getUnbuilt(v *view, epoch uint64, e *cached) (value any, err error) {
	if supplied, ok := c.scope.supplied(&e.need); ok {
		return supplied, nil
	}
	switch {
	case e.plain && c.scope == nil:
		value, err = c.realm.plainPrototype(e.link.Node, epoch)
	case e.scoped && c.scope != nil:
		value, err = c.scopedInstance(e.link.Node)
	default:
		value, err = c.evaluate(&request{epoch: epoch}, v, &e.need, e.link, nil)
	}
	if err == errMoved {
		return c.lookup(&e.need, (*view).matchOne)
	}
	return value, err
}

func (c *Container) lookup(d *need, match func(*view, *need) (link, error)) (any, error) {
	for {
		v, epoch, err := c.view()
		if err != nil {
			return nil, err
		}
		if value, ok := c.scope.supplied(d); ok {
			return value, nil
		}
		q := request{epoch: epoch}
		var aggregates *store
		if staged := c.staging.Load(); staged != nil {
			if p := staged.tx.planOf(c.realm); p != nil && p.ViewAt(c.branch) != nil {
				q.tx, aggregates, v = staged.tx, staged.aggregates, &view{View: p.ViewAt(c.branch), container: v.container}
			}
		}
		l, err := match(v, d)
		if err != nil {
			return nil, err
		}
		value, err := c.evaluate(&q, v, d, l, aggregates)
		if err != errMoved {
			return value, err
		}
		if !c.realm.tree.movedFor(&q) {
			return nil, removed(d)
		}
	}
}

func removed(d *need) error {
	return fault.New(ErrNotFound, "%s, or something that it needs, is no longer active", needText(d))
}

// evaluate completes q for a lookup in c. If aggregates is nil, c owns those.
func (c *Container) evaluate(q *request, v *view, d *need, l link, aggregates *store) (any, error) {
	at := site{container: v.container, view: v.View, need: d, store: cmp.Or(aggregates, &c.realm.aggregates)}
	if q.ctx = context.Background(); c.scope != nil {
		q.ctx, q.scope, at.store = c.ctx, c.scope, &c.scope.store
	}
	return c.realm.evaluate(q, l, &at)
}

func (v *view) matchOne(d *need) (link, error) { return matchOne(v.container.realm, v.View, d) }

func matchOne(r *realm, v *plan.View, d *need) (link, error) {
	l, problem := v.Space.Match(d, nil)
	if problem == nil {
		return l, checkRefs(l, false)
	}
	var hints []string
	if problem.Kind == wiring.NotFound {
		for _, n := range r.tree.search(&problem.Want) {
			if !r.within(realmOf(n)) {
				hints = append(hints, wiring.Invisible(n.String(), n.Space.Path)+"; use registry.Lookup")
			}
		}
	}
	return l, v.Explain(problem, hints...)
}

// checkRefs does for a lookup what the rules do for a component's needs.
func checkRefs(l link, behindRef bool) error {
	if l.Node != nil && behindRef && !l.Node.Flags.Shared() {
		return fault.New(nil, "the lookup takes a Ref to %s, which is %s and has no one current instance\n"+
			"    hint: take a registry.Provider", l.Node.Name, l.Node.Flags.Stereotype())
	}
	if l.Group == nil {
		return nil
	}
	behindRef = l.Group.Shape == wiring.Ref || behindRef && l.Group.Shape != wiring.Provider
	for _, item := range l.Group.Items {
		if err := checkRefs(item, behindRef); err != nil {
			return err
		}
	}
	return nil
}

func matchAndCache(v *view, d *need) (link, error) {
	l, err := v.matchOne(d)
	if err == nil {
		v.cache.add(d.Type, l)
	}
	return l, err
}

func matchAnywhere(v *view, d *need) (link, error) {
	l, problem := v.Space.Match(d, nil)
	if problem != nil && problem.Kind == wiring.NotFound && problem.Want.Type == d.Type {
		if found := v.container.realm.tree.search(d); len(found) > 0 {
			if l, problem = v.Space.Choose(d, found); problem != nil {
				var names []string
				for _, n := range found {
					names = append(names, plan.FullName(n))
				}
				return l, v.Explain(problem, "the tree has "+strings.Join(names, ", ")+"; ask one container, from Child")
			}
		}
	}
	if problem != nil {
		return l, v.Explain(problem)
	}
	return l, checkRefs(l, false)
}

// search returns the components of all containers that could meet d, but for
// the private and the local ones.
func (t *tree) search(d *need) []*node {
	var found []*node
	for _, s := range t.spaces() {
		for _, n := range s.Nodes {
			tagged := d.Tag == nil && len(n.Tags()) == 0 || slices.Contains(n.Tags(), d.Tag)
			named := d.Name == "" && tagged || d.Name != "" && slices.Contains(s.Named(d.Name), n)
			if named && n.Flags&(wiring.Private|wiring.Local) == 0 && !n.IsAlias() && typekey.Fits(n.Type, d.Type) {
				found = append(found, n)
			}
		}
	}
	return found
}

// spaces returns the namespaces of all containers that have started, parents first.
func (t *tree) spaces() []*plan.Space {
	var all []*plan.Space
	for _, r := range t.root.family() {
		if e, _ := r.editions.current(); e != nil {
			all = append(all, e.plan.Graph.Spaces...)
		}
	}
	return all
}
