package load

import (
	"context"
	"crypto/sha256"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
)

// A Hash identifies a file's content. It is zero for a file that cannot be read.
type Hash [sha256.Size]byte

func hashFile(src []byte, err error) Hash {
	if err != nil {
		return Hash{}
	}
	return sha256.Sum256(src)
}

// Inputs is all that a run read, as plain data. The standard library and the
// module cache are covered by the Go version and by go.mod and go.sum.
type Inputs struct {
	Files map[string]Hash
	Dirs  map[string][]string // the entries that matter to the go command
	Envs  []Environment
	// Driven is set if a GOPACKAGESDRIVER was asked, whose inputs nobody knows.
	Driven bool
}

// An Environment is what `go env` said in a directory.
type Environment struct {
	Dir    string
	Extra  []string // added to the process's environment
	Output string
}

// Inputs returns what has been read so far.
func (d *Disk) Inputs() Inputs {
	d.mu.Lock()
	defer d.mu.Unlock()
	return Inputs{maps.Clone(d.inputs.Files), maps.Clone(d.inputs.Dirs), slices.Clone(d.inputs.Envs), d.inputs.Driven}
}

// Unchanged reads every input again, and reports whether all are as they were.
// It trusts neither sizes nor times. What the go command says is kept in d for
// the scan that follows if something did change.
func (d *Disk) Unchanged(ctx context.Context, in Inputs) bool {
	if in.Driven {
		return false
	}
	var checks []func() bool
	for _, e := range in.Envs {
		checks = append(checks, func() bool {
			env, err := d.goEnv(ctx, e.Dir, e.Extra)
			return err == nil && env.output == e.Output && env.driver == ""
		})
	}
	for dir, was := range in.Dirs {
		checks = append(checks, func() bool {
			names, err := listDir(dir)
			return err == nil && slices.Equal(names, was)
		})
	}
	for path, was := range in.Files {
		checks = append(checks, func() bool { return hashFile(os.ReadFile(path)) == was })
	}
	var changed atomic.Bool
	parallel(len(checks), func(i int) {
		if !changed.Load() && !checks[i]() {
			changed.Store(true)
		}
	})
	return !changed.Load()
}

// Wrote notes that the run itself has put content at path, so that its own
// output does not count as a change, but any later damage to it does.
func (in Inputs) Wrote(path string, content []byte) {
	in.Files[path] = hashFile(content, nil)
	for isDir := false; filepath.Dir(path) != path; path, isDir = filepath.Dir(path), true {
		dir := filepath.Dir(path)
		names, listed := in.Dirs[dir]
		after := withEntry(slices.Clone(names), filepath.Base(path), isDir)
		if listed && len(after) == len(names) {
			return
		}
		// A directory that was not listed is watched if the run made it.
		if listed || in.missing(dir) {
			in.Dirs[dir] = after
		}
	}
}

// missing reports whether a listing above dir shows that it did not exist.
func (in Inputs) missing(dir string) bool {
	for ; filepath.Dir(dir) != dir; dir = filepath.Dir(dir) {
		if names, listed := in.Dirs[filepath.Dir(dir)]; listed {
			return len(withEntry(slices.Clone(names), filepath.Base(dir), true)) > len(names)
		}
	}
	return false
}
