// Package sample is a program with telemetry, for the tests of fitotel.
//
//fit:scan . github.com/fitscan/fit/registry/fitotel
package sample

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/baggage"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
)

//fit:external
var _ sdktrace.SpanExporter

//fit:external
var _ sdkmetric.Reader

//fit:component
//fit:destroy Shutdown
func newTracerProvider(exporter sdktrace.SpanExporter) *sdktrace.TracerProvider {
	return sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter))
}

//fit:component
//fit:destroy Shutdown
func newMeterProvider(reader sdkmetric.Reader) *sdkmetric.MeterProvider {
	return sdkmetric.NewMeterProvider(sdkmetric.WithReader(reader))
}

// A Store gives what is kept under a key.
//
//fit:service
//fit:around fitotel.Trace db.system.name=memory
type Store interface {
	Get(ctx context.Context, key string) (string, error)
}

// ErrMissing is the answer to the key "missing".
var ErrMissing = errors.New("no such key")

// Memory is a Store whose settings make it fail.
//
//fit:component name=memory
//fit:when memory.size
type Memory struct {
	size int //fit:config
}

// PostConstruct refuses a negative size.
func (m *Memory) PostConstruct(context.Context) error {
	if m.size < 0 {
		return errors.New("the size is negative")
	}
	return nil
}

// Close fails for a size of 13.
func (m *Memory) Close() error {
	if m.size == 13 {
		return errors.New("it is stuck")
	}
	return nil
}

// Get answers from the context's span and baggage.
func (m *Memory) Get(ctx context.Context, key string) (string, error) {
	switch key {
	case "missing":
		return "", ErrMissing
	case "panic":
		panic("out of range")
	case "span":
		return trace.SpanContextFromContext(ctx).SpanID().String(), nil
	}
	return baggage.FromContext(ctx).Member(key).Value(), nil
}
