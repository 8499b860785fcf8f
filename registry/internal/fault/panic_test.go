package fault

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func descend(depth int) error {
	if depth == 0 {
		panic(io.EOF)
	}
	return descend(depth - 1)
}

func TestAPanicKeepsItsStack(t *testing.T) {
	err := &Phase{Component: "a", Verb: "run", Cause: Guard(func() error { return descend(30) })}
	assert.Regexp(t, `^a failed to run: panic at fault/panic_test.go:\d+: EOF$`, err.Error())
	assert.ErrorIs(t, err, io.EOF)
	var panicked interface{ Stack() []byte }
	require.ErrorAs(t, err, &panicked)
	assert.Equal(t, 31, strings.Count(string(panicked.Stack()), "fault.descend("))
	assert.Equal(t, []any{"error", err, "stack", string(panicked.Stack())}, LogArgs(err))
	assert.Equal(t, []any{"error", io.EOF}, LogArgs(io.EOF))
}
