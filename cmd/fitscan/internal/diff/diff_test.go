package diff

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestUnified(t *testing.T) {
	assert.Empty(t, Unified("a", "b", "x\n", "x\n"))
	assert.Equal(t, "--- a\n+++ b\n@@ -0,0 +1,1 @@\n+x\n\\ No newline at end of file\n", Unified("a", "b", "", "x"))
	assert.Equal(t, "--- a\n+++ b\n@@ -1,4 +1,4 @@\n-1\n+one\n 2\n 3\n 4\n@@ -6,4 +6,3 @@\n 6\n 7\n 8\n-9\n",
		Unified("a", "b", "1\n2\n3\n4\n5\n6\n7\n8\n9\n", "one\n2\n3\n4\n5\n6\n7\n8\n"))
}

// patch applies a unified diff, checking its line numbers and context.
func patch(t require.TestingT, text, diff string) string {
	old, at := slices.Collect(strings.Lines(text)), 0
	var out []string
	for line := range strings.Lines(strings.TrimPrefix(diff, "--- a\n+++ b\n")) {
		switch line[0] {
		case '@':
			var oldAt, oldLen, newAt, newLen int
			_, err := fmt.Sscanf(line, "@@ -%d,%d +%d,%d @@", &oldAt, &oldLen, &newAt, &newLen)
			require.NoError(t, err)
			oldAt -= min(oldLen, 1)
			out, at = append(out, old[at:oldAt]...), oldAt
			require.Len(t, out, newAt-min(newLen, 1))
		case '+':
			out = append(out, line[1:])
		default:
			require.Equal(t, old[at], line[1:])
			if at++; line[0] == ' ' {
				out = append(out, line[1:])
			}
		}
	}
	return strings.Join(append(out, old[at:]...), "")
}

func TestPatchGivesTheNewText(t *testing.T) {
	lines := rapid.SliceOfN(rapid.SampledFrom([]string{"a\n", "a\n", "a\n", "a\n", "b\n", "c\n"}), 0, 60)
	rapid.Check(t, func(t *rapid.T) {
		a, b := strings.Join(lines.Draw(t, "a"), ""), strings.Join(lines.Draw(t, "b"), "")
		require.Equal(t, b, patch(t, a, Unified("a", "b", a, b)))
	})
	a, b := strings.Repeat("a\n", maxEdits), strings.Repeat("b\n", maxEdits)
	require.Equal(t, b, patch(t, a, Unified("a", "b", a, b)))
}
