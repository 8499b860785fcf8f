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
// Refreshes run one after another. One called from a hook is an error. If a replaced
// instance has a run method, Refresh waits at most a second for the old to be destroyed.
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
//
// If a component that the reload has built fails in OnStarted, or in the first second
// of a run method, the container goes back to the configuration that it had. It logs
// that, and tells its listeners with a RefreshFailed event.
//
// A plugin in a process of its own reloads afterwards. If it refuses, Reload returns its
// error: that plugin keeps its old configuration, and everything else has the new one.
func (c *Container) Reload(ctx context.Context) error {
	if err := c.realm.reload(ctx); err != nil {
		return err
	}
	return c.realm.reloadProcesses(orBackground(ctx))
}

func (r *realm) reload(ctx context.Context) error {
	return r.transact(ctx, func(tx *transaction) error {
		var errs []error
		tx.fallback = &fallback{origin: r, configs: map[*realm]*conf.Tree{}}
		for _, member := range r.family() {
			if len(member.options.Sources) == 0 {
				continue
			}
			in := member.plan().Inputs
			loaded, err := conf.Load(member.options.Sources)
			if gone := loaded.Vanished(in.Config); err == nil && len(gone) > 0 {
				err = fmt.Errorf("%s: the file has vanished; put it back, or empty it to drop its settings", strings.Join(gone, ", "))
			}
			tx.fallback.configs[member], in.Config = in.Config, loaded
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

// selfWait is how long a caller waits for the end of code that may be waiting for that
// caller, unknown to the container.
const selfWait = time.Second

// transact runs one transaction, which begin says what to change.
func (r *realm) transact(ctx context.Context, begin func(*transaction) error) error {
	t, ctx := r.tree, orBackground(ctx)
	goroutine := goroutineID()
	caller := t.caller(ctx, goroutine, t.root)
	if caller&inHook != 0 {
		return errInHook
	}
	if err := r.refreshable(); err != nil {
		return err
	}
	if err := t.refreshes.takeTurn(ctx); err != nil {
		return err
	}
	began := time.Now()
	ctx = context.WithValue(ctx, refreshBeganKey{}, began)
	tx := r.newTransaction(ctx)
	err := tx.run(goroutine, begin)

	t.mu.Lock()
	endsRunner := t.epochs.endsRunnerLocked()
	t.mu.Unlock()
	switch {
	case caller&running != 0:
		t.epochs.drainAside(ctx, 0)
	case endsRunner:
		t.epochs.drainAside(ctx, selfWait)
	default:
		t.epochs.drain(ctx)
	}
	e := lifecycle.Event{Kind: lifecycle.RefreshFailed, Duration: time.Since(began), Err: err}
	if err == nil {
		e.Kind, e.Changed = lifecycle.Refreshed, tx.commit.changes
	}
	r.announceRefresh(ctx, e)
	if err != nil && tx.commit != nil {
		return fault.Join(err, tx.fallback.restore(ctx, nil))
	}
	return err
}

func (r *realm) announceRefresh(ctx context.Context, e lifecycle.Event) {
	if r.watched() {
		defer r.tree.end(r.tree.begin(refreshing, r, goroutineID()))
		r.emit(ctx, r.plan(), nil, e)
	}
}

func (r *realm) refreshable() error {
	switch state := r.stage.current(); {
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
