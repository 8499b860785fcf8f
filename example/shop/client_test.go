//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const oneTeapot = `{"customer":"ann","items":[{"product":1,"quantity":1}]}`

// A client calls a shop, with a bearer token if it has one.
type client struct{ url, token string }

type reply struct {
	status int
	body   string
}

// call makes a request such as "GET /products".
func (c client) call(request, body string) (reply, error) {
	method, path, _ := strings.Cut(request, " ")
	req, err := http.NewRequest(method, c.url+path, strings.NewReader(body))
	if err != nil {
		return reply{}, err
	}
	if c.token != "" {
		req.Header.Set("Authorization", "Bearer "+c.token)
	}
	return read(http.DefaultClient.Do(req))
}

func (c client) must(t *testing.T, request, body string) reply {
	t.Helper()
	r, err := c.call(request, body)
	require.NoError(t, err)
	return r
}

// beginOrder returns when the handler of an order waits for the body, which
// finish then sends.
func (c client) beginOrder(t *testing.T) (finish func() reply) {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(c.url, "http://"))
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	_, err = fmt.Fprintf(conn, "POST /orders HTTP/1.1\r\nHost: shop\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(oneTeapot))
	require.NoError(t, err)
	in := bufio.NewReader(conn)
	r, err := read(http.ReadResponse(in, nil))
	require.NoError(t, err)
	require.Equal(t, http.StatusContinue, r.status)
	return func() reply {
		t.Helper()
		_, err := io.WriteString(conn, oneTeapot)
		require.NoError(t, err)
		r, err := read(http.ReadResponse(in, nil))
		require.NoError(t, err)
		return r
	}
}

func read(resp *http.Response, err error) (reply, error) {
	if err != nil {
		return reply{}, err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	return reply{resp.StatusCode, strings.TrimSpace(string(body))}, err
}

// save replaces a file in one step, so that each call is exactly one edit.
func save(t *testing.T, path, text string) {
	t.Helper()
	require.NoError(t, os.WriteFile(path+"~", []byte(text), 0o600))
	require.NoError(t, os.Rename(path+"~", path))
}
