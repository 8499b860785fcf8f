package fitnet

import (
	"context"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// patience is how long a client has to send its first bytes. From those on, it is how
	// long a server that does not answer is given to begin its work on the request.
	patience = time.Second
	// tlsHandshake is the first byte of a TLS connection.
	tlsHandshake = 0x16
)

// unread holds the connections whose first request the server may not have seen yet. A
// server that is told to end at that moment drops the request.
type unread struct {
	mu    sync.Mutex
	until map[*progress]time.Time // when each counts as seen in any case
}

// progress follows one connection to its first answer.
type progress struct {
	set   *unread
	stage atomic.Int32
}

const (
	beforeRead int32 = iota
	beforeAnswer
	untracked
)

func (u *unread) watch(c net.Conn) net.Conn {
	p := &progress{set: u}
	switch inner := c.(type) {
	case *net.TCPConn:
		c = &tcpConn{inner, p}
	case *net.UnixConn:
		c = &unixConn{inner, p}
	default:
		return c
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.until == nil {
		u.until = map[*progress]time.Time{}
	}
	u.until[p] = time.Now().Add(patience)
	return c
}

// await returns when every connection counts as seen, or ctx has ended.
func (u *unread) await(ctx context.Context) {
	for u.any() {
		select {
		case <-time.After(time.Millisecond):
		case <-ctx.Done():
			return
		}
	}
}

func (u *unread) any() bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	now := time.Now()
	for p, until := range u.until {
		if until.After(now) {
			return true
		}
		delete(u.until, p)
	}
	return false
}

func (p *progress) read(data []byte) {
	if len(data) == 0 || p.stage.Load() != beforeRead {
		return
	}
	stage := beforeAnswer
	if data[0] == tlsHandshake { // what the server writes next is no answer
		stage = untracked
	}
	p.set.mu.Lock()
	defer p.set.mu.Unlock()
	if p.stage.CompareAndSwap(beforeRead, stage) {
		p.set.until[p] = time.Now().Add(patience)
	}
}

func (p *progress) wrote() {
	if p.stage.Load() == beforeAnswer {
		p.end()
	}
}

func (p *progress) end() {
	p.set.mu.Lock()
	defer p.set.mu.Unlock()
	p.stage.Store(untracked)
	delete(p.set.until, p)
}

// tcpConn and unixConn embed the concrete types, so that a server still finds methods
// such as CloseWrite and ReadFrom.
type tcpConn struct {
	*net.TCPConn
	progress *progress
}

func (c *tcpConn) Read(b []byte) (int, error) {
	n, err := c.TCPConn.Read(b)
	c.progress.read(b[:n])
	return n, err
}

func (c *tcpConn) Write(b []byte) (int, error) { c.progress.wrote(); return c.TCPConn.Write(b) }
func (c *tcpConn) Close() error                { c.progress.end(); return c.TCPConn.Close() }

type unixConn struct {
	*net.UnixConn
	progress *progress
}

func (c *unixConn) Read(b []byte) (int, error) {
	n, err := c.UnixConn.Read(b)
	c.progress.read(b[:n])
	return n, err
}

func (c *unixConn) Write(b []byte) (int, error) { c.progress.wrote(); return c.UnixConn.Write(b) }
func (c *unixConn) Close() error                { c.progress.end(); return c.UnixConn.Close() }
