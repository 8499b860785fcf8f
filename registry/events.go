package registry

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry/internal/fault"
	"github.com/fitscan/fit/registry/internal/ownership"
	"github.com/fitscan/fit/registry/internal/plan"
	"github.com/fitscan/fit/registry/wiring"
)

func (r *realm) watched() bool {
	p := r.plan()
	return p != nil && p.Watched()
}

// announce tells of a change of state.
func (r *realm) announce(ctx context.Context, state lifecycle.State, err error) {
	if r.watched() {
		r.emit(ctx, r.plan(), nil, lifecycle.Event{Kind: lifecycle.StateChanged, State: state, Err: err})
	}
}

// emit delivers an event about n, or about the whole realm if n is nil.
func (r *realm) emit(ctx context.Context, p *plan.Plan, n *node, e lifecycle.Event) {
	if !p.Watched() || n != nil && n.Flags&wiring.Ready != 0 && e.Err == nil { // neither made nor destroyed here
		return
	}
	s := p.Graph.Spaces[0]
	if n != nil {
		s, e.Component = n.Space, plan.Metadata(n)
	}
	e.Container = s.Path
	e.RefreshBegan, _ = ctx.Value(refreshBeganKey{}).(time.Time)
	if r.options.Logger != nil {
		logEvent(ctx, r.options.Logger, e)
	}
	tell := func(listener lifecycle.Listener) {
		r.logError(ctx, "a listener failed", fault.Guard(func() error { listener.OnEvent(ctx, e); return nil }))
	}
	for _, listener := range r.options.Listeners {
		tell(listener)
	}
	for _, listener := range p.Listeners {
		i := slotOf(listener).head.Load()
		if i != nil && i.has(ownership.OnEvent) && (!p.Graph.Holds(listener) || plan.Reaches(listener, s)) {
			tell(i.value.(lifecycle.Listener))
		}
	}
}

func logEvent(ctx context.Context, logger *slog.Logger, e lifecycle.Event) {
	level, message := slog.LevelInfo, e.Kind.String()
	var attrs []slog.Attr
	if e.Container != "" {
		attrs = append(attrs, slog.String("container", e.Container))
	}
	switch e.Kind {
	case lifecycle.StateChanged:
		message = "container " + e.State.String()
	case lifecycle.Refreshed:
		attrs = append(attrs, slog.Any("changed", e.Changed))
	case lifecycle.InstanceMade, lifecycle.InstanceFailed, lifecycle.InstanceDestroyed:
		level, attrs = slog.LevelDebug, append(attrs, slog.String("component", e.Component.Name))
	}
	if e.Duration > 0 {
		attrs = append(attrs, slog.Duration("took", e.Duration))
	}
	if e.Err != nil {
		level, attrs = slog.LevelError, append(attrs, slog.Any("error", e.Err))
	}
	logger.LogAttrs(ctx, level, message, attrs...)
}

func (r *realm) logger() *slog.Logger { return cmp.Or(r.options.Logger, slog.Default()) }

// logError logs an error that no caller is there to get. A nil one is ignored.
func (r *realm) logError(ctx context.Context, message string, err error) {
	if err != nil {
		r.logger().ErrorContext(ctx, message, "error", err)
	}
}

// logWarnings logs those of p's warnings that the plan before it did not have.
func (r *realm) logWarnings(ctx context.Context, p, before *plan.Plan) {
	for _, warning := range p.Warnings {
		if before == nil || !slices.Contains(before.Warnings, warning) {
			r.logger().WarnContext(ctx, warning)
		}
	}
	for _, note := range p.Notes {
		if before == nil || !slices.Contains(before.Notes, note) {
			r.logger().InfoContext(ctx, note)
		}
	}
}
