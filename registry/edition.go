package registry

import (
	"sync"
	"sync/atomic"

	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/setup"
)

// editions makes the plans of a realm, and holds the one in use.
type editions struct {
	realm    *realm
	epoch    *atomic.Uint64          // the tree's current one
	catalog  plan.Catalog            // the module; it does not change
	newest   atomic.Pointer[edition] // nil until there is a plan; written under tree.mu
	branches sync.Map                // the *Container of each registrar's child, by path

	// planning orders the plans that are made before the start. It is taken before
	// tree.mu, and guards first: the inputs for as long as there is no plan.
	planning sync.Mutex
	first    plan.Inputs
}

// An edition is a plan that a realm has put to use.
type edition struct {
	plan *plan.Plan
	// born is the epoch from which the plan is in force. While the commit of that
	// epoch is under way, older is the edition that readers still have to use.
	born  uint64
	older atomic.Pointer[edition]
	views []view // one for each of the plan's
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

// init reads the module and the configuration.
func (es *editions) init(r *realm, module *Module, supplies []setup.Value) error {
	o := r.options
	es.realm, es.epoch = r, r.tree.epochs.counter()
	es.catalog = plan.Catalog{Name: r.name, Path: r.path, Supplies: supplies, Options: o, Types: registryTypes(), NewSlots: es.newSlots}
	err := es.catalog.Declare(module)
	if err == nil && len(o.Registrations) > 0 {
		es.first, err = es.catalog.Apply(es.first, nil, r.path, o.Registrations)
	}
	if err == nil && len(o.Sources) > 0 {
		es.first.Config, err = conf.Load(o.Sources)
	}
	return err
}

// newSlots implements [plan.Catalog.NewSlots].
func (es *editions) newSlots(count int) func() plan.Slot {
	slots := make([]slot, count)
	return func() plan.Slot {
		s := &slots[0]
		s.realm, slots = es.realm, slots[1:]
		return s
	}
}

// plan returns the plan that was installed last, or nil if there is none yet.
func (es *editions) plan() *plan.Plan {
	if e := es.newest.Load(); e != nil {
		return e.plan
	}
	return nil
}

func (r *realm) plan() *plan.Plan { return r.editions.plan() }

// current returns the committed edition, if there is one yet, and the current epoch.
func (es *editions) current() (*edition, uint64) {
	for {
		epoch := es.epoch.Load()
		e := es.newest.Load()
		if e == nil || e.born <= epoch {
			return e, epoch
		}
		if older := e.older.Load(); older != nil && older.born <= epoch {
			return older, epoch
		}
	}
}

// ownView is a shortcut to the view of the realm's own container, and the current epoch.
// It returns nil if there is no plan yet, or a commit is under way.
func (es *editions) ownView() (*view, uint64) {
	epoch := es.epoch.Load()
	if e := es.newest.Load(); e != nil && e.born <= epoch {
		return &e.views[0], epoch
	}
	return nil, 0
}

// planAt returns the plan of the current epoch, or during a commit that of the last.
func (es *editions) planAt(epoch uint64) *plan.Plan {
	e := es.newest.Load()
	if e.born > epoch {
		e = e.older.Load()
	}
	return e.plan
}

// newPlan resolves the realm's graph. It changes nothing, so the plan can be dropped.
func (es *editions) newPlan(in plan.Inputs, parent, previous *plan.Plan) *plan.Plan {
	var host *plan.View
	if parent != nil {
		host = parent.ViewAt(es.realm.parent.branch)
	}
	return plan.New(&es.catalog, in, host, previous)
}

// apply returns in with the registrations applied to the container at path.
func (es *editions) apply(in plan.Inputs, path string, registrations []Registration) (plan.Inputs, error) {
	edits := make([]plan.Edit, len(registrations))
	for k, registration := range registrations {
		edits[k] = registration.edit
	}
	return es.catalog.Apply(in, es.plan(), path, edits)
}

// containerOf returns the container that v, a view of one of the plans, describes.
func (es *editions) containerOf(v *plan.View) *Container {
	if v.Space.Owner == nil {
		return &es.realm.container
	}
	c, ok := es.branches.Load(v.Space.Path)
	if !ok {
		c, _ = es.branches.LoadOrStore(v.Space.Path, &Container{realm: es.realm, branch: v.Space.Path})
	}
	return c.(*Container)
}

// installLocked makes p the plan from the epoch born on, and returns the instances of
// the components that p no longer has. Call dropOlder once that epoch is current.
func (es *editions) installLocked(p *plan.Plan, born uint64) (removed []*instance) {
	old := es.newest.Load()
	if old != nil {
		for _, n := range old.plan.Graph.Nodes {
			slotOf(n).node = nil
		}
	}
	for _, n := range p.Graph.Nodes {
		slotOf(n).node = n
	}
	removed = es.realm.singletons.followPlanLocked(len(p.Graph.Nodes), old == nil)
	e := &edition{plan: p, born: born, views: make([]view, len(p.Views))}
	for k, v := range p.Views {
		e.views[k].View, e.views[k].container = v, es.containerOf(v)
	}
	e.older.Store(old)
	es.newest.Store(e)
	return removed
}

func (es *editions) dropOlder() { es.newest.Load().older.Store(nil) }

// ensure makes the first plan, if there is none yet.
func (es *editions) ensure() error {
	es.planning.Lock()
	defer es.planning.Unlock()
	if es.plan() != nil {
		return nil
	}
	return es.replan(es.first)
}

// amend changes the inputs of a realm that has not begun to start.
func (es *editions) amend(change func(plan.Inputs) (plan.Inputs, error)) error {
	es.planning.Lock()
	defer es.planning.Unlock()
	if es.realm.stage.current() > lastOpenState {
		return ErrFrozen
	}
	p, in := es.plan(), es.first
	if p != nil {
		in = p.Inputs
	}
	in, err := change(in)
	switch {
	case err != nil:
		return err
	case p == nil:
		es.first = in
		return nil
	}
	return es.replan(in)
}

// betweenPlans calls f while no amend is under way.
func (es *editions) betweenPlans(f func()) {
	es.planning.Lock()
	defer es.planning.Unlock()
	f()
}

// replan installs a plan without a transaction, as it can before the start. It refuses
// one that would wire an existing instance differently.
func (es *editions) replan(in plan.Inputs) error {
	r := es.realm
	var parent *plan.Plan
	if r.parent != nil {
		v, _, err := r.parent.view()
		if err != nil {
			return err
		}
		parent = v.Plan
	}
	old := es.plan()
	p := es.newPlan(in, parent, old)

	r.tree.mu.Lock()
	defer r.tree.mu.Unlock()
	if old != nil {
		if err := es.checkBuiltLocked(old, p); err != nil {
			return err
		}
	}
	es.installLocked(p, 0)
	es.dropOlder()
	es.first = plan.Inputs{}
	return nil
}

func (es *editions) checkBuiltLocked(old, p *plan.Plan) error {
	for _, was := range old.Graph.Nodes {
		s := slotOf(was)
		built := s.head.Load() != nil || s.claim != nil
		if !built && !es.realm.singletons.isParkedLocked(s) {
			continue
		}
		n := p.NodeOf(s)
		if n == nil {
			return fault.New(ErrFrozen, "%s is already built, and cannot be taken away before the start", was)
		}
		for k := range n.Needs {
			if (built || takenByConstructor(&n.Needs[k])) && !sameLink(was.Link(k), n.Link(k)) {
				return fault.New(ErrFrozen, "the registration comes too late for %s, which is already built with another %s\n"+
					"    hint: register before the first lookup, or let it take a registry.Provider", was, needText(&n.Needs[k]))
			}
		}
	}
	return nil
}
