package wire

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"sync"
	"sync/atomic"
	"time"
)

// formatHeader marks an answer as a [Reply], unlike a load balancer's error page.
const formatHeader = "Fit-Format"

// verbParts does nothing. It is sent in parts, to learn whether those get through.
const verbParts = "parts"

// A Client sends requests to one other process. Copies share their connections.
type Client struct {
	// Use is the implementer to ask for, whatever the caller has chosen.
	Use string

	*peer
}

// A peer is the other process, and what is known of it. Behind a load balancer that may
// be wrong for the next request, so it only ever saves a try.
type peer struct {
	name      string
	base      url.URL
	token     string
	transport transport

	// differing holds each *Method that it has had another version of.
	differing sync.Map
	// takesParts says that it has been seen to, and plainUntil, that it has been seen not to.
	takesParts atomic.Bool
	plainUntil atomic.Pointer[time.Time]
}

// A transport carries requests. It follows no redirect, which would take the token
// elsewhere, and sends none twice that the other side may have acted on.
type transport interface {
	// exchange sends r with b as its body, and returns what read makes of the response.
	// It does not touch b once it has returned.
	exchange(r *http.Request, b *body, read func(*http.Response) error) error
	// closeIdle closes the connections that no call is using.
	closeIdle()
}

// Close closes the connections that no call is using.
func (c Client) Close() { c.transport.closeIdle() }

// Call calls a method of s. args and results are pointers.
func (c Client) Call(ctx context.Context, s *Service, method, use string, header http.Header, args, results []any) error {
	m := s.Methods[method]
	request := &Request{Signature: m.describe().digest, Use: use, TakesParts: true, header: header}
	if err := encode(request, args, !c.plain()); err != nil {
		return fmt.Errorf("cannot send the arguments of %s.%s: %w", s.Name, method, err)
	}
	if _, differs := c.differing.Load(m); differs {
		request.Shape = &m.describe().shape
	}
	path := "call/" + s.ID + "/" + method
	reply, err := c.post(ctx, path, request)
	if err == nil && reply.refused == http.StatusConflict && request.Shape == nil {
		c.differing.Store(m, true)
		request.Shape = &m.describe().shape
		reply, err = c.post(ctx, path, request)
	}
	if err != nil {
		return fmt.Errorf("%s.%s: %w", s.Name, method, err)
	}
	if reply.Error == nil || len(reply.Results) > 0 {
		if err := decode(reply, results); err != nil {
			return Errorf(ErrMismatch, "cannot read the results of %s.%s from %s: %w", s.Name, method, c.name, err)
		}
	}
	return reply.Error.Err(s)
}

// Do is Call for a request about the process itself. arg and result may be nil.
func (c Client) Do(ctx context.Context, verb string, arg, result any) error {
	request := &Request{}
	if err := encode(request, []any{arg}, false); err != nil {
		return err
	}
	reply, err := c.send(ctx, verb, request, plainBody)
	switch {
	case err != nil:
		return err
	case reply.Error != nil || result == nil:
		return reply.Error.Err(nil)
	}
	return decode(reply, []any{result})
}

// Answers reports whether the other process answers a verb, if only to refuse it.
func (c Client) Answers(ctx context.Context, verb string) bool {
	_, err := c.send(ctx, verb, &Request{}, plainBody)
	return err == nil
}

// post sends a request in parts if that is worth it and they get through.
func (c Client) post(ctx context.Context, path string, request *Request) (*Reply, error) {
	request.Use = cmp.Or(c.Use, request.Use)
	if !large(request) || c.plain() {
		return c.send(ctx, path, request, plainBody)
	}
	// The first release takes no parts, and a firewall on the way may not.
	if !c.takesParts.Load() {
		reply, err := c.send(ctx, verbParts, &Request{}, bodyInParts)
		if errors.As(err, new(unreached)) || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		if err != nil || reply.refused != 0 {
			c.stayPlain()
			return c.send(ctx, path, request, plainBody)
		}
		c.takesParts.Store(true)
	}
	reply, err := c.send(ctx, path, request, bodyInParts)
	if err != nil || reply.refused != http.StatusBadRequest {
		return reply, err
	}
	c.takesParts.Store(false) // another server has answered, or the arguments are bad either way
	return c.send(ctx, path, request, plainBody)
}

func (p *peer) plain() bool {
	until := p.plainUntil.Load()
	return until != nil && time.Now().Before(*until)
}

// stayPlain sends no parts for a while, in which the other side may be upgraded.
func (p *peer) stayPlain() {
	until := time.Now().Add(time.Minute)
	p.plainUntil.Store(&until)
}

// send sends a request with the body that pack makes of it.
func (p *peer) send(ctx context.Context, path string, request *Request, pack func(message) (*body, error)) (*Reply, error) {
	target := p.base
	target.Path += Prefix + path
	if target.RawPath != "" {
		target.RawPath += (&url.URL{Path: Prefix + path}).EscapedPath()
	}
	for began, tries := time.Now(), 0; ; tries++ {
		request.Timeout = ""
		if deadline, ok := ctx.Deadline(); ok {
			request.Timeout = time.Until(deadline).String()
		}
		b, err := pack(request)
		if err != nil {
			return nil, err
		}
		r := (&http.Request{
			Method: http.MethodPost, URL: &target, Header: carried(request.header), ContentLength: b.size,
			Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1,
		}).WithContext(ctx)
		r.Header["Content-Type"] = []string{b.contentType}
		if p.token != "" {
			r.Header["Authorization"] = []string{"Bearer " + p.token}
		}
		reply := &Reply{}
		switch err = p.transport.exchange(r, b, reply.read); {
		case err == nil:
			return reply, nil
		case ctx.Err() != nil:
			return nil, ctx.Err()
		}
		var lost unreached
		if !errors.As(err, &lost) {
			return nil, Errorf(ErrUnavailable, "no answer from %s: %v", p.name, err)
		}
		if !lost.pause(ctx, tries, time.Since(began)) {
			return nil, Errorf(ErrUnavailable, "no answer from %s: %w", p.name, lost)
		}
	}
}

func (r *Reply) read(response *http.Response) error {
	if response.Header.Get(formatHeader) == "" {
		return fmt.Errorf("the status is %s, and not from a plugin", response.Status)
	}
	if response.StatusCode != http.StatusOK {
		r.refused = response.StatusCode
	}
	err := readMessage(r, response.Body, response.Header.Get("Content-Type"), response.ContentLength, MaxMessage)
	if err == errTooLarge {
		return fmt.Errorf("the reply is larger than %d MiB", MaxMessage>>20)
	}
	return err
}
