package registry

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/closers"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/ownership"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/typekey"
	"github.com/fitscan/fit/registry/wiring"
)

type share = closers.Share[ownership.Identity]

// endingHooks are those that the last holder of an object calls. The first calls the rest.
const endingHooks = ownership.Close | ownership.PreDestroy

// owned says which of an object's methods the container calls for an instance, without
// a directive. Each runs once for an object, however many instances reach it. Only the
// instance's builder, and later its destruction, change it.
type owned struct {
	hooks ownership.Hooks
	// given are its dependencies by need, kept from the constructor to own.
	given []ownership.Dependency
	// object and closable are its shares in the tree's counts of those names.
	object, closable *share
}

// has reports whether the container calls a single hook on i.
func (i *instance) has(hook ownership.Hooks) bool {
	return i.extra != nil && i.extra.owned.hooks&hook != 0
}

// noteDependencies keeps the arguments of i's constructor or members, if i has hooks.
func (o *owned) noteDependencies(i *instance, args []any) {
	n := i.node.Load()
	if o.given == nil {
		mayHave := n.Data.Roles&plan.HasHooks != 0 || len(n.Data.Settings) > 0
		if !mayHave || isNil(i.raw) || !n.Flags.IsComponent() {
			return
		}
		if o.hooks = ownership.Of(i.raw); o.hooks == 0 || len(args) == 0 {
			return
		}
		o.given = make([]ownership.Dependency, len(args))
	}
	for k, arg := range args {
		if t := n.Needs[k].Type; t != nil && o.given[k].Value == nil {
			o.given[k] = ownership.Dependency{Type: typekey.Type(t), Value: arg}
		}
	}
}

// own settles the hooks of i, which has all its dependencies.
func (b *builder) own(i *instance) {
	t, n, o := b.tree, i.node.Load(), &i.extra.owned
	given := o.given
	o.given = nil
	if o.hooks == 0 {
		return
	}
	if foreign := t.inspector.Foreign(i.raw, o.hooks, given); foreign != 0 {
		// Nothing else ends a prototype, so the holder that embeds one does.
		kept := slices.Clone(given)
		for k, l := range n.Links() {
			if l.Node != nil && l.Node.Flags&(wiring.Prototype|wiring.External|wiring.Decorator) == wiring.Prototype {
				kept[k] = ownership.Dependency{}
			}
		}
		o.hooks &^= foreign&^endingHooks | t.inspector.Foreign(i.raw, foreign&endingHooks, kept)
	}
	if slices.ContainsFunc(given, func(d ownership.Dependency) bool { return d.Contains(i.raw) }) {
		o.hooks = 0
	}
	if o.hooks&ownership.Close != 0 && t.isStandardStream(i.raw) {
		o.hooks &^= ownership.Close
	}
	if o.hooks != 0 && n.Flags&wiring.Prototype == 0 {
		b.share(i, given)
	}
}

func (t *tree) isStandardStream(v any) bool {
	closed := t.inspector.Receiver(v, ownership.Close)
	return closed != ownership.Identity{} && slices.ContainsFunc([]*os.File{os.Stdin, os.Stdout, os.Stderr}, func(f *os.File) bool {
		return closed == ownership.Identify(f)
	})
}

// share counts i among the holders of its object. If that is in a field of one of its
// dependencies, the dependency becomes a holder too, so that it ends the object.
func (b *builder) share(i *instance, given []ownership.Dependency) {
	t, o := b.tree, &i.extra.owned
	object := ownership.Identify(i.raw)
	if o.hooks&^ownership.Close != 0 {
		var first bool
		if o.object, first = t.objects.Hold(object); !first {
			o.hooks &= endingHooks
		}
	}
	var closable ownership.Identity
	if o.hooks&ownership.Close != 0 {
		closable = t.inspector.Receiver(i.raw, ownership.Close)
		o.closable, _ = t.closables.Hold(closable)
	}
	if o.hooks&endingHooks == 0 || !i.managed() {
		return
	}
	count, key, hook := &t.closables, closable, ownership.Close
	if o.hooks&ownership.PreDestroy != 0 {
		count, key, hook = &t.objects, object, ownership.PreDestroy
	}
	for k, d := range given {
		if d.Value == nil || !t.inspector.Lends(d.Value, i.raw, hook) {
			continue
		}
		if owner, ends := b.lender(i, k); owner != nil {
			count.Lend(owner, key, i.raw)
		} else if !ends {
			o.hooks &^= endingHooks
		}
		return
	}
}

// lender returns the instance behind i's k-th need. If there is none, ends reports
// whether i is the last to use that dependency, as it is of a prototype.
func (b *builder) lender(i *instance, k int) (owner *instance, ends bool) {
	n := i.node.Load().Link(k).Node
	if n == nil {
		return nil, false
	}
	var s *store
	switch n = n.Subject(); {
	case n.Flags.Shared():
		owner, _ = b.singleton(n)
		return owner, false
	case n.Flags&wiring.External != 0:
		return nil, false
	case n.Flags&wiring.Prototype != 0:
		return nil, true
	case n.Flags&wiring.Aggregate != 0:
		s = &i.extra.aggregates
	default:
		s = &b.scope.store
	}
	b.tree.mu.Lock()
	defer b.tree.mu.Unlock()
	_, owner, _ = s.findLocked(n)
	return owner, false
}

// disown gives up i's shares, and returns the hooks that are now due. With spare, i has
// a teardown of its own, which takes the place of Close.
func (i *instance) disown(spare bool) (due ownership.Hooks) {
	t, o := i.extra.tree, &i.extra.owned
	if t.objects.Drop(o.object, false) || o.object == nil {
		due |= ownership.PreDestroy
	}
	if t.closables.Drop(o.closable, spare) {
		due |= ownership.Close
	}
	o.object, o.closable = nil, nil
	return due & o.hooks
}

// hasLent reports whether other instances have taken objects from the fields of i.
func (i *instance) hasLent() bool {
	t := realmOf(i.node.Load()).tree
	return t.objects.HasLent(i) || t.closables.HasLent(i)
}

// endLoans ends the objects that i has lent, and that nothing else holds.
func (i *instance) endLoans(ctx context.Context) (errs []error) {
	t := realmOf(i.node.Load()).tree
	for _, loan := range slices.Backward(t.objects.TakeLoans(i)) {
		if t.objects.Drop(loan.Share, false) {
			errs = append(errs, preDestroy(ctx, loan.Object))
		}
	}
	for _, loan := range slices.Backward(t.closables.TakeLoans(i)) {
		if t.closables.Drop(loan.Share, false) {
			errs = append(errs, closeObject(loan.Object))
		}
	}
	return errs
}

func preDestroy(ctx context.Context, v any) error {
	return fault.Guard(func() error { return v.(lifecycle.PreDestroyer).PreDestroy(ctx) })
}

// closeObject is the automatic Close. An object that is closed already is no error: a
// server closes its listener, for example.
func closeObject(v any) error {
	err := fault.Guard(v.(io.Closer).Close)
	// Go keeps the text of net.ErrClosed fixed. Naming it would link all of package net.
	if errors.Is(err, os.ErrClosed) || err != nil && strings.Contains(err.Error(), "use of closed network connection") {
		return nil
	}
	return err
}
