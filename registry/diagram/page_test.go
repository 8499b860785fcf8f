package diagram_test

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fitscan/fit/registry/diagram"
)

func runNode(t *testing.T, script []byte, args ...string) string {
	if _, err := exec.LookPath("node"); err != nil && os.Getenv("CI") == "" {
		t.Skip("Node.js is not installed")
	}
	cmd := exec.CommandContext(t.Context(), "node", args...)
	cmd.Stdin = bytes.NewReader(script)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return string(out)
}

// runScripts runs the files as one script.
func runScripts(t *testing.T, paths ...string) string {
	var script []byte
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		script = append(script, text...)
	}
	return runNode(t, script)
}

func TestNoArrowOfThePagePassesBehindABox(t *testing.T) {
	assert.Regexp(t, `^\d{4,} arrows`, runScripts(t, "page/layout.js", "testdata/layout_test.js"))
}

func TestAGraphOfManyPackagesOpensWithItsLargeFoldersFolded(t *testing.T) {
	assert.Equal(t, "28 api/… store/sql/…\n", runScripts(t, "page/layout.js", "page/groups.js", "testdata/groups_test.js"))
}

func TestThePageHoldsEveryScript(t *testing.T) {
	page := write(t, diagram.HTML, diagram.Graph{})
	entries, err := os.ReadDir("page")
	require.NoError(t, err)
	for _, entry := range entries {
		if text, err := os.ReadFile("page/" + entry.Name()); assert.NoError(t, err) && strings.HasSuffix(entry.Name(), ".js") {
			assert.True(t, strings.Contains(page, string(text)), entry.Name())
		}
	}
	_, script, _ := strings.Cut(page, "<script>")
	script, _, _ = strings.Cut(script, "</script>")
	runNode(t, []byte(script), "--check")
}
