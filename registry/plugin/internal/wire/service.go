// Package wire carries service calls between processes, as JSON over HTTP.
//
// A call is a POST to /fit/v1/call/<import path>.<Interface>/<Method>, where 1
// is the [Format]. Its body is a [Request], and that of the answer a [Reply].
package wire

import (
	"context"
	"crypto/sha256"
	"encoding"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/fitscan/fit/registry/internal/route"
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
	signature string
	digest    string
}

// Signature describes what the method's values look like as JSON. It comes from
// the compiled types, so it is right even if the generated code is stale.
func (m *Method) Signature() string {
	m.once.Do(func() {
		args, results, _ := m.Bind()
		m.signature = tuple(args) + " " + tuple(results)
		sum := sha256.Sum256([]byte(m.signature))
		m.digest = hex.EncodeToString(sum[:8])
	})
	return m.signature
}

// Digest is a short hash of the Signature.
func (m *Method) Digest() string {
	m.Signature()
	return m.digest
}

// Signatures returns the signature of each method, by name.
func (s *Service) Signatures() map[string]string {
	all := make(map[string]string, len(s.Methods))
	for name, m := range s.Methods {
		all[name] = m.Signature()
	}
	return all
}

// Compare returns an [ErrMismatch] unless a plugin's signatures are those of s.
func (s *Service) Compare(theirs map[string]string) error {
	ours := s.Signatures()
	both := maps.Clone(ours)
	maps.Copy(both, theirs)
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(both)) {
		switch {
		case ours[name] == theirs[name]:
		case theirs[name] == "":
			fmt.Fprintf(&text, "\n    the plugin lacks %s", name)
		case ours[name] == "":
			fmt.Fprintf(&text, "\n    the host lacks %s", name)
		default:
			fmt.Fprintf(&text, "\n    the host has %s%s\n    the plugin has %[1]s%[3]s", name, ours[name], theirs[name])
		}
	}
	if text.Len() == 0 {
		return nil
	}
	return Errorf(ErrMismatch, "the plugin was built with another version of %s%s\n    hint: build both from the same interface", s.Name, &text)
}

func tuple(pointers []any) string {
	shapes := make([]string, len(pointers))
	for i, p := range pointers {
		shapes[i] = shape(reflect.TypeOf(p).Elem(), map[reflect.Type]bool{})
	}
	return "(" + strings.Join(shapes, ", ") + ")"
}

// shape spells t by its structure. A defined type is spelled out only once, which
// also ends recursion.
func shape(t reflect.Type, seen map[reflect.Type]bool) string {
	p := reflect.PointerTo(t)
	if seen[t] || p.Implements(reflect.TypeFor[json.Marshaler]()) || p.Implements(reflect.TypeFor[encoding.TextMarshaler]()) {
		return t.String()
	}
	if t.Name() != "" && t.Kind() >= reflect.Array && t.Kind() != reflect.String {
		seen[t] = true
	}
	switch t.Kind() {
	case reflect.Pointer:
		return "*" + shape(t.Elem(), seen)
	case reflect.Slice:
		return "[]" + shape(t.Elem(), seen)
	case reflect.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), shape(t.Elem(), seen))
	case reflect.Map:
		return "map[" + shape(t.Key(), seen) + "]" + shape(t.Elem(), seen)
	case reflect.Struct:
		return structShape(t, seen)
	}
	return t.Kind().String()
}

func structShape(t reflect.Type, seen map[reflect.Type]bool) string {
	fields := map[string]reflect.Type{}
	for i := range t.NumField() {
		f := t.Field(i)
		tag := f.Tag.Get("json")
		if tag == "-" || !f.IsExported() && !f.Anonymous {
			continue
		}
		name, options, _ := strings.Cut(tag, ",")
		if name == "" {
			if name = f.Name; f.Anonymous {
				name += ",embedded"
			}
		}
		if slices.Contains(strings.Split(options, ","), "string") {
			name += ",string"
		}
		fields[name] = f.Type
	}
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		parts = append(parts, name+" "+shape(fields[name], seen))
	}
	return "{" + strings.Join(parts, "; ") + "}"
}
