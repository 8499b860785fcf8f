package wire

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"math"
	"strings"
	"sync"

	"github.com/fitscan/fit/registry/plugin/internal/bulk"
)

// The content types of a body. One in parts is four bytes with the length of a [head],
// that head as JSON, the JSON of each value, and then the content of each part.
const (
	plainType = "application/json"
	partsType = "application/vnd.fit.parts"
)

// A head starts a body in parts.
type head struct {
	// Message is without its values, which follow.
	Message message     `json:"message"`
	Sizes   []int       `json:"sizes"`
	Parts   []bulk.Part `json:"parts,omitempty"`
}

// A body is a message that is ready to be sent, any number of times.
type body struct {
	contentType string
	size        int64
	first       []byte
	values      []json.RawMessage
	parts       []bulk.Part
}

// large reports whether m is better sent in parts. Even without any, that spares its
// values the scans of the JSON around them.
func large(m message) bool {
	values, parts := m.values()
	size := 0
	for _, v := range *values {
		size += len(v)
	}
	return len(*parts) > 0 || size >= bulk.Threshold
}

// plainBody returns m as one JSON object.
func plainBody(m message) (*body, error) {
	if err := inline(m); err != nil {
		return nil, err
	}
	text, err := json.Marshal(m)
	return &body{contentType: plainType, size: int64(len(text) + 1), first: append(text, '\n')}, err
}

// bodyInParts returns m in parts, and copies none of its values.
func bodyInParts(m message) (*body, error) {
	values, parts := m.values()
	b, h := &body{contentType: partsType, values: *values, parts: *parts}, head{Message: m, Parts: *parts}
	for _, v := range b.values {
		h.Sizes, b.size = append(h.Sizes, len(v)), b.size+int64(len(v))
	}
	for _, part := range b.parts {
		b.size += int64(part.Size)
	}
	*values = nil
	text, err := json.Marshal(h)
	*values = b.values
	b.first = append(binary.BigEndian.AppendUint32(nil, uint32(len(text))), text...)
	b.size += int64(len(b.first))
	return b, err
}

func (b *body) reader() io.Reader {
	if b.contentType == plainType {
		return bytes.NewReader(b.first)
	}
	pieces := []io.Reader{bytes.NewReader(b.first)}
	for _, v := range b.values {
		pieces = append(pieces, bytes.NewReader(v))
	}
	for _, part := range b.parts {
		if part.IsText {
			pieces = append(pieces, strings.NewReader(part.Text))
		} else {
			pieces = append(pieces, bytes.NewReader(part.Bytes))
		}
	}
	return io.MultiReader(pieces...)
}

// A buffer is large enough for most bodies to take one system call.
type buffer [128 << 10]byte

var buffers = sync.Pool{New: func() any { return new(buffer) }}

// transfer copies exactly size bytes, in pieces as large as a buffer.
func transfer(to io.Writer, from io.Reader, size int64) error {
	buf := buffers.Get().(*buffer)
	defer buffers.Put(buf)
	for size > 0 {
		n, err := io.ReadFull(from, buf[:min(size, int64(len(buf)))])
		if err == nil {
			_, err = to.Write(buf[:n])
		}
		if err != nil {
			return err
		}
		size -= int64(n)
	}
	return nil
}

var (
	errTooLarge = errors.New("the message is too large")
	errBadSizes = errors.New("the sizes of its parts do not add up to its length")
)

// readMessage fills in m from a body of at most limit bytes. It reads to the end, after
// which net/http notices a peer that leaves. length is only a hint, or -1: a middleware
// that decompresses the body may leave it as it was.
func readMessage(m message, from io.Reader, contentType string, length, limit int64) error {
	if length > limit {
		return errTooLarge
	}
	if strings.HasPrefix(contentType, partsType) {
		return (&bodyReader{from, limit}).readParts(m)
	}
	text := bytes.NewBuffer(make([]byte, 0, max(length, 0)+bytes.MinRead))
	switch n, err := text.ReadFrom(io.LimitReader(from, min(limit, math.MaxInt64-1)+1)); {
	case err != nil:
		return err
	case n > limit:
		return errTooLarge
	}
	return json.Unmarshal(text.Bytes(), m)
}

// A bodyReader allocates no more than a body may hold, whatever sizes that states.
type bodyReader struct {
	from io.Reader
	left int64
}

func (r *bodyReader) claim(size int64) error {
	switch {
	case size < 0:
		return errBadSizes
	case size > r.left:
		return errTooLarge
	}
	r.left -= size
	return nil
}

func (r *bodyReader) bytes(size int64) ([]byte, error) {
	if err := r.claim(size); err != nil {
		return nil, err
	}
	data := make([]byte, size)
	_, err := io.ReadFull(r.from, data)
	return data, err
}

func (r *bodyReader) text(size int64) (string, error) {
	if err := r.claim(size); err != nil {
		return "", err
	}
	var text strings.Builder
	text.Grow(int(size))
	err := transfer(&text, r.from, size)
	return text.String(), err
}

func (r *bodyReader) end() error {
	switch _, err := io.ReadFull(r.from, make([]byte, 1)); err {
	case io.EOF:
		return nil
	case nil:
		return errBadSizes
	default:
		return err
	}
}

func (r *bodyReader) readParts(m message) error {
	text, err := r.bytes(4)
	if err == nil {
		text, err = r.bytes(int64(binary.BigEndian.Uint32(text)))
	}
	h := head{Message: m}
	if err == nil {
		err = json.Unmarshal(text, &h)
	}
	if err != nil {
		return err
	}
	values, parts := m.values()
	*values, *parts = make([]json.RawMessage, len(h.Sizes)), h.Parts
	for i, size := range h.Sizes {
		if (*values)[i], err = r.bytes(int64(size)); err != nil {
			return err
		}
	}
	for i := range h.Parts {
		if part := &h.Parts[i]; part.IsText {
			part.Text, err = r.text(int64(part.Size))
		} else {
			part.Bytes, err = r.bytes(int64(part.Size))
		}
		if err != nil {
			return err
		}
	}
	return r.end()
}
