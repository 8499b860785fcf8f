package registry

import (
	"context"

	"github.com/fitscan/fit/registry/internal/setup"
)

// A request is what a lookup, a Provider or a Ref brings to the building of a value.
type request struct {
	ctx       context.Context
	epoch     uint64        // in which its link was chosen
	scope     *scope        // or nil
	claim     *instance     // on whose behalf it is made, or nil
	tx        *transaction  // of the refresh whose graph it sees, or nil
	arguments []setup.Value // given to Provider.With
}

// evaluate returns the value of l, and builds what is missing. Meanwhile the request is
// counted in its scope or in r, so that nothing that it uses is destroyed. errMoved
// means that a refresh has overtaken it.
func (r *realm) evaluate(q *request, l link, at *site) (v any, err error) {
	t := r.tree
	if s := q.scope; s != nil {
		defer s.leave()
		if !s.enter() {
			return nil, ErrStopped
		}
	}
	if q.scope == nil || !q.scope.container.realm.within(r) { // the stop of r sees only its own scopes
		defer r.lookups.leave(r.lookups.enter())
	}
	if q.tx != nil {
		q.tx.requests.Add(1)
		defer q.tx.requests.Add(-1)
	} else if q.scope == nil && q.epoch != t.epochs.current() {
		return nil, errMoved
	}
	b := t.idleBuilder()
	b.ctx, b.tx, b.epoch, b.scope, b.top, b.arguments = q.ctx, q.tx, q.epoch, q.scope, q.claim, q.arguments
	v, err = b.value(l, at)
	b.ctx, b.tx, b.frame, b.activity.goroutine = context.Background(), nil, frame{}, 0
	t.builders.Put(b)
	return v, err
}

// plainPrototype is evaluate for the most common case: Get, outside a scope, of a
// prototype that has nothing but a constructor.
func (r *realm) plainPrototype(n *node, epoch uint64) (any, error) {
	t := r.tree
	defer r.lookups.leave(r.lookups.enter())
	if epoch != t.epochs.current() {
		return nil, errMoved
	}
	b := t.idleBuilder()
	b.epoch = epoch
	v, err := b.construct(n, nil)
	if b.activity.goroutine != 0 {
		b.top, b.activity.goroutine = nil, 0
	}
	t.builders.Put(b)
	return v, err
}

// scopedInstance is evaluate for Get, in a scope, of a scoped component.
func (c *Container) scopedInstance(n *node) (any, error) {
	s, t := c.scope, c.realm.tree
	defer s.leave()
	if !s.enter() {
		return nil, ErrStopped
	}
	b := t.idleBuilder()
	b.ctx, b.epoch, b.scope = c.ctx, s.pin.epoch, s
	i, err := b.obtain(n, &s.store, true)
	b.ctx, b.scope, b.top, b.activity.goroutine = context.Background(), nil, nil, 0
	t.builders.Put(b)
	if err != nil {
		return nil, err
	}
	return i.value, nil
}

// idleBuilder returns a builder with the background context and an empty frame.
func (t *tree) idleBuilder() *builder {
	if b, _ := t.builders.Get().(*builder); b != nil {
		return b
	}
	return &builder{tree: t, ctx: context.Background()}
}

// movedFor reports whether a request that has met errMoved may succeed if it is made
// again. If not, something that it needs has been switched off.
func (t *tree) movedFor(q *request) bool {
	if q.tx != nil {
		return !q.tx.isOpen()
	}
	return q.scope == nil && t.epochs.current() != q.epoch
}
