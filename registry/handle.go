package registry

import (
	"context"
	"reflect"
	"sync/atomic"

	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/setup"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// A handle is a request that can be repeated: the inside of a Provider or a Ref.
type handle struct {
	container *Container // never a scope
	scope     *scope     // that the holder lives in
	holder    *slot      // nil for a lookup
	index     int
	need      *need
	parts     *shelf
	depth     int
	fixed     bool
	tx        atomic.Pointer[transaction] // that made the holder, while it is open
	last      atomic.Pointer[resolution]
}

// A resolution is a handle's link in one plan.
type resolution struct {
	view   *plan.View
	holder *node
	link   link
}

// wrap makes a Provider or a Ref.
func (b *builder) wrap(g *group, at site) (any, error) {
	at.depth++
	h := &handle{container: at.container, scope: b.scope, index: at.index, need: at.need, parts: at.parts, depth: at.depth, fixed: at.fixed}
	if at.holder != nil {
		h.holder = slotOf(at.holder)
	}
	if at.owner != nil && g.Shape == wiring.Provider {
		h.parts = at.shelf()
	}
	h.last.Store(&resolution{at.view, at.holder, g.Items[0]})
	epoch := b.epoch
	if b.tx != nil {
		b.tx.adopt(h)
		epoch++
	}
	var first any
	if g.Shape == wiring.Ref {
		var err error
		if first, err = b.value(g.Items[0], &at); err != nil {
			return nil, err
		}
	}
	return reflect.Zero(typekey.Type(g.Type)).Interface().(wrapper).bind(h, first, epoch), nil
}

// resolve returns what h leads to in p.
func (h *handle) resolve(p *plan.Plan) (*resolution, error) {
	last := h.last.Load()
	if last.view.Plan == p {
		return last, nil
	}
	next := &resolution{view: p.ViewAt(h.container.branch), holder: p.NodeOf(h.holder)}
	switch {
	case next.view == nil || h.holder != nil && next.holder == nil:
		return last, nil // the holder is on its way out, and keeps what it had
	case h.fixed:
		var ok bool
		if next.link, ok = carryOver(p, last.link); !ok {
			return nil, removed(h.need)
		}
	default:
		if h.holder != nil {
			next.link = next.holder.Links[h.index]
		} else if l, err := matchOne(h.container.realm, next.view, h.need); err == nil {
			next.link = l
		} else {
			return nil, err
		}
		for range h.depth {
			if next.link.Group == nil {
				return nil, removed(h.need)
			}
			next.link = next.link.Group.Items[0]
		}
	}
	h.last.Store(next)
	return next, nil
}

// carryOver returns an element of a collection as it is in p.
func carryOver(p *plan.Plan, l link) (link, bool) {
	if l.Node != nil {
		n := p.NodeOf(slotOf(l.Node))
		return link{Node: n}, n != nil
	}
	inner, ok := carryOver(p, l.Group.Items[0])
	return link{Group: &group{Shape: l.Group.Shape, Type: l.Group.Type, Items: []link{inner}}}, ok
}

// get repeats the request, within s if that is not nil.
func (h *handle) get(ctx context.Context, s *scope, claim *instance, arguments []setup.Value) (any, uint64, error) {
	r := h.container.realm
	for {
		e, epoch := r.snapshot()
		p := e.plan
		tx := h.tx.Load()
		if tx == nil && claim != nil {
			tx = r.tree.transactionOf(claim)
		}
		if staged := tx.planOf(r); staged != nil {
			p = staged
		} else if tx = nil; s != nil {
			p, epoch = s.planOf(r, p), s.pin.epoch
		}
		if h.container.closed() || s != nil && s.closed.Load() {
			return nil, 0, ErrStopped
		}
		now, err := h.resolve(p)
		if err != nil {
			return nil, 0, err
		}
		if n := now.link.Node; s != h.scope && n != nil && n.Flags&wiring.Aggregate != 0 {
			s = h.scope // an aggregate lives as long as its owner, not as the caller's scope
			continue
		}
		b := r.tree.builder(ctx, epoch)
		b.tx, b.scope, b.top, b.arguments = tx, s, claim, arguments
		v, err := b.value(now.link, &site{container: h.container, view: now.view, holder: now.holder, index: h.index, need: h.need, parts: h.parts, depth: h.depth, fixed: h.fixed})
		b.recycle()
		if err != errMoved {
			return v, epoch, err
		}
		if tx == nil && (s != nil || r.tree.epoch.Load() == epoch) {
			return nil, 0, removed(h.need)
		}
	}
}
