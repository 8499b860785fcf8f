package fitnet

import (
	"context"
	"errors"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/fitscan/fit/registry/internal/handover"
)

// A socket is one listening socket, which an instance shares with its successors. One
// goroutine accepts for them all, since a blocked Accept cannot be taken back.
type socket struct {
	inner  net.Listener
	forget func(*socket) // takes it out of the tree's table
	closed chan struct{} // once inner is closed, and it is forgotten

	mu      sync.Mutex // guards the rest, and the state of the holders
	changed sync.Cond
	holders []*listener // oldest first
	next    *accepted   // waits to be taken, or nil
	closing bool        // it takes no more holders
}

type accepted struct {
	conn net.Conn
	err  error
}

func newSocket(inner net.Listener, forget func(*socket)) *socket {
	s := &socket{inner: inner, forget: forget, closed: make(chan struct{})}
	s.changed.L = &s.mu
	return s
}

// hold returns a listener for an instance. It returns nil if that has one already, or if
// the socket is closing.
func (s *socket) hold(instance *handover.Set) (l *listener, closing bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closing || slices.ContainsFunc(s.holders, func(l *listener) bool { return l.instance == instance }) {
		return nil, s.closing
	}
	l = &listener{socket: s, instance: instance}
	s.holders = append(s.holders, l)
	return l, false
}

// pump accepts one connection ahead of the holders, until the socket is closed or its
// deadline has passed.
func (s *socket) pump() {
	defer close(s.closed)
	defer s.forget(s)
	defer s.inner.Close()
	for {
		conn, err := s.inner.Accept()
		if errors.Is(err, net.ErrClosed) || errors.Is(err, os.ErrDeadlineExceeded) {
			return
		}
		s.mu.Lock()
		s.next = &accepted{conn, err}
		s.changed.Broadcast()
		for s.next != nil && !(s.closing && s.receiverLocked() == nil) {
			s.changed.Wait()
		}
		left := s.next
		s.next = nil
		s.mu.Unlock()
		if left != nil {
			if left.conn != nil {
				left.conn.Close()
			}
			return
		}
	}
}

// receiverLocked returns the holder that gets new connections, or nil.
func (s *socket) receiverLocked() *listener {
	for _, l := range slices.Backward(s.holders) {
		if l.accepts && !l.quiet {
			return l
		}
	}
	return nil
}

// A listener is one instance's hold on a socket.
type listener struct {
	socket   *socket
	instance *handover.Set // identifies it
	unread   unread        // its connections that it may not have looked at

	// Guarded by socket.mu:
	accepts bool // Accept has been called
	quiet   bool // it gets no more connections
	closed  bool
}

func (l *listener) Addr() net.Addr { return l.socket.inner.Addr() }

func (l *listener) errClosed(op string) error {
	return &net.OpError{Op: op, Net: l.Addr().Network(), Addr: l.Addr(), Err: net.ErrClosed}
}

func (l *listener) Accept() (net.Conn, error) {
	s := l.socket
	s.mu.Lock()
	defer s.mu.Unlock()
	for l.accepts = true; !l.closed; s.changed.Wait() {
		if next := s.next; next != nil && s.receiverLocked() == l {
			s.next = nil
			s.changed.Broadcast()
			if next.err != nil {
				return nil, next.err
			}
			return l.unread.watch(next.conn), nil
		}
	}
	return nil, l.errClosed("accept")
}

func (l *listener) Close() error {
	s := l.socket
	s.mu.Lock()
	again := l.closed
	l.closed, s.holders = true, slices.DeleteFunc(s.holders, func(other *listener) bool { return other == l })
	last := len(s.holders) == 0
	s.closing = s.closing || last
	s.changed.Broadcast()
	s.mu.Unlock()
	if again {
		return l.errClosed("close")
	}
	if last {
		s.inner.Close()
		<-s.closed
	}
	return nil
}

// TakeOver implements [handover.Resource]. Connections wait for l from now on, even if it
// has not called Accept yet.
func (l *listener) TakeOver() {
	s := l.socket
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, older := range s.holders[:max(0, slices.Index(s.holders, l))] {
		older.quiet = true
	}
}

// Release implements [handover.Resource].
func (l *listener) Release() { _ = l.Close() } // it fails only if the server has closed it

const (
	// lastCall is how long the last holder goes on accepting. Closing a socket resets
	// the connections that the system has already taken for it.
	lastCall = 5 * time.Millisecond
	// lastCallLimit ends that for a server that has stopped calling Accept.
	lastCallLimit = 100 * time.Millisecond
)

// Quiesce implements [handover.Resource].
func (l *listener) Quiesce(ctx context.Context) {
	s := l.socket
	s.mu.Lock()
	last := !l.closed && !l.quiet && !slices.ContainsFunc(s.holders, func(other *listener) bool { return other != l && !other.quiet })
	s.closing = s.closing || last
	drains := last && l.accepts
	s.mu.Unlock()
	if timed, ok := s.inner.(interface{ SetDeadline(time.Time) error }); ok && drains && timed.SetDeadline(time.Now().Add(lastCall)) == nil {
		select {
		case <-s.closed:
		case <-time.After(lastCallLimit):
		case <-ctx.Done():
		}
	}
	s.mu.Lock()
	l.quiet = true
	s.changed.Broadcast()
	s.mu.Unlock()
	if last {
		s.inner.Close()
	}
	l.unread.await(ctx)
}
