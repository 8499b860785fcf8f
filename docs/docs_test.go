// Package docs tests the manual.
package docs

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func pages(t *testing.T) map[string]string {
	paths, err := filepath.Glob("*.md")
	require.NoError(t, err)
	texts := map[string]string{}
	for _, path := range append(paths, "../README.md") {
		texts[path] = read(t, path)
	}
	return texts
}

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

// flatten drops indentation and alignment.
func flatten(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		b.WriteString(strings.Join(strings.Fields(line), " ") + "\n")
	}
	return b.String()
}

func TestSnippetsComeFromCodeThatIsCompiled(t *testing.T) {
	var code strings.Builder
	require.NoError(t, filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		if ext := filepath.Ext(path); err == nil && (ext == ".go" || ext == ".txtar") {
			code.WriteString(flatten(read(t, path)))
		}
		return err
	}))
	count := 0
	for path, text := range pages(t) {
		if path == "tutorial.md" {
			continue // a test in example runs it as it stands
		}
		for _, snippet := range regexp.MustCompile("(?s)```go\r?\n(.*?)```").FindAllStringSubmatch(text, -1) {
			count++
			assert.True(t, strings.Contains(code.String(), "\n"+flatten(snippet[1])), "%s:\n%s", path, snippet[1])
		}
	}
	assert.NotZero(t, count)
}

func TestLinksLeadSomewhereAndTheReadmeListsEveryPage(t *testing.T) {
	all := pages(t)
	for path, text := range all {
		prose := regexp.MustCompile("(?s)```.*?```|`[^`]*`").ReplaceAllString(text, "")
		for _, link := range regexp.MustCompile(`\]\(([\w./-]+)(?:#([\w-]+))?\)`).FindAllStringSubmatch(prose, -1) {
			target := filepath.Join(filepath.Dir(path), link[1])
			if _, err := os.Stat(target); !assert.NoError(t, err, path) || link[2] == "" {
				continue
			}
			isHeading := func(line string) bool {
				return strings.HasPrefix(line, "#") && strings.EqualFold(strings.Join(strings.Fields(line)[1:], "-"), link[2])
			}
			assert.True(t, slices.ContainsFunc(strings.Split(read(t, target), "\n"), isHeading), "%s: %s", path, link[0])
		}
		if filepath.Dir(path) == "." {
			assert.Contains(t, all["../README.md"], "(docs/"+path+")")
		}
	}
}
