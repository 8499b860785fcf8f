package wire

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func taking[T any]() *Method {
	return &Method{Bind: func() ([]any, []any, func(context.Context, any) error) { return []any{new(T)}, nil, nil }}
}

func TestSignatureIsTheShapeOfTheJSON(t *testing.T) {
	type id string
	type tree struct {
		Size     int64 `json:"size,string"`
		Children []*tree
		At       time.Time
		Labels   map[id][2]byte `json:",omitempty"`
		Cache    func()         `json:"-"`
	}
	assert.Equal(t, "({At time.Time; Children []*wire.tree; Labels map[string][2]uint8; size,string int64}) ()", taking[tree]().Signature())
}

func TestCompare(t *testing.T) {
	service := func(methods map[string]*Method) *Service { return &Service{Name: "api.Shop", Methods: methods} }
	host := service(map[string]*Method{"Buy": taking[struct{ A, B int }](), "Old": taking[int]()})
	assert.NoError(t, host.Compare(service(map[string]*Method{"Buy": taking[struct{ B, A int }](), "Old": taking[int]()}).Signatures()))

	err := host.Compare(service(map[string]*Method{"Buy": taking[struct{ A int }](), "New": taking[int]()}).Signatures())
	assert.ErrorIs(t, err, ErrMismatch)
	assert.EqualError(t, err, `the plugin was built with another version of api.Shop
    the host has Buy({A int; B int}) ()
    the plugin has Buy({A int}) ()
    the host lacks New
    the plugin lacks Old
    hint: build both from the same interface`)
}
