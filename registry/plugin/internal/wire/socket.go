package wire

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"net/url"
	"sync"
)

// maxIdle is the number of unused connections that a client keeps.
const maxIdle = 64

// OverSocket returns a client for the Unix socket whose path is given at each call.
// name is for errors.
func OverSocket(name string, path func() string) Client {
	return Client{peer: &peer{name: name, base: url.URL{Scheme: "http", Host: "plugin"}, transport: &socket{path: path}}}
}

// A socket is a transport that writes and reads on the caller's goroutine.
// http.Transport hands each call to two others, which costs more than all the rest of a
// small call. They watch for a server that closes an idle connection, and ours never does.
type socket struct {
	path func() string

	mu   sync.Mutex
	idle []*socketConn
}

type socketConn struct {
	net.Conn
	path   string
	reader *bufio.Reader
}

func (s *socket) exchange(r *http.Request, b *body, read func(*http.Response) error) error {
	ctx := r.Context()
	if err := ctx.Err(); err != nil {
		return err
	}
	conn, err := s.take(ctx)
	if err != nil {
		return err
	}
	disarm := context.AfterFunc(ctx, func() { _ = conn.Close() }) // which cancels the call over there too
	r.Body = io.NopCloser(b.reader())
	// A server that refuses a request may answer before it has read it all.
	written := conn.write(r)
	response, err := http.ReadResponse(conn.reader, r)
	if err == nil {
		err = read(response)
	}
	if disarm() && written == nil && err == nil && !response.Close && s.put(conn) {
		return nil
	}
	_ = conn.Close() // the outcome is known
	return err
}

var writers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, len(buffer{})) }}

func (c *socketConn) write(r *http.Request) error {
	w := writers.Get().(*bufio.Writer)
	defer writers.Put(w)
	defer w.Reset(nil)
	w.Reset(c)
	// net/http would flush a plain *bufio.Writer after the headers.
	err := r.Write(struct{ *bufio.Writer }{w})
	if err == nil {
		err = w.Flush()
	}
	if err != nil { // so that the server waits for no more
		_ = c.Conn.(*net.UnixConn).CloseWrite()
	}
	return err
}

func (s *socket) take(ctx context.Context) (*socketConn, error) {
	path := s.path()
	s.mu.Lock()
	for len(s.idle) > 0 {
		conn := s.idle[len(s.idle)-1]
		if s.idle = s.idle[:len(s.idle)-1]; conn.path == path {
			s.mu.Unlock()
			return conn, nil
		}
		_ = conn.Close() // it leads to a process that has ended
	}
	s.mu.Unlock()
	conn, err := new(net.Dialer).DialContext(ctx, "unix", path)
	if err != nil {
		return nil, err
	}
	return &socketConn{conn, path, bufio.NewReader(conn)}, nil
}

// put keeps conn for another call, if there is room.
func (s *socket) put(conn *socketConn) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.idle) == maxIdle {
		return false
	}
	s.idle = append(s.idle, conn)
	return true
}

func (s *socket) closeIdle() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, conn := range s.idle {
		_ = conn.Close() // it carries nothing
	}
	s.idle = nil
}
