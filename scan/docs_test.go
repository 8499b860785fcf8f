package scan

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"
)

func TestSnippetsOfTheManualComeFromProgramsThatRun(t *testing.T) {
	var programs string
	for _, g := range goldens(t, "run/*") {
		programs += string(txtar.Format(g.archive))
	}
	for _, page := range []string{"components.md", "directives.md", "extensions.md"} {
		text, err := os.ReadFile("../docs/" + page)
		require.NoError(t, err)
		snippets := regexp.MustCompile("(?s)```\\w+\n(.*?)```").FindAllStringSubmatch(string(text), -1)
		require.NotEmpty(t, snippets)
		for _, snippet := range snippets {
			assert.True(t, strings.Contains(programs, snippet[1]), "%s:\n%s", page, snippet[1])
		}
	}
}
