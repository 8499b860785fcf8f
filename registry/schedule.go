package registry

import (
	"context"
	"errors"
	"slices"

	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
)

// A schedule builds singletons as soon as their dependencies are built. Those
// that cannot block are built on its own goroutine, and the others each on one.
type schedule struct {
	plan    *plan.Plan
	builder *builder
	cancel  context.CancelCauseFunc // ends the builder's context, at the first failure
	// pending is, by ID, the number of edges that a node waits for, plus one until it
	// is built. followers lists who waits for it. A cycle goes by its first member.
	pending   []int32
	followers map[int32][]*node
	ready     []*node      // whose dependencies have been built on other goroutines
	running   int          // the number of those goroutines
	results   chan outcome // from them
	errs      []error
}

type outcome struct {
	node *node
	err  error
}

// buildAll builds the eager singletons: first the listeners, then the
// interceptors, then the rest.
func buildAll(p *plan.Plan, b *builder, cancel context.CancelCauseFunc) error {
	isLazy := func(n *node) bool { return n.Data.Roles&plan.StartsEagerly == 0 }
	for _, first := range [][]*node{p.Listeners, p.Interceptors} {
		if len(first) == 0 {
			continue
		}
		if err := build(p, b, cancel, 0, p.Reach(slices.DeleteFunc(slices.Clone(first), isLazy), edge.Strong)); err != nil {
			return err
		}
	}
	return build(p, b, cancel, plan.StartsEagerly, p.Reach(p.Demanded, func(e edge) bool { return e.Strong() && isLazy(e.To) }))
}

// build builds the nodes that have the role, and those that needed marks.
func build(p *plan.Plan, b *builder, cancel context.CancelCauseFunc, role plan.Roles, needed []bool) error {
	s := schedule{plan: p, builder: b, cancel: cancel, pending: make([]int32, len(p.Graph.Nodes))}
	for rest := p.Graph.Order; len(rest) > 0; rest = rest[1:] {
		if role == plan.StartsEagerly && b.tx == nil && s.running == 0 && inSeries(rest[0]) {
			built, err := b.buildSeries(rest)
			if rest = rest[built:]; err != nil {
				s.fail(err)
			}
			if err != nil || len(rest) == 0 {
				break
			}
		}
		if n := rest[0]; (n.Data.Roles&role != 0 || needed[n.ID]) && lead(n) == n {
			s.add(n)
		}
	}
	for s.running > 0 {
		o := <-s.results
		s.running--
		s.finish(o)
		for len(s.ready) > 0 {
			n := s.ready[0]
			s.ready = s.ready[1:]
			s.launch(n)
		}
	}
	if len(s.errs) == 0 {
		return b.interrupted()
	}
	return fault.Join(s.errs...)
}

func lead(n *node) *node {
	if n.Cycle() != nil {
		return (*n.Cycle())[0]
	}
	return n
}

func members(n *node) []*node {
	if n.Cycle() != nil {
		return *n.Cycle()
	}
	return []*node{n}
}

// add launches n, or makes it follow its unfinished dependencies.
func (s *schedule) add(n *node) {
	s.pending[n.ID] = 1
	if s.running > 0 {
		for _, member := range members(n) {
			for _, e := range member.Edges {
				if to := lead(e.To); e.Strong() && to != n && s.plan.Graph.Holds(to) && s.pending[to.ID] > 0 {
					s.pending[n.ID]++
					s.followers[to.ID] = append(s.followers[to.ID], n)
				}
			}
		}
	}
	if s.pending[n.ID] == 1 {
		s.launch(n)
	}
}

func (s *schedule) launch(n *node) {
	b := s.builder
	switch {
	case b.ctx.Err() != nil:
	case !n.Flags.Shared(): // built by its holder
		s.finish(outcome{node: n})
	case realmOf(n).options.Sequential || n.Data.Roles&plan.MayBlock == 0 && n.Cycle() == nil && (s.running == 0 || !b.wouldWait(n)):
		_, err := b.singleton(n)
		s.finish(outcome{n, err})
	default:
		if s.results == nil {
			s.results, s.followers = make(chan outcome, len(s.pending)), map[int32][]*node{}
		}
		s.running++
		go buildAside(&builder{tree: b.tree, ctx: b.ctx, tx: b.tx, launcher: b, frame: frame{epoch: b.epoch, top: b.top}}, n, s.results)
	}
}

func buildAside(b *builder, n *node, results chan<- outcome) {
	b.activity.goroutine = goroutineID()
	o := outcome{n, plan.Failure(n, "build", fault.ErrGoexit)}
	defer func() { results <- o }()
	_, o.err = b.singleton(n)
}

func (s *schedule) finish(o outcome) {
	// A refresh does not fail for a child that has begun to stop.
	if o.err != nil && (s.builder.tx == nil || !realmOf(o.node).stage.stopping() || s.builder.ctx.Err() != nil) {
		s.fail(o.err)
		return
	}
	s.pending[o.node.ID] = 0
	for _, follower := range s.followers[o.node.ID] {
		if s.pending[follower.ID]--; s.pending[follower.ID] == 1 {
			s.ready = append(s.ready, follower)
		}
	}
}

// fail records an error, unless it only echoes an earlier one.
func (s *schedule) fail(err error) {
	if len(s.errs) > 0 && errors.Is(err, context.Canceled) {
		return
	}
	if errors.Is(context.Cause(s.builder.ctx), ErrStopped) {
		err = fault.Join(ErrStopped, err)
	} else if ended := s.builder.ctx.Err(); len(s.errs) == 0 && ended != nil && !errors.Is(err, ended) {
		err = fault.Join(err, s.builder.interrupted())
	}
	s.errs = append(s.errs, err)
	s.cancel(nil)
}

// interrupted returns the error of a start or a refresh whose context has ended, or nil.
func (b *builder) interrupted() error {
	if b.tx != nil {
		return b.tx.interrupted()
	}
	return interrupted(b.ctx)
}
