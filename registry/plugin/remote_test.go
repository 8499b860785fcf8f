package plugin_test

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/plugin"
)

// greeting returns a handler whose implementer says hello.
func greeting(t *testing.T) http.Handler {
	handler, err := plugin.Handler(newRig(t, englishModule).c, plugin.HandlerOptions{Token: "t"})
	require.NoError(t, err)
	return handler
}

func listen(t *testing.T, handler http.HandlerFunc) *httptest.Server {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server
}

// A lateListener closes its first connections unread, as a server that is not up yet does.
type lateListener struct {
	net.Listener
	refusals int
}

func (l *lateListener) Accept() (net.Conn, error) {
	for ; l.refusals > 0; l.refusals-- {
		if conn, err := l.Listener.Accept(); err == nil {
			conn.Close()
		}
	}
	return l.Listener.Accept()
}

func TestACallThatFoundNoServerIsTriedAgain(t *testing.T) {
	cert, key := certificate(t)
	server := httptest.NewUnstartedServer(greeting(t))
	server.Listener, server.TLS = &lateListener{server.Listener, 3}, keyPair(t, cert, key)
	server.EnableHTTP2 = true
	server.StartTLS()
	defer server.Close()
	r := dial(t, map[string]string{"url": server.URL, "token": "t", "ca": cert})
	assert.Equal(t, "hello Ann", r.greet("Ann"))
	long := strings.Repeat("x", 300<<10)
	assert.Equal(t, "hello "+long, r.greet(long))
}

func TestACallThatMayHaveArrivedIsNotTriedAgain(t *testing.T) {
	var arrived atomic.Int32
	server := listen(t, func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		arrived.Add(1)
		panic(http.ErrAbortHandler)
	})
	assert.ErrorIs(t, dial(t, map[string]string{"url": server.URL, "token": "t"}).fail("Ann"), plugin.ErrUnavailable)
	assert.EqualValues(t, 1, arrived.Load())
}

// hangingUp serves one request on each connection, and closes it as the next one begins:
// the worst timing that an idle timeout can have. It counts the requests that it serves.
func hangingUp(t *testing.T, served *atomic.Int32) (url string) {
	handler := greeting(t)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	var all sync.WaitGroup
	t.Cleanup(func() { listener.Close(); all.Wait() })
	all.Add(1)
	go func() {
		defer all.Done()
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			reader := bufio.NewReader(conn)
			if r, err := http.ReadRequest(reader); err == nil {
				served.Add(1)
				answer := httptest.NewRecorder()
				handler.ServeHTTP(answer, r)
				_ = answer.Result().Write(conn)
				if next, err := http.ReadRequest(reader); err == nil && next.Header.Get("Expect") == "" {
					_, _ = io.Copy(io.Discard, next.Body)
				}
			}
			conn.Close()
		}
	}()
	return "http://" + listener.Addr().String()
}

func TestCallsThatMeetAnIdleClose(t *testing.T) {
	var served atomic.Int32
	t.Run("only the first is lost", func(t *testing.T) {
		r := dial(t, map[string]string{"url": hangingUp(t, &served), "token": "t"})
		began := time.Now()
		r.greet("Ann")
		time.Sleep(5 * time.Millisecond)
		assert.ErrorIs(t, r.fail("Ann"), plugin.ErrUnavailable)
		for pause := 20*time.Millisecond + time.Since(began); served.Load() < 5; {
			r.greet("Ann")
			time.Sleep(pause)
		}
	})
	t.Run("none with an idleTimeout", func(t *testing.T) {
		r := dial(t, map[string]string{"url": hangingUp(t, &served), "token": "t", "idleTimeout": "0"})
		for range 5 {
			r.greet("Ann")
		}
	})
	assert.EqualValues(t, 10, served.Load())
}

func TestAnIdleConnectionIsClosed(t *testing.T) {
	closed := make(chan bool, 1)
	server := httptest.NewUnstartedServer(greeting(t))
	server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateClosed {
			closed <- true
		}
	}
	server.Start()
	defer server.Close()
	dial(t, map[string]string{"url": server.URL, "token": "t", "idleTimeout": "20ms"}).greet("Ann")
	eventually(t, func() bool { return len(closed) > 0 })
}

func TestACallGoesThroughAProxy(t *testing.T) {
	handler, seen := greeting(t), &journal{}
	target := listen(t, http.NotFound)
	proxy := listen(t, func(w http.ResponseWriter, r *http.Request) {
		seen.note(r.URL.Host + " " + r.Header.Get("Proxy-Authorization"))()
		handler.ServeHTTP(w, r)
	})
	r := dial(t, map[string]string{"url": target.URL, "token": "t", "proxy": "http://ann:secret@" + proxy.Listener.Addr().String()})
	assert.Equal(t, "hello Ann", r.greet("Ann"))
	assert.Equal(t, target.Listener.Addr().String()+" Basic YW5uOnNlY3JldA==", seen.String())
}

func TestALargeCallIsJSONWhereNothingElseGetsThrough(t *testing.T) {
	handler, long := greeting(t), strings.Repeat("x", 5000)
	var types journal
	var strict atomic.Bool
	server := listen(t, func(w http.ResponseWriter, r *http.Request) {
		kind := r.Header.Get("Content-Type")
		types.note(kind[strings.LastIndexAny(kind, "./")+1:])()
		if strict.Load() { // as the first release reads it
			r.Header.Set("Content-Type", "application/json")
		}
		handler.ServeHTTP(w, r)
	})
	r := dial(t, map[string]string{"url": server.URL, "token": "t"})
	assert.Equal(t, "hello "+long, r.greet(long))
	assert.Equal(t, "parts, parts", types.String(), "a probe, and the call")
	strict.Store(true)
	for range 3 {
		assert.Equal(t, "hello "+long, r.greet(long))
	}
	assert.Equal(t, "parts, parts, "+"parts, json, "+"parts, json, "+"json", types.String())

	firewall := listen(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Content-Type") != "application/json" {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		handler.ServeHTTP(w, r)
	})
	assert.Equal(t, "hello "+long, dial(t, map[string]string{"url": firewall.URL, "token": "t"}).greet(long))
}

func TestALargeCallThatIsRefusedUnreadSaysWhy(t *testing.T) {
	server, long := listen(t, greeting(t).ServeHTTP), strings.Repeat("x", 5<<20)
	for token, why := range map[string]string{"t": "larger than the limit", "wrong": "the token is missing or wrong"} {
		err := dial(t, map[string]string{"url": server.URL, "token": token}).fail(long)
		assert.ErrorIs(t, err, plugin.ErrRefused)
		assert.ErrorContains(t, err, why)
	}
}

func TestAMiddlewareMayChangeTheLengthOfABody(t *testing.T) {
	handler := greeting(t)
	server := listen(t, func(w http.ResponseWriter, r *http.Request) {
		r.Body = io.NopCloser(io.MultiReader(strings.NewReader("    "), r.Body))
		handler.ServeHTTP(w, r)
	})
	assert.Equal(t, "hello Ann", dial(t, map[string]string{"url": server.URL, "token": "t"}).greet("Ann"))
}
