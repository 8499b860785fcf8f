// Package fitotel reports what a fit application does to OpenTelemetry. Name it
// among the packages to scan:
//
//	//fit:scan ./... github.com/fitscan/fit/registry/fitotel
//
// That adds three components. [Trace] is an aspect that measures calls, [Listener]
// traces the container's start, reloads and stop, and [Propagator] carries a trace
// into plugins that run in other processes.
//
// They use the program's trace.TracerProvider, metric.MeterProvider and
// propagation.TextMapPropagator components, and OpenTelemetry's global ones in the
// place of those that it does not have.
//
//fit:module .
package fitotel
