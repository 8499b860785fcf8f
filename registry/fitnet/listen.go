// Package fitnet lets a server keep its socket through the reloads that rebuild it.
package fitnet

import (
	"context"
	"net"

	"github.com/fitscan/fit/registry/internal/handover"
)

// Listen is like [net.Listen], with the context that a singleton's constructor was
// given. Call it there, so that an address that is taken fails the start or the reload.
//
// When a refresh rebuilds the singleton, and the new instance listens on the same network
// and address, it takes over the socket. Its run methods begin at once and it gets every
// new connection, while the old instance finishes those that it has. No connection is
// refused in between. The socket closes with its last holder: when that closes its
// listener, or is destroyed.
//
// Before it ends a server, the container stops giving it connections, and waits until it
// has read from those that it has. net/http's Shutdown would drop them. To see that, the
// listener wraps each connection; the result has all methods of [net.TCPConn] or
// [net.UnixConn], but not that type.
//
// With any other context, Listen is just net.Listen.
func Listen(ctx context.Context, network, address string) (net.Listener, error) {
	site, _ := ctx.Value(handover.Key{}).(*handover.Site)
	if site == nil {
		return new(net.ListenConfig).Listen(ctx, network, address)
	}
	l, err := join(ctx, site, socketKey{component: site.Component, network: network, address: address})
	if err != nil {
		return nil, err
	}
	if !site.Held.Add(l) {
		l.Release()
		return nil, &net.OpError{Op: "listen", Net: network, Addr: l.Addr(), Err: net.ErrClosed}
	}
	return l, nil
}

// A socketKey is what a successor finds its predecessor's socket by.
type socketKey struct {
	component, network, address string
	// index tells apart the sockets of one instance whose address leaves the port open.
	index int
}

func join(ctx context.Context, site *handover.Site, key socketKey) (*listener, error) {
	for {
		found, ok := site.Shared.Load(key)
		if !ok {
			break
		}
		s := found.(*socket)
		l, closing := s.hold(site.Held)
		switch {
		case l != nil:
			return l, nil
		case !closing: // this instance holds it already
			key.index++
			continue
		}
		select {
		case <-s.closed:
		case <-ctx.Done():
			return nil, &net.OpError{Op: "listen", Net: key.network, Err: ctx.Err()}
		}
	}
	inner, err := new(net.ListenConfig).Listen(ctx, key.network, key.address)
	if err != nil {
		return nil, err
	}
	table := site.Shared // the socket must not keep the site, and with it this instance
	s := newSocket(inner, func(s *socket) { table.CompareAndDelete(key, s) })
	l, _ := s.hold(site.Held)
	table.Store(key, s)
	go s.pump()
	return l, nil
}
