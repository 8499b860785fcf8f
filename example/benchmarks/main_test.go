package main

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheApplicationHasTheStatedShape(t *testing.T) {
	a := newApp(1000)
	needs, abstract := 0, 0
	for _, c := range a.All {
		for _, need := range c.Needs {
			if needs++; need.Abstract {
				abstract++
			}
		}
	}
	assert.Len(t, a.Packages, 50)
	assert.Equal(t, 50, a.Hooks)
	assert.InDelta(t, 3000, needs, 10)
	assert.InDelta(t, 0.3, float64(abstract)/float64(needs), 0.02)
}

// The runner fails unless each contender builds every component once and runs
// every stop hook, so this checks that the comparison is of equal work.
func TestEveryContenderDoesTheSameWork(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds every contender")
	}
	var out strings.Builder
	require.NoError(t, run(settings{sizes: []int{40}, parts: "scan,build,run,plain", rounds: 1, benchtime: time.Millisecond}, &out))
	for _, contender := range []string{"fit", "wire", "fx", "dig", "do", "bare table", "plain", "parallel"} {
		assert.Contains(t, out.String(), "  "+contender+"  ")
	}
}
