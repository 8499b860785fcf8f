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
	assert.Equal(t, "({At time.Time; Children []*wire.tree; Labels map[string][2]uint8; size,string int64}) ()", taking[tree]().describe().signature)
}

func TestDifferences(t *testing.T) {
	service := func(methods map[string]*Method) *Service { return &Service{Name: "api.Shop", Methods: methods} }
	host := service(map[string]*Method{"Buy": taking[struct{ A, B int }](), "Sell": taking[struct{ A int }](), "Old": taking[int]()})
	assert.Empty(t, host.Differences(host.Signatures(), nil))

	plugin := service(map[string]*Method{"Buy": taking[struct{ A int }](), "Sell": taking[struct{ A string }](), "New": taking[int]()})
	assert.Equal(t, "the host lacks New; the plugin lacks Old; in Sell, argument 1.A is int64 in the host, and string in the plugin",
		host.Differences(plugin.Signatures(), plugin.Shapes()))
	assert.Contains(t, host.Differences(plugin.Signatures(), nil),
		"the host has Buy({A int; B int}) (), and the plugin, whose release of fit allows no difference, has Buy({A int}) ()")
}
