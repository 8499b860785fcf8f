package fitotel

import (
	"context"
	"strings"
	"sync"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/stereotype"
)

// Listener traces the life of a container and of its children. A start, a refresh or
// reload, and a stop are the spans fit.start, fit.refresh and fit.stop. Each has a
// span "make NAME" or "destroy NAME" for each instance, with the error if that failed.
//
// An instance that is made at another time has a span only if the context of its
// lookup has one. Scoped instances have none, since each request makes them.
//
// As a component, it is made after the tracer provider and destroyed before it, so
// it does not see those two, and the provider's shutdown exports the stop.
type Listener struct {
	tracer trace.Tracer

	mu sync.Mutex
	// phases holds the start or stop that is going on in each container, by path.
	phases map[string]*phase
	// refresh is the latest refresh, which may have ended.
	refresh *phase
	// heard is set by the first event.
	heard bool
	// joined is the start in which the listener itself was made, until that ends.
	// Only its end tells which container it belongs to.
	joined *phase
}

// A phase is a start, a refresh or a stop.
type phase struct {
	span trace.Span
	// began and latest are the times of its beginning and of its latest event.
	began, latest time.Time
}

// NewListener returns a listener for one root container. A nil provider stands for
// the global one.
//
//fit:component
//fit:inject tracers optional
func NewListener(tracers trace.TracerProvider) *Listener {
	return &Listener{tracer: newTracer(tracers), phases: map[string]*phase{}}
}

// OnEvent implements lifecycle.Listener.
func (l *Listener) OnEvent(ctx context.Context, e lifecycle.Event) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := time.Now()
	if !l.heard && e.Kind != lifecycle.StateChanged && e.RefreshBegan.IsZero() {
		l.joined = l.begin(ctx, "fit.start", now.Add(-e.Duration))
	}
	l.heard = true
	switch e.Kind {
	case lifecycle.StateChanged:
		l.changeState(ctx, e, now)
	case lifecycle.InstanceMade, lifecycle.InstanceFailed:
		l.instance(ctx, "make ", e, now)
	case lifecycle.InstanceDestroyed:
		l.instance(ctx, "destroy ", e, now)
	case lifecycle.Refreshed, lifecycle.RefreshFailed:
		p := l.refreshOf(ctx, e)
		p.span.SetAttributes(changedKey.StringSlice(e.Changed))
		p.finish(e, now)
	}
}

// PreDestroy implements lifecycle.PreDestroyer. A listener that is a component hears
// nothing after it, so it ends the spans that are open.
func (l *Listener) PreDestroy(context.Context) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, p := range l.phases {
		p.span.End()
	}
	l.joined.abandon()
	l.refresh.abandon()
	return nil
}

func (l *Listener) changeState(ctx context.Context, e lifecycle.Event, now time.Time) {
	p := l.phases[e.Container]
	if e.State < lifecycle.Serving {
		if p == nil {
			l.phases[e.Container] = l.begin(l.within(ctx, e.Container), "fit.start", now)
		}
		return
	}
	if p == nil {
		p, l.joined = l.joined, nil
	}
	if p != nil {
		p.finish(e, now)
		delete(l.phases, e.Container)
	}
	if e.State == lifecycle.Stopping {
		p = l.begin(l.within(ctx, e.Container), "fit.stop", now)
		setContainer(p.span, e.Container)
		l.phases[e.Container] = p
	}
}

func (l *Listener) instance(ctx context.Context, verb string, e lifecycle.Event, now time.Time) {
	if e.Component.Stereotype == stereotype.Scoped {
		return
	}
	if e.RefreshBegan.IsZero() {
		ctx = l.within(ctx, e.Container)
	} else {
		p := l.refreshOf(ctx, e)
		ctx, p.latest = trace.ContextWithSpan(ctx, p.span), now
	}
	if trace.SpanContextFromContext(ctx).IsValid() {
		p := l.begin(ctx, verb+e.Component.Name, now.Add(-e.Duration))
		p.span.SetAttributes(componentKey.String(e.Component.Name))
		p.finish(e, now)
	}
}

// within returns ctx with the span of the start or stop that is going on in the
// container at path, or else in its nearest ancestor, if there is any.
func (l *Listener) within(ctx context.Context, path string) context.Context {
	for l.phases[path] == nil && path != "" {
		path = path[:max(strings.LastIndexByte(path, '/'), 0)]
	}
	if p := l.phases[path]; p != nil {
		return trace.ContextWithSpan(ctx, p.span)
	}
	if l.joined != nil {
		return trace.ContextWithSpan(ctx, l.joined.span)
	}
	return ctx
}

// refreshOf returns the refresh that e is part of. Refreshes do not overlap, so one
// that began later means that the last is over.
func (l *Listener) refreshOf(ctx context.Context, e lifecycle.Event) *phase {
	if l.refresh == nil || e.RefreshBegan.After(l.refresh.began) {
		l.refresh.abandon()
		l.refresh = l.begin(ctx, "fit.refresh", e.RefreshBegan)
	}
	return l.refresh
}

func (l *Listener) begin(ctx context.Context, name string, at time.Time) *phase {
	_, span := l.tracer.Start(ctx, name, trace.WithTimestamp(at))
	return &phase{span, at, at}
}

// finish ends p with the outcome that e reports.
func (p *phase) finish(e lifecycle.Event, at time.Time) {
	setContainer(p.span, e.Container)
	recordFailure(p.span, e.Err)
	p.span.End(trace.WithTimestamp(at))
}

// abandon ends a phase whose outcome the listener is not told, such as the refresh
// of a parent container. It does nothing if p is nil or has ended.
func (p *phase) abandon() {
	if p != nil {
		p.span.End(trace.WithTimestamp(p.latest))
	}
}

func setContainer(span trace.Span, path string) {
	if path != "" {
		span.SetAttributes(containerKey.String(path))
	}
}
