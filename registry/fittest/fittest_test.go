package fittest_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/fittest"
	"github.com/fitscan/fit/registry/gen"
)

type (
	db     string
	store  string
	server string
)

// app has a server that needs a store and an external, and a store that needs a db.
func app(log *[]string, closing error) *registry.Module {
	build := func(v any) gen.Func {
		return func(c *gen.Call) {
			*log = append(*log, fmt.Sprint(v, c.Args))
			c.Value, c.Close = v, func() error { *log = append(*log, fmt.Sprint("close ", v)); return closing }
		}
	}
	return &gen.Module{Format: 1, Packages: []*gen.Package{{Format: 1, Components: []gen.Component{
		{Name: "app.db", Type: (*db)(nil), New: build(db("db"))},
		{Name: "app.store", Type: (*store)(nil), Flags: gen.Lazy, Needs: []gen.Need{{Type: (*db)(nil)}}, New: build(store("store"))},
		{Name: "app.server", Type: (*server)(nil), Needs: []gen.Need{{Type: (*store)(nil)}, {Type: (*int)(nil)}}, New: build(server("server"))},
		{Name: "int", Type: (*int)(nil), Flags: gen.External},
	}}}}
}

func TestOnlyStartsASubgraphAndCleansUp(t *testing.T) {
	var log []string
	t.Run("test", func(t *testing.T) {
		c := fittest.Start(t, app(&log, nil), fittest.Only[store](), registry.Replace[db]("fake"))
		assert.Equal(t, []string{"store[fake]"}, log)
		_, err := registry.Get[server](c)
		assert.ErrorContains(t, err, "int is external: pass it with registry.Supply")
	})
	assert.Equal(t, []string{"store[fake]", "close store"}, log)
}

// A recorder is a test that notes its failures.
type recorder struct {
	*testing.T
	failures, logs []string
}

func (r *recorder) Failed() bool { return len(r.failures) > 0 }

func (r *recorder) Logf(format string, args ...any) {
	r.logs = append(r.logs, fmt.Sprintf(format, args...))
}

func (r *recorder) Errorf(format string, args ...any) {
	r.failures = append(r.failures, fmt.Sprintf(format, args...))
}
func (r *recorder) Fatalf(format string, args ...any) { r.Errorf(format, args...) }

func TestErrorsFailTheTest(t *testing.T) {
	r := &recorder{}
	t.Run("test", func(t *testing.T) {
		r.T = t
		fittest.Start(r, app(new([]string), nil))
		fittest.Get[bool](r, fittest.Start(r, app(new([]string), errors.New("stuck")), fittest.Only[db]()))
	})
	if assert.Len(t, r.failures, 3) {
		assert.Contains(t, r.failures[0], "did not start")
		assert.Contains(t, r.failures[1], "needs bool, which nothing provides")
		assert.Contains(t, r.failures[2], "stuck")
	}
}

func TestAFailedTestIsToldOfTheRunMethods(t *testing.T) {
	for fails, want := range map[bool]int{false: 0, true: 1} {
		r, module := &recorder{}, app(new([]string), nil)
		module.Packages[0].Components[0].More = &gen.More{Run: []gen.Func{func(*gen.Call) { t.Error("it has run") }}}
		t.Run("test", func(t *testing.T) {
			r.T = t
			if fittest.Start(r, module, fittest.Only[store]()); fails {
				r.Errorf("no answer")
			}
		})
		if assert.Len(t, r.logs, want) && fails {
			assert.Contains(t, r.logs[0], "has not called the run method of app.db")
		}
	}
}

func TestOnlyNamesItsCallerIfNothingProvidesTheType(t *testing.T) {
	r := &recorder{T: t}
	fittest.Start(r, app(new([]string), nil), fittest.Only[bool]())
	if assert.Len(t, r.failures, 1) {
		assert.Regexp(t, `(?s)fittest_test.go:\d+: the lookup needs bool.*run fitscan`, r.failures[0])
	}
}

func TestAFakeHasTheLabelsOfTheRealComponent(t *testing.T) {
	module := app(new([]string), nil)
	module.Packages[0].Components[0].More = &gen.More{Labels: []gen.Label{{Key: "team", Value: "data"}}}
	m, err := fittest.Start(t, module, fittest.Only[store](), registry.Replace[db]("fake")).Metadata("app.db")
	assert.NoError(t, err)
	assert.Equal(t, map[string]string{"team": "data"}, m.Labels)
}
