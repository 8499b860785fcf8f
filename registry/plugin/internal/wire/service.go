// Package wire carries service calls between processes, as JSON over HTTP.
//
// A call is a POST to /fit/v1/call/<import path>.<Interface>/<Method>, where 1
// is the [Format]. Its body is a [Request], and that of the answer a [Reply].
// Large ones are sent in parts instead, if the other side can read those.
package wire

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/fitscan/fit/registry/internal/route"
	"github.com/fitscan/fit/registry/plugin/internal/shape"
)

// Format is the version of what processes say to each other.
const Format = "1"

// Prefix starts the path of every request.
const Prefix = "/fit/v" + Format + "/"

// A Service is an interface as generated code describes it.
type Service struct {
	// ID is "import/path.Interface", and Name "package.Interface".
	ID, Name string
	Type     any
	Methods  map[string]*Method
	// Proxy is the type of the generated proxy.
	Proxy reflect.Type
	// Errors returns the errors that the interface's package declares, by name.
	Errors func() map[string]error
}

// Want implements [route.Proxied].
func (s *Service) Want() route.Want { return route.Want{Service: s.ID, Type: s.Type} }

// A Method is one method of a [Service].
type Method struct {
	// Bind returns pointers to fresh arguments and results, and a function that
	// calls an implementer with the first and fills in the second.
	Bind func() (args, results []any, call func(ctx context.Context, to any) error)

	once      sync.Once
	described description
}

// A description says what a method's values look like as JSON. It comes from the
// compiled types, so it is right even if the generated code is stale.
type description struct {
	// digest is a short hash of signature.
	signature, digest string
	shape             shape.Method
}

func (m *Method) describe() *description {
	m.once.Do(func() {
		args, results, _ := m.Bind()
		signature := shape.Signature(args, results)
		sum := sha256.Sum256([]byte(signature))
		m.described = description{signature, hex.EncodeToString(sum[:8]), shape.Of(args, results)}
	})
	return &m.described
}

// Signatures returns the [shape.Signature] of each method, by name.
func (s *Service) Signatures() map[string]string {
	all := make(map[string]string, len(s.Methods))
	for name, m := range s.Methods {
		all[name] = m.describe().signature
	}
	return all
}

// Shapes returns the shape of each method, by name.
func (s *Service) Shapes() map[string]shape.Method {
	all := make(map[string]shape.Method, len(s.Methods))
	for name, m := range s.Methods {
		all[name] = m.describe().shape
	}
	return all
}

// Differences lists the methods that cannot be called between the host and a plugin
// with these signatures and shapes. A plugin of the first release has no shapes.
func (s *Service) Differences(signatures map[string]string, shapes map[string]shape.Method) string {
	both := s.Signatures()
	maps.Copy(both, signatures)
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(both)) {
		theirs, described := shapes[name]
		switch m := s.Methods[name]; {
		case m == nil:
			lines = append(lines, "the host lacks "+name)
		case signatures[name] == "":
			lines = append(lines, "the plugin lacks "+name)
		case signatures[name] == m.describe().signature:
		case !described:
			lines = append(lines, fmt.Sprintf("the host has %s%s, and the plugin, whose release of fit allows no difference, has %[1]s%[3]s",
				name, m.describe().signature, signatures[name]))
		default:
			if err := m.describe().shape.Compare(theirs, "the host", "the plugin"); err != nil {
				lines = append(lines, fmt.Sprintf("in %s, %v", name, err))
			}
		}
	}
	return strings.Join(lines, "; ")
}

// same reports whether the request is for a method just like one of s, or does not say.
func (s *Service) same(method string, request *Request) bool {
	m := s.Methods[method]
	return m != nil && (request.Signature == "" || request.Signature == m.describe().digest)
}

// check returns nil if an implementer of s understands the request.
func (s *Service) check(method string, request *Request) *refusal {
	m := s.Methods[method]
	switch {
	case s.same(method, request):
		return nil
	case m == nil:
		return refuse(http.StatusConflict, ErrMismatch, "the server's %s has no method %s", s.Name, method)
	case request.Shape == nil:
		return refuse(http.StatusConflict, ErrMismatch, "the server's %s has %s%s, and the caller's differs", s.Name, method, m.describe().signature)
	}
	if err := m.describe().shape.Compare(*request.Shape, "the server", "the caller"); err != nil {
		return refuse(http.StatusConflict, ErrMismatch, "the two sides disagree on %s.%s: %v", s.Name, method, err)
	}
	return nil
}
