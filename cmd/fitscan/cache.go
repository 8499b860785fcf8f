package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/fitscan/fit/cmd/fitscan/internal/cache"
	"github.com/fitscan/fit/cmd/fitscan/internal/output"
	"github.com/fitscan/fit/scan/model"
	"github.com/fitscan/fit/templates"
)

// A memo is what a run leaves for the next with the same arguments.
type memo struct {
	Snapshot []byte
	Warnings []model.Diagnostic
	// Rendered maps the fingerprint of a model.File to the hash of its text.
	Rendered map[cache.Sum]cache.Sum
}

// lookUp reads the memo of the last run, and reports whether nothing has
// changed since.
func (j *job) lookUp(ctx context.Context, args []string) (entry cache.Entry, hit bool) {
	if j.noCache {
		return entry, false
	}
	defer j.tracker.Time("cache")()
	entry = cache.Open(j.dir, j.program, fmt.Sprintf("%q %q", args, j.tags))
	if gob.NewDecoder(bytes.NewReader(entry.Get())).Decode(&j.memo) != nil || !j.tracker.Unchanged(ctx, j.memo.Snapshot) {
		return entry, false
	}
	j.diagnostics = j.memo.Warnings
	return entry, true
}

// store saves the run. Only one that leaves all files up to date can be a hit.
func (j *job) store(entry cache.Entry, files []output.File) {
	defer j.tracker.Time("cache")()
	var outputs map[string][]byte
	if !j.failed() && !slices.ContainsFunc(files, func(f output.File) bool { return f.Action == output.Remove }) {
		outputs = map[string][]byte{}
		for _, f := range files {
			outputs[f.Path] = f.New
		}
	}
	snapshot, err := j.tracker.Snapshot(outputs)
	var buf bytes.Buffer
	if errors.Join(err, gob.NewEncoder(&buf).Encode(memo{snapshot, j.diagnostics, j.memo.Rendered})) == nil {
		entry.Put(buf.Bytes())
	}
}

// render returns the text of each file, by path. Formatting is half the cost of
// a run, so a file that already holds what its model gave last time is reused.
func (j *job) render(m *model.Model) (map[string][]byte, error) {
	defer j.tracker.Time("render")()
	texts, prints := map[string][]byte{}, map[string]cache.Sum{}
	rest := *m
	rest.Files = nil
	for _, f := range m.Files {
		if text := j.reuse(f, prints); text != nil {
			texts[f.Path] = text
		} else {
			rest.Files = append(rest.Files, f)
		}
	}
	rendered, err := templates.Render(&rest)
	if err != nil {
		return nil, err
	}
	j.log("rendered %d of %d files", len(rendered), len(m.Files))
	for _, f := range rendered {
		texts[f.Path] = f.Content
	}
	j.memo.Rendered = map[cache.Sum]cache.Sum{}
	for path, sum := range prints {
		j.memo.Rendered[sum] = sha256.Sum256(texts[path])
	}
	return texts, nil
}

// reuse returns the text on disk if it is f's, and adds f's fingerprint to prints.
func (j *job) reuse(f *model.File, prints map[string]cache.Sum) []byte {
	if j.noCache {
		return nil
	}
	sum, ok := cache.Fingerprint(f)
	if !ok {
		return nil
	}
	prints[f.Path] = sum
	if want, known := j.memo.Rendered[sum]; known {
		if text, err := os.ReadFile(f.Path); err == nil && sha256.Sum256(output.LF(text)) == want {
			return output.LF(text)
		}
	}
	return nil
}
