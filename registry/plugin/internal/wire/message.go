package wire

import (
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"

	"github.com/fitscan/fit/registry/plugin/internal/bulk"
	"github.com/fitscan/fit/registry/plugin/internal/shape"
)

// MaxMessage bounds a reply, and a request between a host and its own plugins.
const MaxMessage = 256 << 20

// A Request is the body of a call. The first release ignores Shape and TakesParts.
type Request struct {
	// Signature is a hash of the caller's [shape.Signature]. It is not checked if it is empty.
	Signature string `json:"signature,omitempty"`
	// Shape decides if Signature is not the server's. A caller sends it once it has met that.
	Shape *shape.Method `json:"shape,omitempty"`
	// Use chooses among several implementers.
	Use string `json:"use,omitempty"`
	// Timeout is what is left until the caller's deadline, so clocks need not agree.
	Timeout string `json:"timeout,omitempty"`
	// TakesParts says that the reply may come in parts.
	TakesParts bool              `json:"takesParts,omitempty"`
	Args       []json.RawMessage `json:"args"`

	// parts were taken out of Args.
	parts []bulk.Part
	// header holds what propagators carry.
	header http.Header
}

// A Reply is the body of an answer.
type Reply struct {
	Results []json.RawMessage `json:"results,omitempty"`
	Error   *Fault            `json:"error,omitempty"`

	// parts were taken out of Results.
	parts []bulk.Part
	// refused is the HTTP status if the implementer was not called, and otherwise 0.
	refused int
}

// A message is a *Request or a *Reply.
type message interface {
	values() (*[]json.RawMessage, *[]bulk.Part)
}

func (r *Request) values() (*[]json.RawMessage, *[]bulk.Part) { return &r.Args, &r.parts }
func (r *Reply) values() (*[]json.RawMessage, *[]bulk.Part)   { return &r.Results, &r.parts }

// encode gives m the values that pointers point to. With lift, its parts share their
// memory.
func encode(m message, pointers []any, lift bool) error {
	raw := make([]json.RawMessage, len(pointers))
	var all []bulk.Part
	for i, p := range pointers {
		v, parts, err := bulk.Prepare(p, i, lift)
		if err == nil {
			raw[i], err = json.Marshal(v)
		}
		if err != nil {
			return err
		}
		all = append(all, parts...)
	}
	values, parts := m.values()
	*values, *parts = raw, all
	return nil
}

// decode fills in what pointers point to from the values of m.
func decode(m message, pointers []any) error {
	values, parts := m.values()
	if len(*values) != len(pointers) {
		return fmt.Errorf("got %d values, want %d", len(*values), len(pointers))
	}
	err := unmarshalEach(*values, pointers)
	if len(*parts) == 0 || err == nil && bulk.Restore(pointers, *parts) == nil {
		return err
	}
	// A type that unmarshals itself, on this side only, must see the whole text.
	if err := inline(m); err != nil {
		return err
	}
	for _, p := range pointers {
		reflect.ValueOf(p).Elem().SetZero()
	}
	return unmarshalEach(*values, pointers)
}

func unmarshalEach(values []json.RawMessage, pointers []any) error {
	for i, p := range pointers {
		if err := json.Unmarshal(values[i], p); err != nil {
			return fmt.Errorf("value %d: %w", i+1, err)
		}
	}
	return nil
}

// inline puts the parts of m back into its values.
func inline(m message) error {
	values, parts := m.values()
	if len(*parts) == 0 {
		return nil
	}
	whole, err := bulk.Inline(*values, *parts)
	if err == nil {
		*values, *parts = whole, nil
	}
	return err
}
