package registry

import (
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

// A handle is a request that can be repeated: the inside of a Provider or a Ref.
type handle struct {
	// These are those of the site that it was made for.
	container *Container
	index     int
	need      *need
	store     *store
	depth     int
	isElement bool

	scope   *scope                     // that the holder lives in, or nil
	holder  *slot                      // nil for a lookup
	staging atomic.Pointer[staging]    // while the refresh is open that has made it
	last    atomic.Pointer[resolution] // in the plan that it was last used with
	reload  func()                     // of a Ref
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
	h := &handle{container: at.container, scope: b.scope, index: at.index, need: at.need, store: at.store, depth: at.depth, isElement: at.isElement}
	if at.holder != nil {
		h.holder = slotOf(at.holder)
	}
	if at.owner != nil && g.Shape == wiring.Provider {
		h.store = at.aggregates()
	}
	h.last.Store(&resolution{at.view, at.holder, g.Items[0]})
	epoch := b.epoch
	if b.tx != nil {
		b.tx.stage(&h.staging, nil)
		epoch++
	}
	var first any
	if g.Shape == wiring.Ref {
		var err error
		if first, err = b.value(g.Items[0], &at); err != nil {
			return nil, err
		}
	}
	v := reflect.Zero(typekey.Type(g.Type)).Interface().(wrapper).bind(h, first, epoch)
	b.follow(h)
	return v, nil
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
	case h.isElement:
		var ok bool
		if next.link, ok = carryOver(p, last.link); !ok {
			return nil, removed(h.need)
		}
	default:
		if h.holder != nil {
			next.link = next.holder.Link(h.index)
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

// get repeats the request. It fills in the epoch and the transaction of q.
func (h *handle) get(q *request) (any, error) {
	r := h.container.realm
	for {
		e, epoch := r.editions.current()
		p := e.plan
		if staged := h.staging.Load(); staged != nil {
			q.tx = staged.tx
		} else {
			q.tx = r.tree.transactionOf(q.claim)
		}
		if staged := q.tx.planOf(r); staged != nil {
			p = staged
		} else if q.tx = nil; q.scope != nil {
			p, epoch = q.scope.planOf(r, p), q.scope.pin.epoch
		}
		if q.epoch = epoch; h.container.closed() || q.scope != nil && q.scope.closed.Load() {
			return nil, ErrStopped
		}
		now, err := h.resolve(p)
		if err != nil {
			return nil, err
		}
		if n := now.link.Node; n != nil && q.tx == nil {
			if i := slotOf(n).at(epoch); i != nil {
				return absentIfNil(h.need, i.value), nil
			}
		}
		at := site{container: h.container, view: now.view, holder: now.holder, index: h.index, need: h.need, store: h.store, depth: h.depth, isElement: h.isElement}
		v, err := r.evaluate(q, now.link, &at)
		if err != errMoved {
			return v, err
		}
		if !r.tree.movedFor(q) {
			return nil, removed(h.need)
		}
	}
}

// catchUp lets go of what h knows of older plans and instances. It builds nothing.
func (h *handle) catchUp() {
	e, epoch := h.container.realm.editions.current()
	now, err := h.resolve(e.plan)
	if err != nil || h.reload == nil {
		return
	}
	if !slices.ContainsFunc(plan.AppendLeaves(nil, now.link), func(n *node) bool { return slotOf(n).at(epoch) == nil }) {
		h.reload()
	}
}
