package wire

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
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
type Verb func(ctx context.Context, args []json.RawMessage) (any, error)

// VerbOf makes a Verb of a typed function.
func VerbOf[A, R any](f func(context.Context, A) (R, error)) Verb {
	return func(ctx context.Context, args []json.RawMessage) (any, error) {
		var arg A
		if err := decode(args, []any{&arg}); err != nil {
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
	reply, refused := s.answer(w, r)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set(formatHeader, Format)
	if refused != nil {
		reply.Error = FaultOf(nil, refused.error)
		w.WriteHeader(refused.status)
	}
	_ = json.NewEncoder(w).Encode(reply) // fails only if the caller has gone
}

func (s *Server) answer(w http.ResponseWriter, r *http.Request) (Reply, *refusal) {
	if !s.admits(r) {
		w.Header().Set("WWW-Authenticate", "Bearer")
		return Reply{}, refuse(http.StatusUnauthorized, ErrRefused, "the token is missing or wrong")
	}
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		return Reply{}, refuse(http.StatusMethodNotAllowed, ErrRefused, "only POST is served")
	}
	_, path, ok := strings.Cut(r.URL.Path, Prefix)
	if !ok {
		return Reply{}, refuse(http.StatusNotFound, ErrMismatch, "only format %s is served, under %s; build both sides with the same version of fit", Format, Prefix)
	}
	request, refused := s.read(w, r)
	if refused != nil {
		return Reply{}, refused
	}
	request.Header = carried(r.Header)
	ctx := r.Context()
	if request.Timeout != "" {
		timeout, err := time.ParseDuration(request.Timeout)
		if err != nil {
			return Reply{}, refuse(http.StatusBadRequest, ErrRefused, "the timeout is not a duration such as 1.5s")
		}
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	if verb := s.Verbs[path]; verb != nil {
		result, err := verb(ctx, request.Args)
		return replyOf(nil, []any{result}, err), nil
	}
	target, ok := strings.CutPrefix(path, "call/")
	slash := strings.LastIndexByte(target, '/')
	if !ok || slash < 0 {
		return Reply{}, refuse(http.StatusNotFound, ErrRefused, "the path must end in %scall/<service>/<method>", Prefix)
	}
	return s.Calls.dispatch(ctx, target[:slash], target[slash+1:], request)
}

// admits compares hashes, so that the time taken does not tell the token's length.
func (s *Server) admits(r *http.Request) bool {
	if s.Token == "" {
		return true
	}
	got, want := sha256.Sum256([]byte(r.Header.Get("Authorization"))), sha256.Sum256([]byte("Bearer "+s.Token))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1
}

// read takes the body to its end, after which net/http notices a caller that leaves.
func (s *Server) read(w http.ResponseWriter, r *http.Request) (request Request, _ *refusal) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, s.MaxBody))
	if errors.As(err, new(*http.MaxBytesError)) {
		return request, refuse(http.StatusRequestEntityTooLarge, ErrRefused, "the request is larger than the limit of %d bytes", s.MaxBody)
	}
	if err == nil {
		err = json.Unmarshal(body, &request)
	}
	if err != nil {
		return request, refuse(http.StatusBadRequest, ErrRefused, "cannot read the request: %v", err)
	}
	return request, nil
}

func replyOf(s *Service, results []any, err error) Reply {
	raw, failure := encode(results)
	if failure != nil {
		err = errors.Join(err, fmt.Errorf("cannot send the results: %w", failure))
	}
	return Reply{Results: raw, Error: FaultOf(s, err)}
}
