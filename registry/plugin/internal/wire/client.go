package wire

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// MaxMessage bounds a reply, and a request between a host and its own plugins.
const MaxMessage = 256 << 20

// formatHeader marks an answer as a [Reply], unlike a load balancer's error page.
const formatHeader = "Fit-Format"

// A Request is the body of a call.
type Request struct {
	// Signature is the caller's [Method.Digest]. It is not checked if it is empty.
	Signature string `json:"signature,omitempty"`
	// Use chooses among several implementers.
	Use string `json:"use,omitempty"`
	// Timeout is what is left until the caller's deadline, so clocks need not agree.
	Timeout string            `json:"timeout,omitempty"`
	Args    []json.RawMessage `json:"args"`
	// Header holds what propagators carry.
	Header http.Header `json:"-"`
}

// A Reply is the body of an answer.
type Reply struct {
	Results []json.RawMessage `json:"results,omitempty"`
	Error   *Fault            `json:"error,omitempty"`
}

// A Client sends requests to one other process. Copies share their connections.
type Client struct {
	// Use is the implementer to ask for, whatever the caller has chosen.
	Use string

	peer, base, token string
	transport         *http.Transport
}

func newTransport() *http.Transport {
	return &http.Transport{MaxIdleConnsPerHost: 64, IdleConnTimeout: 90 * time.Second, DisableCompression: true}
}

// OverSocket returns a client for a Unix socket. peer names it in errors.
func OverSocket(peer, path string) Client {
	t := newTransport()
	t.DialContext = func(ctx context.Context, _, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "unix", path)
	}
	return Client{peer: peer, base: "http://plugin", transport: t}
}

// OverTCP returns a client for a URL. config may be nil.
func OverTCP(address, token string, config *tls.Config) (Client, error) {
	u, err := url.Parse(address)
	switch {
	case err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || strings.ContainsAny(address, "?#"):
		return Client{}, errors.New("url must have the form https://host[:port][/path], or the same with http")
	case token == "":
		return Client{}, errors.New("url needs a token; set token beside it")
	case config != nil && u.Scheme != "https":
		return Client{}, errors.New("ca, cert and key need a url that starts with https")
	}
	t := newTransport()
	t.DialContext = (&net.Dialer{Timeout: 30 * time.Second}).DialContext
	t.TLSClientConfig, t.TLSHandshakeTimeout, t.ForceAttemptHTTP2 = config, 10*time.Second, true
	return Client{peer: address, base: strings.TrimSuffix(address, "/"), token: token, transport: t}, nil
}

// Close closes the connections that no call is using.
func (c Client) Close() { c.transport.CloseIdleConnections() }

// Call calls a method of s. args and results are pointers.
func (c Client) Call(ctx context.Context, s *Service, method, use string, header http.Header, args, results []any) error {
	request := Request{Signature: s.Methods[method].Digest(), Use: use, Header: header}
	var err error
	if request.Args, err = encode(args); err != nil {
		return fmt.Errorf("cannot send the arguments of %s.%s: %w", s.Name, method, err)
	}
	reply, err := c.Post(ctx, "call/"+s.ID+"/"+method, request)
	if err != nil {
		return fmt.Errorf("%s.%s: %w", s.Name, method, err)
	}
	if reply.Error == nil || len(reply.Results) > 0 {
		if err := decode(reply.Results, results); err != nil {
			return Errorf(ErrMismatch, "cannot read the results of %s.%s from %s: %w", s.Name, method, c.peer, err)
		}
	}
	return reply.Error.Err(s)
}

// Do is Call for a request about the process itself. arg and result may be nil.
func (c Client) Do(ctx context.Context, verb string, arg, result any) error {
	args, err := encode([]any{arg})
	if err != nil {
		return err
	}
	reply, err := c.Post(ctx, verb, Request{Args: args})
	switch {
	case err != nil:
		return err
	case reply.Error != nil || result == nil:
		return reply.Error.Err(nil)
	}
	return decode(reply.Results, []any{result})
}

// Post sends a request once: only the caller knows whether a second try is safe.
func (c Client) Post(ctx context.Context, path string, request Request) (Reply, error) {
	request.Use, request.Timeout = cmp.Or(c.Use, request.Use), ""
	if deadline, ok := ctx.Deadline(); ok {
		request.Timeout = time.Until(deadline).String()
	}
	body, err := json.Marshal(request)
	if err != nil {
		return Reply{}, err
	}
	r, err := http.NewRequestWithContext(ctx, http.MethodPost, c.base+Prefix+path, bytes.NewReader(body))
	if err != nil {
		return Reply{}, err
	}
	r.Header = carried(request.Header)
	r.Header.Set("Content-Type", "application/json")
	if c.token != "" {
		r.Header.Set("Authorization", "Bearer "+c.token)
	}
	reply, err := c.exchange(r)
	switch {
	case err == nil:
		return reply, nil
	case ctx.Err() != nil:
		return Reply{}, ctx.Err()
	}
	return Reply{}, Errorf(ErrUnavailable, "no answer from %s: %v", c.peer, err)
}

// exchange follows no redirect, which would take the token elsewhere.
func (c Client) exchange(r *http.Request) (reply Reply, err error) {
	response, err := c.transport.RoundTrip(r)
	if err != nil {
		return reply, err
	}
	defer response.Body.Close()
	if response.Header.Get(formatHeader) == "" {
		return reply, fmt.Errorf("the status is %s, and not from a plugin", response.Status)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, MaxMessage+1))
	if err != nil {
		return reply, err
	}
	if len(body) > MaxMessage {
		return reply, fmt.Errorf("the reply is larger than %d MiB", MaxMessage>>20)
	}
	err = json.Unmarshal(body, &reply)
	return reply, err
}

func encode(values []any) (raw []json.RawMessage, err error) {
	raw = make([]json.RawMessage, len(values))
	for i, v := range values {
		if raw[i], err = json.Marshal(v); err != nil {
			return nil, err
		}
	}
	return raw, nil
}

func decode(raw []json.RawMessage, pointers []any) error {
	if len(raw) != len(pointers) {
		return fmt.Errorf("got %d values, want %d", len(raw), len(pointers))
	}
	for i, p := range pointers {
		if err := json.Unmarshal(raw[i], p); err != nil {
			return fmt.Errorf("value %d: %w", i+1, err)
		}
	}
	return nil
}
