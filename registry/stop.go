package registry

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// Stop closes a scope, or stops a container: it ends the run methods, stops the
// children, closes the open scopes, and destroys every instance, dependents
// first. It carries on past errors and panics, and returns them joined. A later
// call does nothing and returns nil.
//
// Once ctx has ended, a container's hook that does not return is named in the
// error and left behind, and the rest still run. Called from one of the
// container's own hooks or run methods, Stop begins the stop and does not wait.
func (c *Container) Stop(ctx context.Context) error {
	ctx = orBackground(ctx)
	if c.scope != nil {
		if c.left.Swap(true) {
			return nil
		}
		return c.scope.close(ctx, c == &c.scope.container)
	}
	if err := c.whole("Stop"); err != nil {
		return err
	}
	return c.realm.stop(ctx, true)
}

// stop stops r. Unless it is patient, it does not wait for builds under way.
func (r *realm) stop(ctx context.Context, patient bool) error {
	return r.stopFor(ctx, &shutdown{patient: patient})
}

// stopFor stops r as a part of outer, the stop of its parent.
func (r *realm) stopFor(ctx context.Context, outer *shutdown) error {
	t := r.tree
	t.mu.Lock()
	reentered := t.doing(r) != 0 || r.closesScopeHere()
	if r.stopping != nil {
		t.mu.Unlock()
		if reentered {
			return nil
		}
		return r.joinStop(ctx)
	}
	s := &shutdown{realm: r, patient: outer.patient, cause: outer.cause, served: r.stage() == lifecycle.Serving}
	// A refresh under way may be using r's instances, so it gets to finish, unless
	// it could be waiting for this very goroutine.
	s.mayWait = outer.mayWait || reentered || t.doing(t.root)&inHook == 0
	s.awaitsOthers = s.served && s.mayWait
	tx := t.tx
	r.stopping, r.listed = newAttempt(), false
	r.state.Store(uint32(lifecycle.Stopping))
	t.reroute()
	s.pin.epoch = t.epoch.Load()
	t.pins.push(&s.pin.link, &s.pin)
	if r.starting != nil {
		r.starting.cancel(ErrStopped)
	}
	if tx != nil && tx.origin.within(r) {
		tx.cancel(ErrStopped)
	}
	if s.awaitsOthers {
		s.tx = tx
	}
	t.mu.Unlock()
	if !reentered {
		return s.run(ctx)
	}
	go func() {
		ctx, cancel := r.fresh(ctx)
		defer cancel()
		r.logError(ctx, "the stop failed", s.run(ctx))
	}()
	return nil
}

// joinStop waits for a stop that another call began.
func (r *realm) joinStop(ctx context.Context) error {
	var err error
	if !finished(r.stopping.done) {
		if !waitWithGrace(ctx, r.stopping.done) {
			return fmt.Errorf("gave up waiting for the container to stop: %w", ctx.Err())
		}
		err = r.stopping.err
	}
	if r.late != nil && !waitWithGrace(ctx, r.late.done) {
		return fault.Join(err, fmt.Errorf("the stop gave up%s: %w", r.waitingFor(), ctx.Err()))
	}
	return err
}

// A shutdown is one stop of a realm.
type shutdown struct {
	supervisor
	realm                                  *realm
	pin                                    pin          // keeps its ancestors' replaced instances alive
	tx                                     *transaction // to wait for
	cause                                  error
	patient, served, mayWait, awaitsOthers bool
}

func (s *shutdown) run(ctx context.Context) (err error) {
	s.supervisor = supervise(ctx, s.realm)
	defer func() { err = s.finish() }()
	s.steps(ctx)
	return nil
}

func (s *shutdown) steps(ctx context.Context) {
	r, t := s.realm, s.realm.tree
	s.announce(lifecycle.Stopping, s.cause)
	s.awaitCalls()
	p := r.plan()
	if p != nil && s.served {
		s.tellObservers(p)
	}
	s.endRunners()
	t.mu.Lock()
	children := slices.Clone(r.children)
	t.mu.Unlock()
	for _, child := range slices.Backward(children) {
		s.add(child.stopFor(ctx, s))
	}

	t.mu.Lock()
	r.sealed = true
	late := !s.quiet() && (!s.patient || !s.await(s.quiet)) || s.outlastedByStragglers()
	list, claimed := r.stopOrder(), []*node(nil)
	if late {
		s.straggle()
		claimed = s.unfinished()
	}
	t.mu.Unlock()
	if p = r.plan(); p != nil {
		if !late {
			s.destroy(r.takeParked())
		}
		list, _ = r.partition(list, claimed)
		s.destroyAll(p, list)
	}
	if late {
		if s.patient {
			s.add(fmt.Errorf("the stop gave up%s: %w", r.waitingFor(), cmp.Or(ctx.Err(), errStraggles)))
		}
		r.late = newAttempt()
		go s.stopLate()
	}
}

