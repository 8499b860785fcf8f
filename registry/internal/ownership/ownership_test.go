package ownership

import (
	"context"
	"fmt"
	"io"
	"reflect"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
)

type pool struct{ closed int }

func (p *pool) Close() error                    { p.closed++; return nil }
func (p *pool) OnStarted(context.Context) error { return nil }

type (
	embeds         struct{ *pool }
	embedsDeeply   struct{ embeds }
	embedsAnything struct{ io.Closer }
	embedsValue    struct{ pool }
	generic[T any] struct{ *pool }

	overrides                struct{ *pool }
	overridesByValue         struct{ *pool }
	overridesGeneric[T any]  struct{ *pool }
	embedsOneThatOverrides   struct{ *overrides }
	prefersTheShallowerField struct {
		embeds
		io.Closer
	}
)

func (o *overrides) Close() error           { return o.pool.Close() }
func (overridesByValue) Close() error       { return nil }
func (o *overridesGeneric[T]) Close() error { return o.pool.Close() }

func TestForeign(t *testing.T) {
	given, own := &pool{}, &pool{}
	const both = Close | OnStarted
	for _, test := range []struct {
		v    any
		want Hooks
	}{
		{&embeds{given}, both},
		{embeds{given}, both},
		{&embedsDeeply{embeds{given}}, both},
		{&generic[int]{given}, both},
		{&struct{ *pool }{given}, both},
		{&embedsAnything{given}, Close},
		{embedsAnything{&embeds{given}}, Close},
		{&overrides{given}, OnStarted},
		{overridesByValue{given}, OnStarted},
		{&overridesByValue{given}, OnStarted},
		{&overridesGeneric[*int]{given}, OnStarted},
		{&embedsOneThatOverrides{&overrides{given}}, OnStarted},
		{&prefersTheShallowerField{embeds{given}, own}, OnStarted},
		{&embeds{own}, 0},
		{&embeds{}, 0},
		{&embedsAnything{own}, 0},
		{&embedsValue{}, 0},
		{own, 0},
	} {
		var in Inspector
		for _, dependency := range []any{given, []*pool{given}, map[string]io.Closer{"a": given, "b": nil}} {
			assert.Equal(t, test.want, in.Foreign(test.v, Of(test.v), []Dependency{{Value: dependency}}), "%#v, given a %T", test.v, dependency)
		}
	}
}

func TestAnAbsentDependencyIsForeign(t *testing.T) {
	absent := []Dependency{{Type: reflect.TypeFor[io.Closer]()}}
	assert.Equal(t, Close, new(Inspector).Foreign(&embedsAnything{}, Close, absent))
	assert.Zero(t, new(Inspector).Foreign(&embedsAnything{&pool{}}, Close, absent))
}

func TestAValueThatEmbedsItself(t *testing.T) {
	v := &embedsAnything{}
	v.Closer = v
	assert.Zero(t, new(Inspector).Foreign(v, Close, []Dependency{{Value: &pool{}}}))
}

func TestReceiver(t *testing.T) {
	var in Inspector
	p, outer := &pool{}, &embedsValue{}
	assert.Equal(t, in.Receiver(p, Close), in.Receiver(embedsAnything{&embeds{p}}, Close))
	assert.Equal(t, in.Receiver(&outer.pool, Close), in.Receiver(outer, Close))
	assert.NotEqual(t, in.Receiver(p, Close), in.Receiver(&overrides{p}, Close))
	assert.Zero(t, in.Receiver(overridesByValue{p}, Close))
}

func TestLends(t *testing.T) {
	type inner struct{ p *pool }
	type locked struct {
		_     sync.Mutex
		first *pool
		idle  []*pool
	}
	p, inline := &pool{}, &struct{ p pool }{}
	for k, test := range []struct {
		owner, v any
		want     bool
	}{
		{&inner{p}, p, true},
		{inner{p}, p, true},
		{&inner{p}, &embeds{p}, true},
		{&struct{ c io.Closer }{p}, p, true},
		{&struct{ i *inner }{&inner{p}}, p, true},
		{&struct{ all []*pool }{[]*pool{{}, p}}, p, true},
		{&struct{ all map[int]inner }{map[int]inner{1: {p}}}, p, true},
		{inline, &inline.p, true},
		{&locked{first: p}, p, true},
		{&locked{idle: []*pool{p}}, p, false},
		{&inner{p}, &overrides{p}, false},
		{&inner{&pool{}}, p, false},
		{&struct{ i *inner }{}, p, false},
		{(*inner)(nil), p, false},
		{nil, p, false},
	} {
		assert.Equal(t, test.want, new(Inspector).Lends(test.owner, test.v, Close), fmt.Sprint("case ", k))
	}
}
