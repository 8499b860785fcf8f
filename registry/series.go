package registry

import (
	"github.com/fitscan/fit/registry/gen"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

// A series is the short way of a start through singletons that have nothing but a
// constructor, as most have. It claims each and takes its turn as [builder.obtain] does.
// But it locks once for each, to end one claim and begin the next, where that locks three
// times. At anything unusual it ends, and leaves that node to obtain.
type series struct {
	*builder
	keeper  *singletons
	outside frame     // to go back to
	claimed *instance // whose constructor is running, or nil
}

// buildSeries builds the leading nodes of list that a series can, and returns their
// number. If there is an error, it is that of the next one. The builder must be a start's,
// and hold no claim.
func (b *builder) buildSeries(list []*node) (built int, err error) {
	t := b.tree
	s := series{builder: b, keeper: &realmOf(list[0]).singletons, outside: b.frame}
	b.inSingleton, b.depth, b.call.Ctx, err = true, b.depth+1, b.ctx, fault.ErrGoexit
	defer func() {
		if s.claimed != nil { // its constructor has ended the goroutine
			err = plan.Failure(s.claimed.node.Load(), "build", err)
			t.mu.Lock()
			s.finishLocked(err)
		}
		t.turns.endLocked(&b.turn)
		t.mu.Unlock()
		clear(b.stack[:cap(b.stack)])
		b.frame, b.call, b.stack = s.outside, gen.Call{}, b.stack[:0]
	}()
	t.mu.Lock()
	for _, n := range list {
		if !s.claimLocked(n) {
			break
		}
		t.mu.Unlock()
		failure := s.construct(n)
		t.mu.Lock()
		if s.finishLocked(failure); failure != nil {
			return built, failure
		}
		built++
	}
	return built, nil
}

// inSeries reports whether a series of a start can build n, if nothing gets in its way.
func inSeries(n *node) bool {
	const roles = plan.ConstructorOnly | plan.StartsEagerly
	return n.Data.Roles&roles == roles && n.Cycle() == nil && n.LinksAreEdges()
}

// claimLocked claims n, takes its turn and gathers its arguments, or else reports false.
func (s *series) claimLocked(n *node) bool {
	if !inSeries(n) || s.ctx.Err() != nil {
		return false
	}
	if current, i, _ := s.keeper.findLocked(n); current != n || i != nil || n.Data.Fault != nil {
		return false
	}
	args := s.stack[:0]
	for _, e := range n.Edges {
		dep := slotOf(e.To).at(s.epoch)
		if dep == nil || e.Kind&wiring.Dispensable != 0 {
			return false
		}
		args = append(args, dep.value)
	}
	if !s.tree.turns.passLocked(&s.turn, s.builder, n) {
		return false
	}
	if cap(args) > cap(s.stack) {
		s.stack = args
	}
	i := newInstance(n)
	i.by, i.outer, s.top, s.claimed, s.call.Args = s.builder, s.outside.top, i, i, args
	s.keeper.reserveLocked(i, i)
	return true
}

func (s *series) construct(n *node) error {
	call, i := &s.call, s.claimed
	if err := invoke(n.Data.Def.New, call); err != nil {
		return plan.Failure(n, "create", err)
	}
	i.constructed(call)
	call.Cleanup, call.Close = nil, nil
	return nil
}

// finishLocked ends the claim, and keeps its instance unless err is set.
func (s *series) finishLocked(err error) {
	i, result := s.claimed, s.claimed
	if err != nil {
		result = nil
	}
	s.keeper.finishLocked(i, result)
	s.releaseLocked(i, err)
	s.claimed, s.top = nil, s.outside.top
}
