package fitotel

import (
	"context"
	"net/http"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/propagation"
)

// Propagator is a plugin.Propagator that carries the trace and the baggage of a call
// to a service in another process. Both processes need one.
type Propagator struct {
	chosen propagation.TextMapPropagator
}

// NewPropagator returns a propagator that writes and reads headers with p. If p is
// nil it uses the global propagator, or W3C Trace Context and Baggage as long as the
// program has set none.
//
//fit:component
//fit:inject p optional
func NewPropagator(p propagation.TextMapPropagator) *Propagator { return &Propagator{p} }

var w3c = propagation.NewCompositeTextMapPropagator(propagation.TraceContext{}, propagation.Baggage{})

func (p *Propagator) format() propagation.TextMapPropagator {
	if p.chosen != nil {
		return p.chosen
	}
	if global := otel.GetTextMapPropagator(); len(global.Fields()) > 0 {
		return global
	}
	return w3c
}

// InjectHeaders implements plugin.Propagator.
func (p *Propagator) InjectHeaders(ctx context.Context, header http.Header) {
	p.format().Inject(ctx, propagation.HeaderCarrier(header))
}

// ExtractHeaders implements plugin.Propagator.
func (p *Propagator) ExtractHeaders(ctx context.Context, header http.Header) context.Context {
	return p.format().Extract(ctx, propagation.HeaderCarrier(header))
}
