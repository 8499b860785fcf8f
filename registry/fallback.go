package registry

import (
	"context"
	"fmt"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/conf"
)

// probation is how long after a reload a run method that fails takes the reload back,
// instead of stopping the container.
const probation = time.Second

// A fallback is the configuration that there was before a reload.
type fallback struct {
	origin  *realm
	configs map[*realm]*conf.Tree
	// earlier is set if that configuration was itself still on probation. It is guarded
	// by tree.mu.
	earlier *fallback
}

// restore goes back to the configuration, and rebuilds the failed component, if there is
// one, even if that does not depend on it.
func (f *fallback) restore(ctx context.Context, failed *node) error {
	r := f.origin
	ctx, cancel := r.fresh(ctx)
	defer cancel()
	err := r.transact(ctx, func(tx *transaction) error {
		r.tree.mu.Lock()
		tx.fallback, tx.restores = f.earlier, true
		r.tree.mu.Unlock()
		for member, config := range f.configs {
			in := member.plan().Inputs
			in.Config = config
			tx.inputs[member] = in
		}
		if failed != nil {
			tx.forced = append(tx.forced, failed)
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("cannot go back to the last good configuration: %w", err)
	}
	return nil
}

// undoReload reports that a run method has failed on probation, and takes the reload
// back.
func (f *fallback) undoReload(ctx context.Context, failed *node, cause error) error {
	r := f.origin
	r.logError(ctx, "a run method failed after a reload; going back to the last good configuration", cause)
	r.announceRefresh(ctx, lifecycle.Event{Kind: lifecycle.RefreshFailed, Err: cause})
	return f.restore(ctx, failed)
}
