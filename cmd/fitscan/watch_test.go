package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWatch(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	save := func(name, content string) { // as editors do
		require.NoError(t, os.MkdirAll(filepath.Dir(name), 0o777))
		require.NoError(t, os.WriteFile(".saving", []byte(content), 0o666))
		require.NoError(t, os.Rename(".saving", name))
	}
	const goMod = "module example.com/app\n\ngo 1.26.0\n"
	save("go.mod", goMod)
	save("main.go", "//fit:scan\npackage main\n")
	save("store/store.go", "package store\n\n//fit:compnent\ntype Store struct{}\n")

	ctx, interrupt := context.WithTimeout(t.Context(), 2*time.Minute)
	defer interrupt()
	reader, writer := io.Pipe()
	defer reader.Close()
	code := make(chan int, 1)
	go func() {
		code <- (&app{stdout: writer, stderr: writer}).execute(ctx, []string{"watch"})
		writer.Close()
	}()
	lines := bufio.NewScanner(reader)
	// expect reads the report of one run.
	expect := func(texts ...string) {
		t.Helper()
		var report string
		for !strings.HasSuffix(report, "; watching") {
			require.True(t, lines.Scan(), "watch ended after %q", report)
			report += "\n" + lines.Text()
		}
		for _, text := range texts {
			require.Contains(t, report, text)
		}
	}

	expect("store/store.go:3", "failed, and no file has changed")
	save("store/store.go", "package store\n\n//fit:component\ntype Store struct{}\n")
	expect("updated 2 files")
	assert.FileExists(t, "store/fit_gen.go")

	save("new/deep/deep.go", "package deep\n\n//fit:component\ntype Deep struct{}\n")
	expect("updated 2 files")
	assert.FileExists(t, "new/deep/fit_gen.go")

	require.NoError(t, os.Remove("store/fit_gen.go"))
	expect("updated 1 file")

	save("go.mod", goMod+"nonsense\n")
	expect("nonsense", "failed")
	save("go.mod", goMod)
	expect("up to date")

	save("new/deep/deep.go", "package deep\n")
	expect("updated 2 files")
	assert.NoFileExists(t, "new/deep/fit_gen.go")

	interrupt()
	rest, err := io.ReadAll(reader)
	require.NoError(t, err)
	assert.Empty(t, string(rest))
	assert.Zero(t, <-code)
}
