package boot

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

type coded int

func (c coded) Error() string { return fmt.Sprint("code ", int(c)) }
func (c coded) ExitCode() int { return int(c) }

func TestExitCode(t *testing.T) {
	for _, test := range []struct {
		err  error
		want int
	}{
		{nil, 0},
		{io.EOF, 1},
		{coded(3), 3},
		{fmt.Errorf("run: %w", coded(3)), 3},
		{errors.Join(io.EOF, coded(3), coded(4)), 3},
		{fmt.Errorf("run: %w", coded(0)), 0},
		{errors.Join(coded(0), io.EOF), 1},
		{coded(-1), 1},
		{coded(256), 1},
	} {
		assert.Equal(t, test.want, report(io.Discard, test.err), test.err)
	}
}

type panicked string

func (p panicked) Error() string { return "panic" }
func (p panicked) Stack() []byte { return []byte(p) }

func TestEachStackFollowsTheMessages(t *testing.T) {
	var out strings.Builder
	report(&out, errors.Join(fmt.Errorf("a: %w", panicked("first\n")), io.EOF, panicked("second\n")))
	assert.Equal(t, "a: panic\nEOF\npanic\n\nfirst\n\nsecond\n", out.String())
}
