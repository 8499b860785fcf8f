package registry_test

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry"
	"github.com/fitscan/fit/registry/gen"
)

// failsHere checks that a lookup on the caller's line has failed, and names that line.
func failsHere[T any](_ T, err error) func(*testing.T) string {
	_, _, line, _ := runtime.Caller(1)
	return func(t *testing.T) string {
		t.Helper()
		require.Error(t, err)
		assert.Regexp(t, fmt.Sprintf(`^registry/advice_test.go:%d: `, line), err.Error())
		return err.Error()
	}
}

func TestFailedLookupNamesItsCaller(t *testing.T) {
	r := newRig()
	r.add("one", 0)
	r.add("visit", gen.Scoped)
	r.add("off", gen.Inactive)
	c := r.start(t)

	assert.Contains(t, failsHere(registry.Get[io.Reader](c))(t), "run fitscan")
	assert.Contains(t, failsHere(registry.Lookup[io.Reader](c))(t), "run fitscan")
	assert.Contains(t, failsHere(registry.Tagged[*part, int](c))(t), "has no tag")
	assert.Contains(t, failsHere(c.Metadata("two"))(t), "run fitscan")
	assert.Contains(t, failsHere(registry.Named[*part](c, "visit"))(t), "there is no scope")
	assert.NotContains(t, failsHere(registry.Get[*part](c))(t), "fitscan", "it is ambiguous")
	assert.NotContains(t, failsHere(registry.Named[*part](c, "off"))(t), "fitscan", "the cause is known")
}

func TestReplaceWarnsOnceOfTheRealComponent(t *testing.T) {
	r := newRig()
	r.add("bank", gen.Prototype)
	var log bytes.Buffer
	c := r.start(t, registry.ReplaceNamed[fmt.Stringer]("bank", &strings.Builder{}),
		registry.WithLogger(slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelWarn}))))
	_, err := registry.Get[fmt.Stringer](c)
	require.NoError(t, err)
	assert.Empty(t, log.String())

	named(t, c, "bank")
	named(t, c, "bank")
	assert.Equal(t, 1, strings.Count(log.String(), "the real bank is built although it was replaced"))
}

func TestHintsForAForgottenMarkAndForgottenBrackets(t *testing.T) {
	user := gen.Component{Name: "user", Type: (*word)(nil), Flags: gen.External}
	visit := makes("visit", gen.Scoped, func([]any) *part { return &part{} }, needs[word]())
	assert.ErrorContains(t, create(t, moduleOf(user, visit)).Start(background), "mark its declaration //fit:scoped too")

	app := makes("app", 0, func([]any) *part { return &part{} }, needs[io.Writer]())
	out := makes("out", 0, func([]any) *bytes.Buffer { return nil })
	assert.ErrorContains(t, create(t, moduleOf(app, out), registry.Replace(&strings.Builder{})).Start(background), "registry.Replace[io.Writer](…)")
}
