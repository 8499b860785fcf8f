package fithttp

import (
	"cmp"
	"context"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fitscan/fit/registry/fitnet"
)

// linger is how long a server that drains leaves an idle connection open. A client that
// is busy sends its next request within that time, and is told to reconnect.
const linger = 250 * time.Millisecond

// A Server is an HTTP server that loses no request when a reload rebuilds it or the
// program stops. A component makes it in its constructor, calls Serve from a run method,
// and Shutdown from a destroy hook.
//
// It listens through [fitnet.Listen]. Beyond that it drains connections that are kept
// alive: net/http closes those at once, which fails a request that is on its way. A
// request that comes on one after a reload goes to the new server's handler.
type Server struct {
	http     *http.Server
	listener net.Listener
	handler  http.Handler // the program's
	draining atomic.Bool
	// successor is the server that has taken over the address, or nil.
	successor atomic.Pointer[Server]

	mu     sync.Mutex // guards the rest
	conns  map[net.Conn]connState
	guests int  // the requests under way that came on a predecessor's connections
	shut   bool // it takes no more of those
}

type connState struct {
	state http.ConnState
	since time.Time
}

// Listen listens on config.Addr. ctx is that of the component's constructor. The result
// takes over config, and wraps its Handler and its ConnState.
func Listen(ctx context.Context, config *http.Server) (*Server, error) {
	port := ":http"
	if config.TLSConfig != nil {
		port = ":https"
	}
	listener, err := fitnet.Listen(ctx, "tcp", cmp.Or(config.Addr, port))
	if err != nil {
		return nil, err
	}
	s := &Server{http: config, listener: listener, conns: map[net.Conn]connState{}}
	if s.handler = config.Handler; s.handler == nil {
		s.handler = http.DefaultServeMux
	}
	observe := config.ConnState
	config.Handler = http.HandlerFunc(s.serveHTTP)
	config.ConnState = func(conn net.Conn, state http.ConnState) {
		if s.note(conn, state); observe != nil {
			observe(conn, state)
		}
	}
	s.enlist(ctx)
	return s, nil
}

func (s *Server) serveHTTP(w http.ResponseWriter, r *http.Request) {
	to := s.successor.Load()
	if to != nil || s.draining.Load() {
		w.Header().Set("Connection", "close")
	}
	for to != nil && to.successor.Load() != nil {
		to = to.successor.Load()
	}
	if to == nil || !to.admitGuest() {
		s.handler.ServeHTTP(w, r)
		return
	}
	defer to.dismissGuest()
	to.handler.ServeHTTP(w, r)
}

func (s *Server) note(conn net.Conn, state http.ConnState) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if state == http.StateClosed || state == http.StateHijacked {
		delete(s.conns, conn)
	} else {
		s.conns[conn] = connState{state, time.Now()}
	}
}

// Addr is where the server listens.
func (s *Server) Addr() net.Addr { return s.listener.Addr() }

// Serve serves until Shutdown, and then returns nil. It serves TLS if the server has a
// TLSConfig.
func (s *Server) Serve() (err error) {
	if s.http.TLSConfig != nil {
		err = s.http.ServeTLS(s.listener, "", "")
	} else {
		err = s.http.Serve(s.listener)
	}
	if s.draining.Load() {
		return nil
	}
	return err
}

// Shutdown takes no more connections, and waits for the requests under way. Each
// connection ends with its next answer, or after a quarter of a second without a request.
// If ctx ends first, Shutdown closes them all and returns ctx's error.
func (s *Server) Shutdown(ctx context.Context) error {
	s.draining.Store(true)
	s.mu.Lock()
	s.shut = true
	s.mu.Unlock()
	_ = s.listener.Close() // it fails only if it is closed already
	for pause := time.Millisecond; s.inUse() && ctx.Err() == nil; pause = min(2*pause, linger/10) {
		time.Sleep(pause)
	}
	// net/http would wait five seconds for a connection that has never sent anything.
	s.mu.Lock()
	for conn, c := range s.conns {
		if c.state == http.StateNew {
			conn.Close()
		}
	}
	s.mu.Unlock()
	if err := s.http.Shutdown(ctx); err != nil && ctx.Err() != nil {
		s.http.Close()
		return err
	}
	return nil
}

// inUse reports whether a connection may be about to get a request, or a guest is being
// served. net/http's Shutdown waits for the requests that are under way.
func (s *Server) inUse() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.conns {
		if time.Since(c.since) < linger {
			return true
		}
	}
	return s.guests > 0
}
