package wire

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// A Server is the http.Handler of the other end of a [Client].
type Server struct {
	// Token, unless it is empty, must come with every request.
	Token   string
	MaxBody int64
	Calls   *Dispatcher
	// Verbs answers [Client.Do].
	Verbs map[string]Verb
}

// A Verb handles one kind of request about the process itself.
type Verb func(ctx context.Context, request *Request) (any, error)

// VerbOf makes a Verb of a typed function.
func VerbOf[A, R any](f func(context.Context, A) (R, error)) Verb {
	return func(ctx context.Context, request *Request) (any, error) {
		var arg A
		if err := decode(request, []any{&arg}); err != nil {
			return nil, err
		}
		return f(ctx, arg)
	}
}

// A refusal is an error from before the implementer was called.
type refusal struct {
	status int
	error
}

func refuse(status int, kind error, format string, args ...any) *refusal {
	return &refusal{status, Errorf(kind, format, args...)}
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	request := &Request{}
	reply, refused := s.answer(w, r, request)
	if refused != nil {
		reply = &Reply{Error: FaultOf(nil, refused.error), refused: refused.status}
	}
	pack := plainBody
	if request.TakesParts && large(reply) {
		pack = bodyInParts
	}
	b, err := pack(reply)
	if err != nil { // only a reply that is passed on can be malformed
		b, _ = plainBody(&Reply{Error: FaultOf(nil, Errorf(ErrUnavailable, "cannot pass the reply on: %v", err))})
	}
	header := w.Header()
	header["Content-Type"], header[formatHeader] = []string{b.contentType}, []string{Format}
	header["Content-Length"] = []string{strconv.FormatInt(b.size, 10)}
	w.WriteHeader(cmp.Or(reply.refused, http.StatusOK))
	_ = transfer(w, b.reader(), b.size) // fails only if the caller has gone
}

func (s *Server) answer(w http.ResponseWriter, r *http.Request, request *Request) (*Reply, *refusal) {
	if !s.Admits(r) {
		w.Header().Set("WWW-Authenticate", "Bearer")
		if r.ProtoMajor == 1 { // or net/http would wait for the rest of the body before it answers
			w.Header().Set("Connection", "close")
		}
		return nil, refuse(http.StatusUnauthorized, ErrRefused, "the token is missing or wrong")
	}
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		return nil, refuse(http.StatusMethodNotAllowed, ErrRefused, "only POST is served")
	}
	_, path, ok := strings.Cut(r.URL.Path, Prefix)
	if !ok {
		return nil, refuse(http.StatusNotFound, ErrMismatch, "only format %s is served, under %s; build both sides with the same version of fit", Format, Prefix)
	}
	switch err := readMessage(request, r.Body, r.Header.Get("Content-Type"), r.ContentLength, s.MaxBody); {
	case err == errTooLarge || errors.As(err, new(*http.MaxBytesError)):
		return nil, refuse(http.StatusRequestEntityTooLarge, ErrRefused, "the request is larger than the limit of %d bytes", s.MaxBody)
	case err != nil:
		return nil, refuse(http.StatusBadRequest, ErrRefused, "cannot read the request: %v", err)
	case path == verbParts:
		return &Reply{}, nil
	}
	request.header = carried(r.Header)
	ctx := r.Context()
	if request.Timeout != "" {
		timeout, err := time.ParseDuration(request.Timeout)
		if err != nil {
			return nil, refuse(http.StatusBadRequest, ErrRefused, "the timeout is not a duration such as 1.5s")
		}
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	if verb := s.Verbs[path]; verb != nil {
		result, err := verb(ctx, request)
		return replyOf(nil, []any{result}, err, false), nil
	}
	target, ok := strings.CutPrefix(path, "call/")
	slash := strings.LastIndexByte(target, '/')
	if !ok || slash < 0 {
		return nil, refuse(http.StatusNotFound, ErrRefused, "the path must end in %scall/<service>/<method>", Prefix)
	}
	return s.Calls.dispatch(ctx, target[:slash], target[slash+1:], request)
}

// Admits reports whether r has the token. It compares hashes, so that the time taken
// does not tell the token's length.
func (s *Server) Admits(r *http.Request) bool {
	if s.Token == "" {
		return true
	}
	got, want := sha256.Sum256([]byte(r.Header.Get("Authorization"))), sha256.Sum256([]byte("Bearer "+s.Token))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1
}

func replyOf(s *Service, results []any, err error, lift bool) *Reply {
	reply := &Reply{}
	if failure := encode(reply, results, lift); failure != nil {
		err = errors.Join(err, fmt.Errorf("cannot send the results: %w", failure))
	}
	reply.Error = FaultOf(s, err)
	return reply
}
