package wire

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// unreached is the failure of a request that the server cannot have acted on. It does not
// unwrap, so that a dial's own timeout is not taken for the end of the caller's context.
type unreached struct {
	error
	// stale says that it met a connection that had served before, so another may work at once.
	stale bool
}

// retryFor is how long after its first try a request may be sent again.
const retryFor = 2 * time.Second

// The pause between two tries doubles from firstPause to longestPause.
const firstPause, longestPause = 25 * time.Millisecond, 250 * time.Millisecond

// pause waits before the next try, and reports false if there is to be none.
func (u unreached) pause(ctx context.Context, tries int, spent time.Duration) bool {
	if u.stale && tries <= maxIdle {
		return true
	}
	wait := min(max(spent, firstPause), longestPause, retryFor-spent)
	if deadline, ok := ctx.Deadline(); wait <= 0 || ok && time.Until(deadline) < 2*wait {
		return false
	}
	select {
	case <-time.After(wait):
	case <-ctx.Done(): // the next try reports it
	}
	return true
}

// A remote is the transport to a URL.
//
// A server or a proxy may close an idle connection just as a request is put on it, and
// then nobody can tell whether that arrived. So once a remote has seen a connection
// closed after some idle time, it asks for "100 Continue" on those that are half as
// old. If the connection ends instead, the body has not left, and a second try is safe.
type remote struct {
	http.Transport
	// doubtAfter is that half, as a time.Duration. It is 0 before, and -1 if the server
	// does not take the question.
	doubtAfter atomic.Int64
}

func (t *remote) closeIdle() { t.CloseIdleConnections() }

func (t *remote) exchange(r *http.Request, b *body, read func(*http.Response) error) error {
	source := &source{body: b}
	defer source.seal()
	var conn httptrace.GotConnInfo
	header, asked := r.Header, false
	r = r.WithContext(httptrace.WithClientTrace(r.Context(), &httptrace.ClientTrace{GotConn: func(info httptrace.GotConnInfo) {
		conn = info
		if after := time.Duration(t.doubtAfter.Load()); after > 0 && info.IdleTime >= after && !isHTTP2(info.Conn) {
			header["Expect"], asked = []string{"100-continue"}, true
		}
	}}))
	r.GetBody = source.open
	r.Body, _ = source.open() // it cannot fail
	response, err := t.RoundTrip(r)
	if err != nil {
		return t.explain(err, conn, source.seal())
	}
	defer response.Body.Close()
	if asked && response.StatusCode == http.StatusExpectationFailed {
		t.doubtAfter.Store(-1)
		return unreached{errors.New("the status is " + response.Status), true}
	}
	return read(response)
}

func isHTTP2(conn net.Conn) bool {
	secure, ok := conn.(*tls.Conn)
	return ok && secure.ConnectionState().NegotiatedProtocol == "h2"
}

// explain returns err as [unreached] if it is that, and another try may do better.
func (t *remote) explain(err error, conn httptrace.GotConnInfo, sent bool) error {
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) && conn.Conn != nil {
		return err
	}
	if known, half := t.doubtAfter.Load(), int64(conn.IdleTime/2); half > 0 && (known == 0 || half < known) {
		t.doubtAfter.CompareAndSwap(known, half)
	}
	// net/http does not export this error. It means that the close came before the request.
	closedBefore := strings.Contains(err.Error(), "server closed idle connection")
	if sent && !closedBefore || errors.As(err, new(*tls.CertificateVerificationError)) {
		return err
	}
	return unreached{err, conn.Reused}
}

// A source lends a body to net/http, which may go on reading after RoundTrip has returned,
// when the caller has the right to change its arguments again.
type source struct {
	body *body

	mu     sync.Mutex
	sealed bool
	// taken is how much net/http has read of the reader that it opened last.
	taken int64
}

func (s *source) open() (io.ReadCloser, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.taken = 0
	return io.NopCloser(&sourceReader{s, s.body.reader(), 0}), nil
}

// seal ends the loan, and reports whether the whole body may have been sent.
func (s *source) seal() (sent bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sealed = true
	return s.taken == s.body.size
}

type sourceReader struct {
	*source
	from   io.Reader
	offset int64
}

func (r *sourceReader) Read(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.offset == r.body.size:
		return 0, io.EOF
	case r.sealed:
		return 0, errors.New("the call has ended")
	}
	n, err := io.ReadFull(r.from, p[:min(int64(len(p)), r.body.size-r.offset)])
	r.offset += int64(n)
	r.taken = max(r.taken, r.offset)
	return n, err
}
