//go:build linux

package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMain(m *testing.M) {
	if played, err := playRole(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	} else if !played {
		m.Run()
	}
}

// A measurement fails unless each answer equals its argument.
func TestEveryLoadComesBackWhole(t *testing.T) {
	if testing.Short() {
		t.Skip("it sends 32 MiB")
	}
	var out strings.Builder
	require.NoError(t, run(&out, 1, 2))
	assert.Equal(t, 1+len(timed)+len(huge), strings.Count(out.String(), "\n"))
}
