package scan

import (
	"bytes"
	"context"
	"encoding/gob"
	"iter"
	"time"

	"github.com/fitscan/fit/scan/internal/load"
)

// A Tracker follows one scan for a tool that caches results or shows progress.
// It knows what the scan read and where its time went.
type Tracker struct {
	disk    *load.Disk
	overlay bool
}

// NewTracker returns a Tracker for one call of Scan. If progress is not nil, it
// is called with the name of each phase that starts or resumes.
func NewTracker(progress func(phase string)) *Tracker {
	t := &Tracker{disk: load.NewDisk(nil)}
	t.disk.Progress = progress
	return t
}

// open returns the Disk through which a scan must read. t may be nil.
func (t *Tracker) open(overlay map[string][]byte) *load.Disk {
	if t == nil {
		return load.NewDisk(overlay)
	}
	if len(overlay) > 0 {
		progress := t.disk.Progress
		t.disk, t.overlay = load.NewDisk(overlay), true
		t.disk.Progress = progress
	}
	return t.disk
}

// Time starts a phase of the caller's own, and returns the function that ends it.
func (t *Tracker) Time(phase string) (end func()) { return t.disk.Time(phase) }

// Phases yields each phase with its total time, in order of first use.
func (t *Tracker) Phases() iter.Seq2[string, time.Duration] {
	return func(yield func(string, time.Duration) bool) {
		for _, p := range t.disk.Phases() {
			if !yield(p.Name, p.Time) {
				return
			}
		}
	}
}

// RebuildHint says how to rebuild this program if the project uses a newer Go,
// which may be the cause of errors. Otherwise it is empty.
func (t *Tracker) RebuildHint() string { return t.disk.RebuildHint() }

type snapshot struct {
	Inputs  load.Inputs
	Answers map[string]string
	Settled bool
}

// Snapshot encodes what the scan read, for Unchanged in a later run of the same
// program. Outputs has the content, by path, of the generated files as they are
// now on disk. If it is nil, the snapshot never counts as unchanged, but still
// saves the later scan some work.
func (t *Tracker) Snapshot(outputs map[string][]byte) ([]byte, error) {
	s := snapshot{Answers: t.disk.Answers(), Settled: outputs != nil && !t.overlay}
	if s.Settled {
		s.Inputs = t.disk.Inputs()
		for path, content := range outputs {
			s.Inputs.Wrote(path, content)
		}
	}
	var buf bytes.Buffer
	err := gob.NewEncoder(&buf).Encode(s)
	return buf.Bytes(), err
}

// Unchanged reports whether the inputs and outputs in a Snapshot are all as
// they were, by content, so that the same scan would give the same result. If
// not, t keeps whatever still holds for the scan that follows.
func (t *Tracker) Unchanged(ctx context.Context, encoded []byte) bool {
	var s snapshot
	if gob.NewDecoder(bytes.NewReader(encoded)).Decode(&s) != nil {
		return false
	}
	t.disk.Remember(s.Answers)
	return s.Settled && t.disk.Unchanged(ctx, s.Inputs)
}

// IsGenerated reports whether a file, given its base name and content, is one
// that fitscan wrote and may replace, even if it has been damaged since.
func IsGenerated(name string, content []byte) bool {
	return load.GeneratedName(name) && load.GeneratedContent(content)
}
