package weave_test

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/lifecycle"
	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fittest"
	"github.com/fitscan/fit/registry/gen/weave/internal/sample"
	"github.com/fitscan/fit/registry/gen/weave/internal/sample/fitgen"
)

type next = func(context.Context) error

var errBusy = errors.New("busy")

func pass(ctx context.Context, _ *lifecycle.Call, next next) error { return next(ctx) }

func spell(_ context.Context, id int) (string, error) { return strconv.Itoa(id), nil }

func newStore(t testing.TB, outer sample.Outer, inner sample.Inner, method sample.Func) sample.Store {
	return fittest.Get[sample.Store](t, fittest.Start(t, fitgen.Module, registry.Supply(outer), registry.Supply(inner), registry.Supply(method)))
}

func TestTheMethodGetsTheContextThatNextIsGiven(t *testing.T) {
	type key struct{}
	var got context.Context
	record := func(ctx context.Context, _ int) (string, error) { got = ctx; return "done", nil }
	_, _ = newStore(t, pass, pass, record).Two(t.Context(), 1)
	assert.Same(t, t.Context(), got)

	for name, parent := range map[string]func(context.Context) context.Context{
		"derived":   func(ctx context.Context) context.Context { return ctx },
		"unrelated": func(context.Context) context.Context { return context.Background() },
	} {
		s := newStore(t, func(ctx context.Context, call *lifecycle.Call, next next) error {
			return next(context.WithValue(parent(ctx), key{}, call.Args()[0]))
		}, pass, record)
		for id := range 3 {
			result, err := s.Two(t.Context(), id)
			require.NoError(t, err, name)
			assert.Equal(t, "done", result, name)
			assert.Equal(t, id, got.Value(key{}), name)
		}
	}
}

func TestACallNamesItsComponent(t *testing.T) {
	var got string
	newStore(t, func(_ context.Context, call *lifecycle.Call, _ next) error {
		got = call.Component + " " + call.Interface + " " + call.Method
		return nil
	}, pass, spell).Len()
	assert.Equal(t, "sample.Func sample.Store Len", got)
}

func TestARetryPassesThroughTheInnerAspectAgain(t *testing.T) {
	entered := 0
	s := newStore(t, func(ctx context.Context, _ *lifecycle.Call, next next) error {
		assert.ErrorIs(t, next(ctx), errBusy)
		return next(ctx)
	}, func(ctx context.Context, _ *lifecycle.Call, next next) error {
		if entered++; entered == 1 {
			return errBusy
		}
		return next(ctx)
	}, spell)
	result, err := s.Two(t.Context(), 5)
	require.NoError(t, err)
	assert.Equal(t, "5", result)
}

func TestResultsAreReadAndSet(t *testing.T) {
	s := newStore(t, func(ctx context.Context, call *lifecycle.Call, next next) error {
		assert.Equal(t, []any{""}, call.Results())
		err := next(ctx)
		assert.EqualError(t, call.SetResults(1), "cannot set result 1 of sample.Store.One: it has the type string, not int")
		assert.EqualError(t, call.SetResults(), "cannot set 0 results of sample.Store.One: it has 1 besides any error")
		assert.NoError(t, call.SetResults(call.Results()[0].(string)+"!"))
		return err
	}, pass, func(context.Context, int) (string, error) { return "partial", errBusy })
	result, err := s.One(t.Context(), 1)
	assert.Equal(t, "partial!", result)
	assert.Same(t, errBusy, err)
}

func TestAnErrorThatAMethodCannotReturnIsAPanic(t *testing.T) {
	s := newStore(t, func(context.Context, *lifecycle.Call, next) error { return errBusy }, pass, spell)
	assert.PanicsWithError(t, "an aspect failed the call of sample.Store.Len, which cannot return an error: busy", func() { s.Len() })
}

func TestALateNextMakesItsOwnCallAndNotALaterOne(t *testing.T) {
	var late func() error
	var called []int
	s := newStore(t, func(ctx context.Context, _ *lifecycle.Call, next next) error {
		if late == nil {
			late = func() error { return next(context.WithoutCancel(ctx)) }
			return nil
		}
		return errors.Join(next(ctx), late())
	}, pass, func(ctx context.Context, id int) (string, error) {
		called = append(called, id)
		return spell(ctx, id)
	})
	first, _ := s.Two(t.Context(), 1)
	second, err := s.Two(t.Context(), 2)
	require.NoError(t, err)
	assert.Equal(t, []string{"", "2"}, []string{first, second})
	assert.Equal(t, []int{2, 1}, called)
}

func TestAnAbandonedAttemptDoesNotOverwriteTheResults(t *testing.T) {
	abandoned := make(chan func() error, 1)
	s := newStore(t, func(ctx context.Context, call *lifecycle.Call, next next) error {
		assert.ErrorIs(t, next(ctx), errBusy)
		assert.NoError(t, call.SetResults("fallback"))
		return (<-abandoned)()
	}, func(ctx context.Context, _ *lifecycle.Call, next next) error {
		abandoned <- func() error { return next(ctx) }
		return errBusy
	}, spell)
	result, err := s.Two(t.Context(), 1)
	require.NoError(t, err)
	assert.Equal(t, "fallback", result)
}

func TestConcurrentCallsThatLeaveNextRunningKeepApart(t *testing.T) {
	var wg sync.WaitGroup
	s := newStore(t, func(ctx context.Context, _ *lifecycle.Call, next next) error {
		wg.Add(1)
		go func() { defer wg.Done(); _ = next(ctx) }()
		return next(ctx)
	}, pass, spell)
	for id := range 200 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			result, _ := s.Two(t.Context(), id)
			assert.Equal(t, strconv.Itoa(id), result)
		}()
	}
	wg.Wait()
}

// byHand is the wrapper that an aspect saves writing.
type byHand struct{ sample.Store }

func (w byHand) One(ctx context.Context, id int) (string, error) { return w.Store.One(ctx, id) }

func BenchmarkCall(b *testing.B) {
	proxy := newStore(b, pass, pass, spell)
	var wrapper sample.Store = byHand{sample.Func(spell)}
	for _, c := range []struct {
		name   string
		method sample.Func
	}{{"by hand", wrapper.One}, {"no aspect", proxy.None}, {"one aspect", proxy.One}, {"two aspects", proxy.Two}} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			ctx := b.Context()
			for b.Loop() {
				_, _ = c.method(ctx, 7)
			}
		})
	}
}
