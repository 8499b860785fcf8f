package registry

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/conf"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/internal/typekey"
)

// Refresh rebuilds the singleton that [Get] would return for T, and what depends
// on it, as one transaction: the new instances are built aside, swapped in at
// once, and only then are the old destroyed, dependents first. If anything
// fails, only the new are destroyed and nothing has changed. Errors in
// destroying the old are logged, not returned.
//
// A holder by constructor or field is rebuilt, a setter is called again, and a
// [Ref] or [Provider] just gives the new instance. The spread ends at an instance
// that comes out equal: the same pointer, or by its Equal method. What is lazy
// and not yet built stays so.
//
// Refreshes run one after another. One called from a hook is an error.
func Refresh[T any](ctx context.Context, c *Container) error {
	return c.realm.transact(ctx, func(tx *transaction) error {
		v := c.realm.plan().ViewAt(c.branch)
		if v == nil {
			return ErrStopped
		}
		l, err := matchOne(c.realm, v, &need{Type: typekey.Of[T]()})
		if err != nil {
			return err
		}
		return tx.force(l)
	})
}

// Reload reads the configuration of c and its descendants again, and applies
// what changed as one transaction, like [Refresh]: components are rebuilt, set
// live, switched on or off, defined or dropped. If the configuration is bad, or
// would leave a component without something that it requires, nothing changes.
func (c *Container) Reload(ctx context.Context) error {
	r := c.realm
	return r.transact(ctx, func(tx *transaction) error {
		var errs []error
		for _, member := range r.family() {
			if len(member.options.Sources) == 0 {
				continue
			}
			in := member.plan().Inputs
			loaded, err := conf.Load(member.options.Sources)
			if gone := loaded.Vanished(in.Config); err == nil && len(gone) > 0 {
				err = fmt.Errorf("%s: the file has vanished; put it back, or empty it to drop its settings", strings.Join(gone, ", "))
			}
			in.Config = loaded
			tx.inputs[member], errs = in, append(errs, err)
		}
		return fault.Join(errs...)
	})
}

// refreshBeganKey is the key under which the context of a refresh holds the time
// at which that began.
type refreshBeganKey struct{}

var errInHook = errors.New("cannot refresh from inside a constructor, a hook or another refresh, which it would wait for\n" +
	"    hint: refresh from a run method, or from a goroutine that the hook does not wait for")

// transact runs one transaction, which begin says what to change.
func (r *realm) transact(ctx context.Context, begin func(*transaction) error) error {
	t, ctx := r.tree, orBackground(ctx)
	t.mu.Lock()
	doing := t.doing(t.root)
	c := carrierOf(ctx)
	reentered := doing&inHook != 0 || c != nil && c.tree == t && c.claim != nil && c.claim.by != nil
	t.mu.Unlock()
	if reentered {
		return errInHook
	}
	if err := r.refreshable(); err != nil {
		return err
	}
	select {
	case t.queue <- struct{}{}:
	case <-ctx.Done():
		return fmt.Errorf("gave up waiting for an earlier refresh: %w", ctx.Err())
	}
	began := time.Now()
	ctx = context.WithValue(ctx, refreshBeganKey{}, began)
	tx := r.newTransaction(ctx)
	err := tx.run(begin)
	if doing&running != 0 {
		go t.drain(ctx) // the caller may be what it has to wait for
	} else {
		t.drain(ctx)
	}
	e := lifecycle.Event{Kind: lifecycle.Refreshed, Changed: tx.changes, Duration: time.Since(began), Err: err}
	if err != nil {
		e.Kind = lifecycle.RefreshFailed
	}
	if r.watched() {
		defer t.end(t.begin(refreshing, r))
		r.emit(ctx, r.plan(), nil, e)
	}
	return err
}

func (r *realm) refreshable() error {
	switch state := r.stage(); {
	case state > lifecycle.Serving:
		return ErrStopped
	case state < lifecycle.Serving:
		return fmt.Errorf("cannot refresh a container that is %s and does not serve yet", state)
	}
	return nil
}

// force makes the transaction rebuild what l leads to.
func (tx *transaction) force(l link) error {
	for _, n := range plan.AppendLeaves(nil, l) {
		if !n.Flags.Shared() {
			return fmt.Errorf("cannot refresh %s, which is %s; only a singleton has an instance to replace", n, n.Flags.Stereotype())
		}
		if err := realmOf(n).refreshable(); err != nil {
			return err
		}
		tx.forced = append(tx.forced, n)
	}
	return nil
}
