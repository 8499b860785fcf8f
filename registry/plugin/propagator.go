package plugin

import (
	"context"
	"net/http"

	"github.com/fitscan/fit/registry/plugin/internal/wire"
)

// A Propagator carries values of a call's context, such as a trace, to another
// process in HTTP headers. Any component that implements it takes part; there is
// nothing to register. An executable plugin needs one in its own module.
//
// Calls within one process keep their context, and use no Propagator. The headers
// of HTTP itself, such as Authorization and Content-Type, are left out on both sides.
type Propagator interface {
	// InjectHeaders runs in the caller's process, before a call is sent.
	InjectHeaders(ctx context.Context, header http.Header)
	// ExtractHeaders runs in the process that receives the call. The implementer
	// gets the context that it returns, which must be derived from ctx.
	ExtractHeaders(ctx context.Context, header http.Header) context.Context
}

// Package wire cannot import this one, and so has the same interface again.
var _ Propagator = wire.Propagator(Propagator(nil))
