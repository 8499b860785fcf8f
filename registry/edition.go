package registry

import (
	"slices"
	"sync/atomic"

	"github.com/fitscan/fit/registry/internal/plan"
)

// An edition is a plan that a realm has put to use.
type edition struct {
	plan *plan.Plan
	// born is the epoch from which the plan is in force. While the commit of that
	// epoch is under way, older is the edition that readers still have to use.
	born  uint64
	older atomic.Pointer[edition]
	// views has one element for each of the plan's.
	views []view
}

// A view is one container of an edition: where lookups are answered.
type view struct {
	*plan.View
	container *Container
	cache     typeCache
}

// viewAt is [plan.Plan.ViewAt] for an edition.
func (e *edition) viewAt(branch string) *view {
	if v := e.plan.ViewAt(branch); v != nil {
		return &e.views[v.Space.Index]
	}
	return nil
}

// plan returns the plan that was installed last, or nil if there is none yet.
func (r *realm) plan() *plan.Plan {
	if e := r.edition.Load(); e != nil {
		return e.plan
	}
	return nil
}

// newPlan resolves r's graph. It changes nothing, so the plan can be dropped.
func (r *realm) newPlan(in plan.Inputs, parent, previous *plan.Plan) *plan.Plan {
	var host *plan.View
	if parent != nil {
		host = parent.ViewAt(r.parent.branch)
	}
	return plan.New(&r.catalog, in, host, previous)
}

// newSlots implements [plan.Catalog.NewSlots].
func (r *realm) newSlots(count int) func() plan.Slot {
	slots := make([]slot, count)
	return func() plan.Slot {
		s := &slots[0]
		s.realm, slots = r, slots[1:]
		return s
	}
}

// containerOf returns the container that v, a view of one of r's plans, describes.
func (r *realm) containerOf(v *plan.View) *Container {
	if v.Space.Owner == nil {
		return &r.container
	}
	c, ok := r.branches.Load(v.Space.Path)
	if !ok {
		c, _ = r.branches.LoadOrStore(v.Space.Path, &Container{realm: r, branch: v.Space.Path})
	}
	return c.(*Container)
}

// install makes p the realm's plan from the epoch born on. tree.mu is held. It
// returns the instances of the components that are no longer there.
func (r *realm) install(p *plan.Plan, born uint64) (removed []*instance) {
	old := r.edition.Load()
	if old != nil {
		for _, n := range old.plan.Graph.Nodes {
			slotOf(n).node = nil
		}
	}
	for _, n := range p.Graph.Nodes {
		slotOf(n).node = n
	}
	r.live = slices.DeleteFunc(r.live, func(s *slot) bool {
		if i := s.head.Load(); i != nil && s.node == nil {
			removed = append(removed, i)
		} else if i != nil {
			i.node.Store(s.node)
		}
		return s.node == nil
	})
	r.inputs = p.Inputs
	r.live = slices.Grow(r.live, max(0, len(p.Graph.Nodes)-len(r.live)))
	r.reordered = old != nil
	e := &edition{plan: p, born: born, views: make([]view, len(p.Views))}
	for k, v := range p.Views {
		e.views[k].View, e.views[k].container = v, r.containerOf(v)
	}
	e.older.Store(old)
	r.edition.Store(e)
	return removed
}
