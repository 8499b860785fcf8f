package shape

import (
	"encoding/json"
	"maps"
	"math/big"
	"net/netip"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func taking[T any]() Method { return Of([]any{new(T)}, nil) }

type (
	place   struct{ City string }
	address struct{ City string }
	tree    struct{ Children []*tree }
	forest  struct {
		Children []forest
		Name     string
	}
	stamp struct{ time.Time }
)

func TestCompare(t *testing.T) {
	for name, test := range map[string]struct {
		a, b Method
		want string
	}{
		"an added field": {taking[struct{ A int }](), taking[struct{ A, B int }](), ""},
		"a renamed type": {taking[struct{ From, To place }](), taking[struct{ From, To address }](), ""},
		"a renamed field": {taking[struct{ A int }](), taking[struct {
			B int `json:"A"`
		}](), ""},
		"an embedded struct":    {taking[struct{ place }](), taking[address](), ""},
		"a pointer":             {taking[[]*int](), taking[[]int64](), ""},
		"recursion":             {taking[tree](), taking[forest](), ""},
		"a renamed marshaler":   {taking[time.Time](), taking[stamp](), ""},
		"a field's type":        {taking[[]place](), taking[[]struct{ City int }](), "argument 1[].City is string in a, and int64 in b"},
		"a name's case":         {taking[place](), taking[struct{ CITY bool }](), "argument 1.City is string in a, and bool in b"},
		"a number's size":       {taking[int32](), taking[int64](), "argument 1 is int32 in a, and int64 in b"},
		"an array's length":     {taking[[2]int](), taking[[3]int](), "argument 1 is [2]… in a, and [3]… in b"},
		"a key":                 {taking[map[string]int](), taking[map[netip.Addr]int](), "argument 1 is map[string]… in a, and map[text of its own]… in b"},
		"bytes and text":        {taking[[]byte](), taking[string](), "argument 1 is bytes in a, and string in b"},
		"a marshaler":           {taking[*big.Int](), taking[int](), "argument 1 is JSON of its own in a, and int64 in b"},
		"the depth of a change": {taking[tree](), taking[struct{ Children []struct{ Children int } }](), "argument 1.Children[].Children is []… in a, and int64 in b"},
		"the option string": {taking[struct{ A int }](), taking[struct {
			A int `json:",string"`
		}](), "argument 1.A is int64 in a, and quoted int64 in b"},
		"an added argument": {taking[int](), Of([]any{new(int), new(int)}, nil), "a has 1 arguments and 0 results, and b has 2 and 0"},
		"a result":          {Of(nil, []any{new(int)}), Of(nil, []any{new(bool)}), "result 1 is int64 in a, and bool in b"},
	} {
		if test.want == "" {
			assert.NoError(t, test.a.Compare(test.b, "a", "b"), name)
			assert.NoError(t, test.b.Compare(test.a, "b", "a"), name)
		} else {
			assert.EqualError(t, test.a.Compare(test.b, "a", "b"), test.want, name)
			assert.Error(t, test.b.Compare(test.a, "b", "a"), name)
		}
	}
	assert.ErrorContains(t, taking[int]().Compare(Method{Args: []int{7}}, "a", "b"), "malformed")
}

func TestFieldsAreThoseThatJSONWrites(t *testing.T) {
	type left struct{ Clash, Hidden, Tagged, Left int }
	type Right struct {
		Clash int
		Wins  int `json:"Tagged"`
	}
	type Named struct{ X int }
	value := struct {
		left
		*Right
		Named  `json:"named"`
		Hidden int
		Out    int `json:"-"`
	}{left{1, 2, 3, 4}, &Right{5, 6}, Named{7}, 8, 9}
	text, err := json.Marshal(value)
	require.NoError(t, err)
	var want map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(text, &want))
	got := map[string]json.RawMessage{}
	for _, f := range Fields(reflect.TypeOf(value)) {
		got[f.Name], err = json.Marshal(reflect.ValueOf(value).FieldByIndex(f.Index).Interface())
		require.NoError(t, err)
	}
	assert.Equal(t, want, got)
	assert.Equal(t, []string{"Hidden", "Left", "Tagged", "named"}, slices.Sorted(maps.Keys(got)))
}
