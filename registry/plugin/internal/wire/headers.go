package wire

import (
	"context"
	"net/http"

	"github.com/fitscan/fit/registry"
)

// A Propagator is plugin.Propagator, which explains it.
type Propagator interface {
	InjectHeaders(ctx context.Context, header http.Header)
	ExtractHeaders(ctx context.Context, header http.Header) context.Context
}

// propagators returns those that c sees. A container that has stopped has none,
// and one that cannot be built has failed the start or a lookup of its own.
func propagators(c *registry.Container) []Propagator {
	all, _ := registry.All[Propagator](c)
	return all
}

// Inject adds the headers of c's propagators to header, which may be nil.
func Inject(ctx context.Context, c *registry.Container, header http.Header) http.Header {
	for _, p := range propagators(c) {
		if header == nil {
			header = http.Header{}
		}
		p.InjectHeaders(ctx, header)
	}
	return header
}

// extract returns ctx with what c's propagators find in header.
func extract(ctx context.Context, c *registry.Container, header http.Header) context.Context {
	for _, p := range propagators(c) {
		ctx = p.ExtractHeaders(ctx, header)
	}
	return ctx
}

// reserved reports whether a header describes one hop or its credentials. Such a
// header is neither shown to a propagator nor taken from one.
func reserved(name string) bool {
	switch http.CanonicalHeaderKey(name) {
	case "Accept", "Accept-Encoding", "Authorization", "Connection", "Content-Encoding", "Content-Length", "Content-Type",
		"Expect", "Host", "Keep-Alive", "Proxy-Authorization", "Proxy-Connection", "Te", "Trailer", "Transfer-Encoding",
		"Upgrade", "User-Agent", formatHeader:
		return true
	}
	return false
}

// carried returns a copy of header without the reserved names.
func carried(header http.Header) http.Header {
	kept := http.Header{}
	for name, values := range header {
		if !reserved(name) {
			kept[name] = values
		}
	}
	return kept
}
