package scan

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/annotations"
)

// TestWarnings scans programs that hold each mistake beside its harmless look-alikes.
func TestWarnings(t *testing.T) {
	for _, g := range goldens(t, "warnings/*") {
		t.Run(g.name, func(t *testing.T) {
			t.Parallel()
			g.extract(t, t.TempDir())
			result, files := generate(t, g.config())
			g.expect(t, "diagnostics", g.text(result.Diagnostics))
			assert.False(t, result.Failed())
			assert.NotEmpty(t, files)
			for _, d := range result.Diagnostics {
				assert.NotEmpty(t, d.Code, d.Message)
				assert.NotEmpty(t, d.Hints, d.Message)
			}
		})
	}
}

func TestTheManualExplainsEachWarning(t *testing.T) {
	page, err := os.ReadFile("../docs/warnings.md")
	require.NoError(t, err)
	for _, code := range annotations.Warnings() {
		assert.True(t, strings.Contains(string(page), "\n| `"+string(code)+"` |"), code)
	}
}