func (s *shutdown) announce(state lifecycle.State, err error) {
	if r := s.realm; r.watched() {
		s.do(func() string { return "a listener" }, func() error { r.announce(s.ctx, state, err); return nil })
	}
}

func (s *shutdown) tellObservers(p *plan.Plan) {
	for _, n := range slices.Backward(p.With(plan.ObservesStopping)) {
		if i := slotOf(n).head.Load(); i != nil && !isNil(i.raw) {
			s.do(func() string { return "OnStopping of " + n.String() }, func() error {
				observer := i.value.(lifecycle.StoppingObserver)
				return plan.Failure(n, "observe the stop", fault.Guard(func() error { return observer.OnStopping(s.ctx) }))
			})
		}
	}
}

// destroyAll destroys list and all else that the realm holds. Scopes stay open
// for as long as they can, so that a server's destroy hook can let its requests
// finish.
func (s *shutdown) destroyAll(p *plan.Plan, list []*instance) {
	r, t := s.realm, s.realm.tree
	t.mu.Lock()
	s.awaitDrain()
	parts, lingering := r.parts.close(nil), r.lingering(p)
	// What a straggler builds on may have been replaced since. Then the rest waits.
	straggled := r.overdue != nil && len(r.stragglers) > 0 && len(t.retired) > 0
	t.mu.Unlock()
	s.destroy(dependentsFirst(parts))
	free, needed := r.partition(list, lingering)
	s.destroy(free)
	s.closeScopes()
	if !straggled {
		s.destroyRetired()
		s.destroy(needed)
	}
}

// lingering lists the components whose instances go only when the scopes have
// closed. tree.mu is held.
func (r *realm) lingering(current *plan.Plan) []*node {
	var nodes []*node
	var plans []*plan.Plan
	if current.HasScoped && (current.NeedsSorting || r.scopes.first() != nil) { // a hook may yet open one
		plans = append(plans, current)
	}
	for s := range r.scopes.all() {
		if !slices.Contains(plans, s.view.Plan) {
			plans = append(plans, s.view.Plan)
		}
	}
	for _, p := range plans {
		for _, n := range p.Graph.Nodes {
			if n.Flags&(wiring.Scoped|wiring.Aggregate) != 0 {
				nodes = append(nodes, n)
			}
		}
	}
	for _, g := range r.tree.retired {
		for _, i := range g.instances {
			nodes = append(nodes, i.node.Load())
		}
	}
	return nodes
}

// awaitDrain waits for whoever destroys what a refresh replaced. tree.mu is held.
func (s *shutdown) awaitDrain() {
	if s.awaitsOthers && !s.await(func() bool { return !s.realm.tree.draining }) {
		s.hung("what a refresh replaced to be destroyed")
		s.awaitsOthers = false
	}
}

func (s *shutdown) closeScopes() {
	r, t := s.realm, s.realm.tree
	t.mu.Lock()
	r.noScopes = true
	open := slices.Collect(r.scopes.all())
	t.mu.Unlock()
	reported := len(s.errs)
	for _, scope := range slices.Backward(open) {
		s.do(func() string { return "closing a scope" }, func() error { return scope.close(s.ctx, true) })
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if !s.await(func() bool { return r.scopes.first() == nil }) && len(s.errs) == reported {
		s.hung("a scope that is being closed")
	}
}

// destroyRetired destroys what refreshes have replaced in the realm and what
// still waits its turn.
func (s *shutdown) destroyRetired() {
	r, t := s.realm, s.realm.tree
	t.mu.Lock()
	s.awaitDrain()
	var lists [][]*instance
	for _, g := range t.retired {
		lists = append(lists, g.take(r))
	}
	t.holds++ // the rest of a generation may be what these depend on
	t.mu.Unlock()
	defer func() {
		t.mu.Lock()
		t.holds--
		t.drainDue(s.ctx)
	}()
	for _, list := range lists {
		s.destroy(dependentsFirst(list))
	}
}

func (s *shutdown) finish() error {
	r, t := s.realm, s.realm.tree
	r.state.Store(uint32(lifecycle.Stopped))
	s.announce(lifecycle.Stopped, fault.Join(s.errs...))
	s.supervisor.finish()
	t.mu.Lock()
	if r.parent != nil {
		host := r.parent.realm
		host.children = slices.DeleteFunc(host.children, func(child *realm) bool { return child == r })
	}
	r.stopping.err = fault.Join(s.errs...)
	close(r.stopping.done)
	if r.late == nil {
		t.unpin(s.ctx, &s.pin)
	} else {
		t.mu.Unlock()
	}
	return r.stopping.err
}
