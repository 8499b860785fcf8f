package wire

import (
	"bytes"
	"encoding/json"
	"io"
	"math/rand"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/plugin/internal/bulk"
)

type (
	blob   []byte
	Header struct{ Title string }
	inner  struct{ Note string }
	// shout marshals itself.
	shout string
	// cargo holds text and bytes in every kind of place.
	cargo struct {
		*Header
		inner
		Text    string `json:"text,omitempty"`
		Quoted  string `json:",string"`
		Data    blob   `json:",omitzero"`
		Pointer *string
		List    []string
		Pair    [2][]byte
		ByName  map[string]Header
		ByID    map[int8]*Header
		Own     shout
		Next    *cargo
	}
)

func (s shout) MarshalText() ([]byte, error) { return []byte(s + "!"), nil }
func (s *shout) UnmarshalText(text []byte) error {
	*s = shout(text[:len(text)-1])
	return nil
}

// fill gives v a random value, with strings and byte slices on both sides of the threshold.
func fill(v reflect.Value, random *rand.Rand) {
	text := strings.Repeat([]string{"a", "\"<\n", "é€", "\xff"}[random.Intn(4)], []int{0, 1, bulk.Threshold}[random.Intn(3)])
	switch kind := v.Kind(); {
	case kind == reflect.String:
		v.SetString(text)
	case kind == reflect.Int8:
		v.SetInt(random.Int63n(5) - 2)
	case kind == reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), random)
		}
	case kind == reflect.Array:
		fill(v.Index(random.Intn(v.Len())), random)
	case random.Intn(3) == 0: // nil
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), random)
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range random.Intn(3) {
			key, item := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
			fill(key, random)
			fill(item, random)
			v.SetMapIndex(key, item)
		}
	case v.Type().Elem().Kind() == reflect.Uint8:
		v.SetBytes([]byte(text))
	default:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(v.Index(random.Intn(2)), random)
	}
}

// cross sends in to out, and returns the number of parts that it was sent with.
func cross(t *testing.T, in, out any, pack func(message) (*body, error)) int {
	sent, received := &Request{}, &Request{}
	require.NoError(t, encode(sent, []any{in}, true))
	b, err := pack(sent)
	require.NoError(t, err)
	require.NoError(t, readMessage(received, b.reader(), b.contentType, b.size, MaxMessage))
	require.NoError(t, decode(received, []any{out}))
	return len(b.parts)
}

func TestPartsDeliverWhatJSONWould(t *testing.T) {
	parts := 0
	for seed := range int64(60) {
		var in, twin, want, inParts, inlined cargo
		fill(reflect.ValueOf(&in).Elem(), rand.New(rand.NewSource(seed)))
		fill(reflect.ValueOf(&twin).Elem(), rand.New(rand.NewSource(seed)))
		text, err := json.Marshal(&in)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(text, &want))

		parts += cross(t, &in, &inParts, bodyInParts)
		cross(t, &in, &inlined, plainBody)
		require.Equal(t, want, inParts, "seed %d", seed)
		require.Equal(t, want, inlined, "seed %d", seed)
		require.Equal(t, twin, in, "seed %d: the caller's value is unchanged", seed)
	}
	assert.Greater(t, parts, 120)
}

// length only unmarshals itself.
type length int

func (n *length) UnmarshalText(text []byte) error {
	*n = length(len(text))
	return nil
}

func TestPartsForAnotherVersionOfTheType(t *testing.T) {
	long := strings.Repeat("x", 1000)
	in := struct{ Added, Name, Size string }{long, long, long}
	var renamed struct{ NAME *string }
	assert.Equal(t, 3, cross(t, &in, &renamed, bodyInParts))
	assert.Equal(t, long, *renamed.NAME)

	var parsed struct{ Size length }
	cross(t, &in, &parsed, bodyInParts)
	assert.EqualValues(t, 1000, parsed.Size)
}

func TestAKeyOfAStringTypeIsMarshalled(t *testing.T) {
	in := []map[shout]string{{"key": strings.Repeat("x", 1000)}}
	var out []map[shout]string
	cross(t, &in, &out, bodyInParts)
	assert.Equal(t, in, out)
}

func TestACyclicValueIsAnError(t *testing.T) {
	type ring struct {
		Text       string
		Prev, Next *ring
	}
	r := &ring{}
	r.Prev, r.Next = r, r
	assert.ErrorContains(t, encode(&Request{}, []any{r}, true), "cycle")
}

func TestADamagedBodyIsAnError(t *testing.T) {
	long := strings.Repeat("x", bulk.Threshold)
	sent := &Request{}
	require.NoError(t, encode(sent, []any{&cargo{Text: long, List: []string{long}, ByID: map[int8]*Header{1: {long}}}}, true))
	b, err := bodyInParts(sent)
	require.NoError(t, err)
	whole, err := io.ReadAll(b.reader())
	require.NoError(t, err)
	receive := func(data []byte, length, limit int64) error {
		received := &Request{}
		if err := readMessage(received, bytes.NewReader(data), partsType, length, limit); err != nil {
			return err
		}
		return decode(received, []any{new(cargo)})
	}
	require.NoError(t, receive(whole, -1, b.size))
	assert.Equal(t, errTooLarge, receive(whole, -1, b.size-1))
	assert.Equal(t, errTooLarge, receive(whole, b.size, b.size-1))
	assert.Equal(t, errBadSizes, receive(append(whole, 0), b.size+1, MaxMessage))
	for n := range whole {
		require.Error(t, receive(whole[:n], int64(n), MaxMessage), "cut at %d", n)
	}
	for from, to := range map[string]string{`"size":512`: `"size":-12`, `"List","0"`: `"List","7"`, `"ByID","1"`: `"ByID","x"`, `["0","text"]`: `["5","text"]`} {
		require.Contains(t, string(whole), from)
		assert.Error(t, receive(bytes.Replace(whole, []byte(from), []byte(to), 1), b.size, MaxMessage), to)
	}
}
